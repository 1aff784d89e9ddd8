package referee

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
)

// exposerBits is the precision at which an exposing vector must be definite.
const exposerBits = 2048

// A basis lists the nonzero entries in each row of a matrix.
type basis [][]term

type term struct {
	col   int
	value *big.Rat
}

// A face has the bases W and N, with WᵀN = 0. W is the identity on the kept
// rows, and N on the others.
type face struct {
	Block
	w, n        basis
	kept        []bool
	place       []int // of each row, among the kept rows or among the others
	rank, other int   // the numbers of columns of W and of N
}

func newFace(b Block, f Face) (*face, error) {
	g := &face{b, make(basis, b.Size), make(basis, b.Size), make([]bool, b.Size), make([]int, b.Size), 0, 0}
	for i := range b.Size {
		if g.kept[i] = g.rank < len(f.Kept) && f.Kept[g.rank] == i; g.kept[i] {
			g.place[i], g.w[i] = g.rank, []term{{g.rank, one}}
			g.rank++
		} else {
			g.place[i], g.n[i] = g.other, []term{{g.other, one}}
			g.other++
		}
	}
	if g.rank != len(f.Kept) {
		return nil, errors.New("the kept rows are out of order or out of range")
	}
	squares, last := sum{}, BasisEntry{Row: -1}
	for _, e := range f.Rest {
		if e.Row < 0 || e.Row >= b.Size || g.kept[e.Row] || e.Col < 0 || e.Col >= g.rank ||
			e.Row < last.Row || e.Row == last.Row && e.Col <= last.Col {
			return nil, errors.New("an entry of the basis is out of order or out of range")
		}
		x := e.Value
		g.w[e.Row] = append(g.w[e.Row], term{e.Col, x})
		g.n[f.Kept[e.Col]] = append(g.n[f.Kept[e.Col]], term{g.place[e.Row], sub(zero, x)})
		squares.add(x, x)
		last = e
	}
	ray := g.rank == 1 && g.kept[0] && squares.rat().Cmp(one) <= 0
	if b.Cone == Free || b.Cone > PSD || b.Cone == Nonnegative && len(f.Rest) > 0 || b.Cone == SecondOrder && g.rank > 0 && !ray {
		return nil, errors.New("its cone has no such face")
	}
	return g, nil
}

// times returns the product ab. Here a vector holds a general matrix, in block 0.
func times(a Vector, b basis) Vector {
	product := sums{}
	for c, x := range a {
		for _, t := range b[c.Col] {
			product.add(Cell{0, c.Row, t.col}, x, t.value)
		}
	}
	return product.vector()
}

// matrix returns the part of a PSD block with both triangles, and that of any other as one row.
func (f *face) matrix(part Vector) Vector {
	a := Vector{}
	for c, x := range part {
		if f.Cone == PSD {
			a[Cell{0, c.Row, c.Col}], a[Cell{0, c.Col, c.Row}] = x, x
		} else {
			a[Cell{0, 0, c.Col}] = x
		}
	}
	return a
}

// standard stores WᵀAW, or Wᵀa, in block k of out.
func (f *face) standard(out Vector, k int, part Vector) {
	wa := Vector{} // WᵀA, the transpose of AW
	for c, x := range times(f.matrix(part), f.w) {
		if f.Cone == PSD {
			wa[Cell{0, c.Col, c.Row}] = x
		} else {
			out[Cell{k, c.Col, c.Col}] = x
		}
	}
	for c, x := range times(wa, f.w) {
		if c.Row <= c.Col {
			out[Cell{k, c.Row, c.Col}] = x
		}
	}
}

// lmi stores the kept part of A in block k of out, and AN in the next block.
//
// Z = WẐWᵀ exactly when ZN = 0 and Ẑ is Z's kept part. If the kept rows of ZN
// are zero, its other rows are the symmetric NᵀZN, so their upper triangle suffices.
func (f *face) lmi(out Vector, k int, part Vector) {
	for c, x := range part {
		if f.kept[c.Row] && f.kept[c.Col] {
			out[Cell{k, f.place[c.Row], f.place[c.Col]}] = x
		}
	}
	free := k + min(f.rank, 1)
	for c, x := range times(f.matrix(part), f.n) {
		i, j := f.place[c.Row], c.Col
		switch {
		case f.Cone != PSD:
		case f.kept[c.Row]:
			j += i * f.other
		case i <= j:
			j += (f.rank+i)*f.other - i*(i+1)/2
		default:
			continue
		}
		out[Cell{free, j, j}] = x
	}
}

// blocks returns the blocks that replace the face's own.
func (f *face) blocks(side Side) []Block {
	inner, free := Block{Cone: Nonnegative, Size: f.rank}, Block{Cone: Free, Size: f.other}
	if f.Cone == PSD {
		inner.Cone, free.Size = PSD, f.rank*f.other+f.other*(f.other+1)/2
	}
	var list []Block
	if inner.Size > 0 {
		list = append(list, inner)
	}
	if free.Size > 0 && side == LMI {
		list = append(list, free)
	}
	return list
}

