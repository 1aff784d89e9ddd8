// Package field extends the exact checker to feasible points over a real number field
// ℚ(α). Like the checker it uses the standard library alone, and no floating point.
//
// A polynomial that α's own divides is zero at α, and any other sign is decided by
// halving an interval about α. Neither needs α's polynomial to be irreducible.
package field

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/referee"
)

// valueBits is the relative precision of the rational bound that stands for a value.
const valueBits = 256

// Point is Σ αᵏ·Powers[k], where α is the one root of Polynomial from Lower to Upper.
// Each power is a witness of kind Exact, of one side, that holds the coefficients of the
// point, of its value and of the Rest of its faces.
type Point struct {
	Polynomial   []*big.Rat
	Lower, Upper *big.Rat
	Powers       []referee.Witness
}

// Rule returns the bound that the point proves on p, rounded outward.
//
// The data are rational, so the equations hold if they do for the constant terms, and
// with no right sides for the other powers.
func (pt Point) Rule(ctx context.Context, p *referee.Problem) (referee.Bounds, error) {
	b := referee.Unknown()
	alpha, err := newRoot(pt.Polynomial, pt.Lower, pt.Upper)
	if err != nil {
		return b, err
	}
	if len(pt.Powers) != len(pt.Polynomial)-1 {
		return b, errors.New("the point needs as many powers as its field's degree")
	}
	var value number
	var vectors []referee.Vector
	for k, w := range pt.Powers {
		v, err := p.Satisfy(ctx, w, k > 0)
		if err != nil {
			return b, err
		}
		if err := p.CheckFaces(w.Faces); err != nil {
			return b, err
		}
		if !slices.EqualFunc(w.Faces, pt.Powers[0].Faces, func(f, g referee.Face) bool {
			return f.Block == g.Block && slices.Equal(f.Kept, g.Kept) && p.Blocks[f.Block].Cone == referee.PSD
		}) {
			return b, errors.New("the faces must be of PSD blocks, and keep the same rows in every power")
		}
		value, vectors = append(value, w.Value), append(vectors, v)
	}
	for k, shape := range p.Blocks {
		if !(block{pt, alpha, vectors, k, shape}).inCone(ctx) {
			return b, fmt.Errorf("block %d is not proved to be in its cone", k+1)
		}
	}
	least, most, err := alpha.enclose(ctx, value, valueBits)
	if err != nil {
		return b, err
	}
	if pt.Powers[0].Side == referee.Standard {
		b.Standard.Upper = referee.Value{Rat: most}
	} else {
		b.LMI.Lower = referee.Value{Rat: least}
	}
	return b, nil
}

// block is block k of X, or of the slack.
type block struct {
	Point
	alpha   *root
	vectors []referee.Vector
	k       int
	referee.Block
}

func (b block) at(i, j int) (x number) {
	for _, v := range b.vectors {
		x = append(x, v.At(referee.Cell{Block: b.k, Row: min(i, j), Col: max(i, j)}))
	}
	return x
}

func (b block) inCone(ctx context.Context) bool {
	switch b.Cone {
	case referee.Free:
		return true
	case referee.Nonnegative:
		for i := range b.Size {
			if !b.alpha.nonnegative(ctx, b.at(i, i)) {
				return false
			}
		}
		return true
	case referee.SecondOrder:
		determinant := number{}.plus(+1, b.at(0, 0), b.at(0, 0))
		for i := 1; i < b.Size; i++ {
			determinant = determinant.plus(-1, b.at(i, i), b.at(i, i))
		}
		return b.alpha.nonnegative(ctx, b.at(0, 0)) && b.alpha.nonnegative(ctx, determinant)
	case referee.PSD:
		kept, rest := b.face()
		return b.inFace(ctx, rest) && b.semidefinite(ctx, kept)
	}
	return false
}

// face returns the kept rows, and the entries of the basis by other row and kept row.
func (b block) face() (kept []int, rest map[int]map[int]number) {
	rest = map[int]map[int]number{}
	place, found := slices.BinarySearchFunc(b.Powers[0].Faces, b.k, func(f referee.Face, k int) int { return f.Block - k })
	for i := range b.Size {
		if !found || slices.Contains(b.Powers[0].Faces[place].Kept, i) {
			kept = append(kept, i)
		} else {
			rest[i] = map[int]number{}
		}
	}
	for degree := 0; found && degree < len(b.Powers); degree++ {
		for _, e := range b.Powers[degree].Faces[place].Rest {
			if rest[e.Row][kept[e.Col]] == nil {
				rest[e.Row][kept[e.Col]] = slices.Repeat(number{new(big.Rat)}, len(b.Powers))
			}
			rest[e.Row][kept[e.Col]][degree] = e.Value
		}
	}
	return kept, rest
}

// inFace returns true only if MN = 0, so that M is semidefinite if its kept part is.
func (b block) inFace(ctx context.Context, rest map[int]map[int]number) bool {
	for other, weights := range rest {
		for i := range b.Size {
			x := b.at(i, other)
			for j, weight := range weights {
				x = x.plus(-1, weight, b.at(i, j))
			}
			if ctx.Err() != nil || !b.alpha.reduce(x).isZero() {
				return false
			}
		}
	}
	return true
}

// semidefinite tests a box of rational matrices about the kept part.
func (b block) semidefinite(ctx context.Context, kept []int) bool {
	centre, radius, first := referee.Vector{}, referee.Vector{}, b.Powers[0]
	for c, i := range kept {
		for _, j := range kept[c:] {
			least, most, err := b.alpha.enclose(ctx, b.at(i, j), max(first.Bits, 53)+64)
			if err != nil {
				return false
			}
			cell := referee.Cell{Block: b.k, Row: i, Col: j}
			centre.Set(cell, least)
			radius.Set(cell, new(big.Rat).Sub(most, least))
		}
	}
	return referee.InCone(ctx, first.Side, b.k, b.Block, centre, radius, new(big.Rat), first.Bits)
}
