package referee

import (
	"context"
	"fmt"
	"maps"
	"math/big"
)

// transform returns the problem on the given blocks with f(C) and each f(Aᵢ).
func (p *Problem) transform(ctx context.Context, blocks []Block, f func(Vector) Vector) (*Problem, error) {
	q := &Problem{Blocks: blocks, Objective: f(p.Objective), Constraints: make([]Equation, len(p.Constraints)), Offset: p.Offset}
	return q, parallel(ctx, len(p.Constraints), func(i int) {
		q.Constraints[i] = Equation{f(p.Constraints[i].Left), p.Constraints[i].Right}
	})
}

// yCell is the cell of yᵢ, when y is held as a vector.
func yCell(i int) Cell { return Cell{0, i, i} }

// equations returns the equations of a side.
func (p *Problem) equations(side Side) []Equation {
	if side == Standard {
		return p.Constraints
	}
	var list []Equation
	first := make([]int, len(p.Blocks))
	for k, b := range p.Blocks {
		first[k] = len(list)
		for i := 0; b.Cone == Free && i < b.Size; i++ {
			list = append(list, Equation{Vector{}, p.Objective.At(Cell{k, i, i})})
		}
	}
	for i, a := range p.Constraints {
		for c, x := range a.Left {
			if p.Blocks[c.Block].Cone == Free {
				list[first[c.Block]+c.Row].Left[yCell(i)] = x
			}
		}
	}
	return list
}

// drop removes equations that follow from the others, which changes neither p*
// nor d*. It returns errInfeasible if one contradicts them.
func (p *Problem) drop(ctx context.Context, s Step) (*Problem, error) {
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
		left, right := sums{}, sum{}
		for _, t := range d.Terms {
			if !stays(t.Index) {
				return nil, fmt.Errorf("equation %d does not exist or is dropped", t.Index+1)
			}
			left.addMultiple(t.Value, equations[t.Index].Left)
			right.add(t.Value, equations[t.Index].Right)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !maps.EqualFunc(left.vector(), equations[d.Index].Left, func(x, y *big.Rat) bool { return x.Cmp(y) == 0 }) {
			return nil, fmt.Errorf("equation %d is not the stated combination", d.Index+1)
		}
		if right.rat().Cmp(equations[d.Index].Right) != 0 {
			return nil, errInfeasible
		}
	}
	if s.Side == LMI {
		return p.dropFree(ctx, dropped)
	}
	q := &Problem{Blocks: p.Blocks, Objective: p.Objective, Offset: p.Offset}
	for i, e := range equations {
		if stays(i) {
			q.Constraints = append(q.Constraints, e)
		}
	}
	return q, nil
}

// dropFree removes the marked free coordinates, and the blocks that are left empty.
func (p *Problem) dropFree(ctx context.Context, dropped []bool) (*Problem, error) {
	var blocks []Block
	block, moved := make([]int, len(p.Blocks)), map[Cell]Cell{}
	for k, b := range p.Blocks {
		block[k] = len(blocks)
		if b.Cone == Free {
			b.Size = 0
			for i := range p.Blocks[k].Size {
				if !dropped[i] {
					moved[Cell{k, i, i}] = Cell{block[k], b.Size, b.Size}
					b.Size++
				}
			}
			dropped = dropped[p.Blocks[k].Size:]
		}
		if b.Size > 0 {
			blocks = append(blocks, b)
		}
	}
	return p.transform(ctx, blocks, func(v Vector) Vector {
		w := Vector{}
		for c, x := range v {
			if p.Blocks[c.Block].Cone != Free {
				w[Cell{block[c.Block], c.Row, c.Col}] = x
			} else if to, ok := moved[c]; ok {
				w[to] = x
			}
		}
		return w
	})
}