// faces returns the face of each block, or nil for one that stays whole.
func (p *Problem) faces(list []Face) ([]*face, error) {
	faces, last := make([]*face, len(p.Blocks)), -1
	for _, f := range list {
		if f.Block <= last || f.Block >= len(p.Blocks) {
			return nil, errors.New("the faces are out of order or out of range")
		}
		g, err := newFace(p.Blocks[f.Block], f)
		if err != nil {
			return nil, fmt.Errorf("block %d: %w", f.Block+1, err)
		}
		faces[f.Block], last = g, f.Block
	}
	return faces, nil
}

// restrict returns p with one side restricted to the faces of s. It returns
// errInfeasible if the exposing vector contradicts that side.
func (p *Problem) restrict(ctx context.Context, s Step) (*Problem, error) {
	faces, err := p.faces(s.Faces)
	if err != nil {
		return nil, err
	}
	if s.Exposer != nil {
		if err := p.expose(ctx, s, faces); err != nil {
			return nil, err
		}
	}
	var blocks []Block
	block := make([]int, len(p.Blocks))
	for k, f := range faces {
		if block[k] = len(blocks); f == nil {
			blocks = append(blocks, p.Blocks[k])
		} else {
			blocks = append(blocks, f.blocks(s.Side)...)
		}
	}
	return p.transform(ctx, blocks, func(v Vector) Vector {
		out := Vector{}
		for k, part := range v.Split() {
			switch {
			case faces[k] == nil:
				for c, x := range part {
					out[Cell{block[k], c.Row, c.Col}] = x
				}
			case s.Side == Standard:
				faces[k].standard(out, block[k], part)
			default:
				faces[k].lmi(out, block[k], part)
			}
		}
		return out
	})
}

// expose returns nil only if every feasible X (or Z) lies in the faces, and
// errInfeasible only if there is none.
//
// For a feasible X, v = ⟨S,X⟩ is a sum of terms ≥ 0, one for each block. So v < 0
// is a contradiction, and v = 0 makes each term zero.
func (p *Problem) expose(ctx context.Context, s Step, faces []*face) error {
	exposer, v, err := p.exposer(s)
	if err != nil {
		return err
	}
	if v.Sign() > 0 {
		return errors.New("the exposing vector has a positive value")
	}
	parts := exposer.Split()
	for k, f := range faces {
		whole := len(parts[k]) == 0 || s.Side == LMI && p.Blocks[k].Cone == Free
		if f == nil && !whole || f != nil && !f.exposedBy(ctx, k, parts[k]) {
			return fmt.Errorf("block %d: the exposing vector does not expose the face", k+1)
		}
	}
	if v.Sign() < 0 {
		return errInfeasible
	}
	return nil
}

// exposer returns S, and the value v that ⟨S,X⟩ (or ⟨S,Z⟩) has at every feasible point.
func (p *Problem) exposer(s Step) (Vector, *big.Rat, error) {
	if s.Side == Standard {
		if len(s.Exposer.U) != len(p.Constraints) {
			return nil, nil, errors.New("the exposing vector needs a multiplier for each constraint")
		}
		left, right := sums{}, sum{}
		for i, e := range p.Constraints {
			u := s.Exposer.U[i]
			left.addMultiple(u, e.Left)
			right.add(u, e.Right)
		}
		return left.vector(), right.rat(), nil
	}
	x, last := Vector{}, Entry{Cell: Cell{Block: -1}}
	for _, e := range s.Exposer.X {
		if e.Block < 0 || e.Block >= len(p.Blocks) || e.Row < 0 || e.Row > e.Col || e.Col >= p.Blocks[e.Block].Size ||
			e.Row != e.Col && p.Blocks[e.Block].Cone != PSD ||
			cmp.Or(e.Block-last.Block, e.Row-last.Row, e.Col-last.Col) <= 0 {
			return nil, nil, errors.New("an entry of the exposing vector is out of order or out of range")
		}
		x.Set(e.Cell, e.Value)
		last = e
	}
	for i, e := range p.Constraints {
		if e.Left.dot(x).Sign() != 0 {
			return nil, nil, fmt.Errorf("the exposing vector is not orthogonal to constraint %d", i+1)
		}
	}
	return x, p.Objective.dot(x), nil
}

// exposedBy returns true only if s, the part in block k, is in the cone and
// every point of the cone orthogonal to it is in the face.
//
// In a PSD block SW = 0 gives S = NS₀Nᵀ, with S₀ the other rows and columns.
func (f *face) exposedBy(ctx context.Context, k int, s Vector) bool {
	if len(times(f.matrix(s), f.w)) > 0 {
		return false
	}
	if f.Cone == SecondOrder {
		head := s.At(Cell{k, 0, 0})
		depth := mul(head, head).Cmp(sub(s.dot(s), mul(head, head)))
		return head.Sign() > 0 && (depth > 0 || depth == 0 && f.rank == 1)
	}
	others := Vector{}
	for c, x := range s {
		if !f.kept[c.Row] && !f.kept[c.Col] {
			others[c] = x
		}
	}
	for i, kept := range f.kept {
		if !kept && s.At(Cell{k, i, i}).Sign() <= 0 {
			return false
		}
	}
	// The rows with a positive diagonal are proved definite, not merely semidefinite.
	return f.Cone != PSD || semidefinite(ctx, newSymmetric(f.Size, others, denominator(others)), exposerBits)
}
