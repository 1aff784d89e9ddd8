package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// problem is an sdp.Problem in rationals. Steps may leave it with no blocks.
type problem struct {
	blocks      []sdp.Block
	objective   vector
	constraints []equation
	offset      *big.Rat
}

// An equation is ⟨left,·⟩ = right.
type equation struct {
	left  vector
	right *big.Rat
}

// A reader converts numbers, and remembers whether one could not be.
type reader struct{ err error }

func (r *reader) rat(n sdp.Number) *big.Rat {
	if !n.Finite() || !n.Exact() {
		r.err = errors.New("a number is an interval or is not finite")
		return zero
	}
	return n.Rat()
}

func (r *reader) vector(entries []sdp.Entry) vector {
	v := make(vector, len(entries))
	for _, e := range entries {
		v.set(cell{e.Block, e.Row, e.Col}, r.rat(e.Value))
	}
	return v
}

func newProblem(p *sdp.Problem) (*problem, error) {
	if p == nil {
		return nil, errors.New("there is no problem")
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	var r reader
	q := &problem{blocks: p.Blocks, objective: r.vector(p.Objective), offset: r.rat(p.Offset)}
	for _, c := range p.Constraints {
		q.constraints = append(q.constraints, equation{r.vector(c.Entries), r.rat(c.RHS)})
	}
	if r.err != nil {
		return nil, errors.New("the exact checker does not take interval data")
	}
	return q, nil
}

// transform returns the problem on the given blocks with f(C) and each f(Aᵢ).
func (p *problem) transform(ctx context.Context, blocks []sdp.Block, f func(vector) vector) (*problem, error) {
	q := &problem{blocks, f(p.objective), make([]equation, len(p.constraints)), p.offset}
	return q, parallel(ctx, len(p.constraints), func(i int) {
		q.constraints[i] = equation{f(p.constraints[i].left), p.constraints[i].right}
	})
}

// yCell is the cell of yᵢ, when y is held as a vector.
func yCell(i int) cell { return cell{0, i, i} }

// equations returns the equations of a side.
func (p *problem) equations(side sdp.Side) []equation {
	if side == sdp.Standard {
		return p.constraints
	}
	var list []equation
	first := make([]int, len(p.blocks))
	for k, b := range p.blocks {
		first[k] = len(list)
		for i := 0; b.Cone == sdp.Free && i < b.Size; i++ {
			list = append(list, equation{vector{}, p.objective.at(cell{k, i, i})})
		}
	}
	for i, a := range p.constraints {
		for c, x := range a.left {
			if p.blocks[c.block].Cone == sdp.Free {
				list[first[c.block]+c.row].left[yCell(i)] = x
			}
		}
	}
	return list
}

// drop removes equations that follow from the others, which changes neither p*
// nor d*. It returns errInfeasible if one contradicts them.
func (p *problem) drop(ctx context.Context, s witness.Step) (*problem, error) {
	equations := p.equations(s.Side)
	dropped := make([]bool, len(equations))
	stays := func(i int) bool { return 0 <= i && i < len(dropped) && !dropped[i] }
	for _, d := range s.Dependencies {
		if !stays(d.Index) {
			return nil, fmt.Errorf("equation %d does not exist or is dropped twice", d.Index+1)
		}
		dropped[d.Index] = true
	}
	for _, d := range s.Dependencies {
		var r reader
		left, right := sums{}, sum{}
		for _, t := range d.Terms {
			if !stays(t.Index) {
				return nil, fmt.Errorf("equation %d does not exist or is dropped", t.Index+1)
			}
			x := r.rat(t.Value)
			left.addMultiple(x, equations[t.Index].left)
			right.add(x, equations[t.Index].right)
		}
		if err := cmp.Or(r.err, ctx.Err()); err != nil {
			return nil, err
		}
		if !maps.EqualFunc(left.vector(), equations[d.Index].left, func(x, y *big.Rat) bool { return x.Cmp(y) == 0 }) {
			return nil, fmt.Errorf("equation %d is not the stated combination", d.Index+1)
		}
		if right.rat().Cmp(equations[d.Index].right) != 0 {
			return nil, errInfeasible
		}
	}
	if s.Side == sdp.LMI {
		return p.dropFree(ctx, dropped)
	}
	q := &problem{blocks: p.blocks, objective: p.objective, offset: p.offset}
	for i, e := range equations {
		if stays(i) {
			q.constraints = append(q.constraints, e)
		}
	}
	return q, nil
}

// dropFree removes the marked free coordinates, and the blocks that are left empty.
func (p *problem) dropFree(ctx context.Context, dropped []bool) (*problem, error) {
	var blocks []sdp.Block
	block, moved := make([]int, len(p.blocks)), map[cell]cell{}
	for k, b := range p.blocks {
		block[k] = len(blocks)
		if b.Cone == sdp.Free {
			b.Size = 0
			for i := range p.blocks[k].Size {
				if !dropped[i] {
					moved[cell{k, i, i}] = cell{block[k], b.Size, b.Size}
					b.Size++
				}
			}
			dropped = dropped[p.blocks[k].Size:]
		}
		if b.Size > 0 {
			blocks = append(blocks, b)
		}
	}
	return p.transform(ctx, blocks, func(v vector) vector {
		w := vector{}
		for c, x := range v {
			if p.blocks[c.block].Cone != sdp.Free {
				w[cell{block[c.block], c.row, c.col}] = x
			} else if to, ok := moved[c]; ok {
				w[to] = x
			}
		}
		return w
	})
}
