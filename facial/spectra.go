package facial

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// coordinates is the spectrum of a nonnegative block.
type coordinates []float64

func (c coordinates) sizes() []float64 { return c }

func (c coordinates) nullFace(threshold float64) (face witness.Face) {
	for i, size := range c {
		if size <= threshold {
			face.Kept = append(face.Kept, i)
		}
	}
	return face
}

// lorentz is the spectrum of a second-order block.
type lorentz []sdp.Number

func (s lorentz) sizes() []float64 {
	norm := 0.0
	for _, x := range s[1:] {
		norm = math.Hypot(norm, x.Float64())
	}
	upper := s[0].Float64() + norm
	if !(upper > 0) {
		return []float64{0, 0}
	}
	return []float64{upper, basis.Determinant(s).Float64() / upper}
}

func (s lorentz) nullFace(threshold float64) witness.Face {
	if s.sizes()[1] > threshold || s[0].Sign() <= 0 {
		return witness.Face{}
	}
	face, scale := witness.Face{Kept: []int{0}}, reciprocal(s[0]).Neg()
	for i, x := range s[1:] {
		if !x.IsZero() {
			face.Rest = append(face.Rest, witness.BasisEntry{Row: i + 1, Value: x.Mul(scale)})
		}
	}
	return face
}

// echelon is the spectrum of a PSD block, from Gaussian elimination with
// diagonal pivoting. The pivots fall, and reveal the rank.
type echelon[T any] struct {
	f      arith.Field[T]
	n      int
	order  []int
	pivots []float64
	rows   [][]T // divided by their pivots
}

func newEchelon[T any](ctx context.Context, f arith.Field[T], b sdp.Block, s []sdp.Number, floor float64) *echelon[T] {
	n := b.Size
	e, m, done := &echelon[T]{f: f, n: n}, arith.NewMatrix[T](n, n), make([]bool, n)
	for i := range n {
		for j := i; j < n; j++ {
			m.Row(i)[j] = f.FromNumber(s[b.Index(i, j)])
			m.Row(j)[i] = m.Row(i)[j]
		}
	}
	for {
		next, pivot := -1, floor
		for i := range n {
			if size := f.Float(m.Row(i)[i]); !done[i] && size > pivot {
				next, pivot = i, size
			}
		}
		if next < 0 || ctx.Err() != nil {
			return e
		}
		row := make([]T, n)
		f.Axpy(f.Div(f.FromFloat(1), m.Row(next)[next]), m.Row(next), row)
		done[next], e.order, e.pivots, e.rows = true, append(e.order, next), append(e.pivots, pivot), append(e.rows, row)
		for i := range n {
			if !done[i] {
				f.Axpy(arith.Neg(f, m.Row(i)[next]), row, m.Row(i))
			}
		}
	}
}

func (e *echelon[T]) sizes() []float64 { return e.pivots }

func (e *echelon[T]) nullFace(threshold float64) (face witness.Face) {
	var rows [][]T
	for k := 0; k < len(e.pivots) && e.pivots[k] > threshold; k++ {
		rows = append(rows, slices.Clone(e.rows[k]))
	}
	for i := range e.n {
		if !slices.Contains(e.order[:len(rows)], i) {
			face.Kept = append(face.Kept, i)
		}
	}
	for k, row := range slices.Backward(rows) { // to reduced echelon form
		for col, j := range face.Kept {
			if value := e.f.Number(row[j]); !value.IsZero() {
				face.Rest = append(face.Rest, witness.BasisEntry{Row: e.order[k], Col: col, Value: value.Neg()})
			}
		}
		for _, earlier := range rows[:k] {
			e.f.Axpy(arith.Neg(e.f, earlier[e.order[k]]), row, earlier)
		}
	}
	sortRest(face)
	return face
}
