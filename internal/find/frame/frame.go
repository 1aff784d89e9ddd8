// Package frame moves symmetric matrices between a face {BXBᵀ} of the semidefinite
// cone and its coordinates, for a sparse basis B. It is approximate, for finders.
package frame

import (
	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

type entry struct {
	row, column int
	value       float64
}

// Frame holds B and working storage. Its methods read the upper triangle of their
// argument, which they may mirror, and set at least that of their result.
type Frame struct {
	entries       []entry
	wide, tall    dense.Matrix
	inverse, work dense.Matrix // R⁻ᵀ, where RᵀR = BᵀB
	other         dense.Matrix
}

// New returns the frame whose row a is that of basis times scale[a]. scale may be nil.
func New(basis *mat.Dense, scale []float64) *Frame {
	n, m := basis.Dims()
	f := &Frame{wide: dense.New(m, n), tall: dense.New(n, m)}
	for a := range n {
		for c, v := range basis.RawRowView(a) {
			if scale != nil {
				v *= scale[a]
			}
			if v != 0 {
				f.entries = append(f.entries, entry{a, c, v})
			}
		}
	}
	return f
}

// Reduce sets S = BᵀMB.
func (f *Frame) Reduce(s, m dense.Matrix) {
	m.MirrorUpper()
	f.wide.Zero()
	for _, e := range f.entries {
		kernel.Axpy(e.value, m.Row(e.row), f.wide.Row(e.column))
	}
	transpose(f.tall, f.wide)
	s.Zero()
	for _, e := range f.entries {
		kernel.Axpy(e.value, f.tall.Row(e.row), s.Row(e.column))
	}
}

// Expand sets Y = BXBᵀ.
func (f *Frame) Expand(y, x dense.Matrix) {
	x.MirrorUpper()
	f.tall.Zero()
	for _, e := range f.entries {
		kernel.Axpy(e.value, x.Row(e.column), f.tall.Row(e.row))
	}
	transpose(f.wide, f.tall)
	y.Zero()
	for _, e := range f.entries {
		kernel.Axpy(e.value, f.wide.Row(e.column)[e.row:], y.Row(e.row)[e.row:])
	}
}

// Enter sets T = VᵀMV for the orthonormal basis V = BR⁻¹. T may lie within M.
func (f *Frame) Enter(t, m dense.Matrix) {
	f.factor()
	f.Reduce(f.other, m)
	dense.Product{ShapeA: dense.Lower}.Do(f.work, f.inverse, f.other)
	dense.Product{TransB: true, ShapeB: dense.Upper, UpperOnly: true}.Do(t, f.work, f.inverse)
}

// Coordinates sets X such that BXBᵀ = VTVᵀ.
func (f *Frame) Coordinates(x, t dense.Matrix) {
	f.factor()
	t.MirrorUpper()
	dense.Product{TransA: true, ShapeA: dense.Upper}.Do(f.work, f.inverse, t)
	dense.Product{ShapeB: dense.Lower, UpperOnly: true}.Do(x, f.work, f.inverse)
}

// Leave sets M = VTVᵀ. T may lie within M.
func (f *Frame) Leave(m, t dense.Matrix) {
	f.factor()
	f.Coordinates(f.other, t)
	f.Expand(m, f.other)
}

func (f *Frame) factor() {
	m := f.tall.Cols
	if f.inverse.Rows == m {
		return
	}
	f.inverse, f.work, f.other = dense.New(m, m), dense.New(m, m), dense.New(m, m)
	f.tall.Zero()
	for _, e := range f.entries {
		f.tall.Set(e.row, e.column, e.value)
	}
	for _, e := range f.entries {
		kernel.Axpy(e.value, f.tall.Row(e.row), f.work.Row(e.column))
	}
	dense.CholeskySkipping(f.work, make([]float64, m))
	dense.InvertTransposed(f.inverse, f.work)
}

func transpose(dst, src dense.Matrix) {
	const strip = 8
	for first := 0; first < src.Rows; first += strip {
		last := min(first+strip, src.Rows)
		for j := range src.Cols {
			to := dst.Data[j*dst.Stride:][first:last]
			for i := range to {
				to[i] = src.Data[(first+i)*src.Stride+j]
			}
		}
	}
}
