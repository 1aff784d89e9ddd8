package ipm

import (
	"math"

	"github.com/surebound/surebound/internal/arith"
	"github.com/surebound/surebound/internal/dense"
	"github.com/surebound/surebound/internal/parallel"
)

// system solves M·dy + F·dx = r, Fᵀdy = s, where M is the Schur complement and F
// holds the free columns of A. It factors M + FρFᵀ, which is definite even where
// M is not, and then the Schur complement of that.
type system[T any] struct {
	f       arith.Field[T]
	columns *columns[T]
	rows    definite[T]
	free    definite[T]
	border  arith.Matrix[T] // R⁻ᵀF
	rho     []T
}

// definite is a matrix that should be positive definite once the rows that
// depended on the others at the first iteration are left out.
type definite[T any] struct {
	arith.Matrix[T]
	dependent []bool
	// damping is the relative increase of the diagonal that lets it factor.
	damping float64
}

func newSystem[T any](d *data[T], c *columns[T]) *system[T] {
	m := len(d.rows)
	return &system[T]{
		f: d.f, columns: c, border: arith.NewMatrix[T](m, d.free),
		rows: definite[T]{Matrix: arith.NewMatrix[T](m, m)}, free: definite[T]{Matrix: arith.NewMatrix[T](d.free, d.free)},
	}
}

// factor builds the upper triangle with build and factors it, with more damping
// each time that a pivot is lost.
func (d *definite[T]) factor(f arith.Field[T], build func()) bool {
	n, epsilon := d.Rows, math.Ldexp(1, -int(min(f.Bits(), 1000)))
	floor, first := make([]float64, n), d.dependent == nil
	if first {
		d.dependent = make([]bool, n)
	}
	for {
		build()
		for i := range n {
			entry := &d.Row(i)[i]
			switch floor[i] = 0; {
			case first:
				floor[i] = 500 * epsilon * f.Float(*entry)
			case d.dependent[i]:
				floor[i] = math.Inf(1)
			case d.damping > 0:
				*entry = f.Add(*entry, f.Mul(*entry, f.FromFloat(d.damping)))
			}
		}
		if !f.Cholesky(d.Matrix, floor) {
			return false
		}
		lost := false
		for i := range n {
			skipped := f.Float(d.Row(i)[i]) == dense.SkippedPivot
			d.dependent[i] = d.dependent[i] || first && skipped
			lost = lost || skipped && !d.dependent[i]
		}
		if !lost || d.damping > 1e6*epsilon {
			return true
		}
		d.damping = max(8*epsilon, 8*d.damping)
	}
}

// factor forms and factors the system. addCones adds the cones' terms to M, and
// diagonal is their scaling on the vector coordinates.
func (s *system[T]) factor(diagonal []T, addCones func(arith.Matrix[T])) bool {
	f, m := s.f, s.rows.Matrix
	ok := s.rows.factor(f, func() {
		parallel.Range(m.Rows, m.Rows/16, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				clear(m.Row(i)[i:])
			}
		})
		addCones(m)
		s.rho = diagonal[:s.free.Rows]
		s.weighFree(diagonal)
		s.columns.addSchur(m, diagonal)
	})
	if !ok || s.free.Rows == 0 {
		return ok
	}
	clear(s.border.Data)
	for k, column := range s.columns.sparse[:s.free.Rows] {
		for position, i := range column.index {
			s.border.Row(int(i))[k] = column.values[position]
		}
	}
	f.SolveTransposed(m, s.border)
	return s.free.factor(f, func() {
		f.Product(dense.Product{TransA: true, UpperOnly: true}, s.free.Matrix, s.border, s.border)
	})
}

// weighFree chooses each ρ so that its column's term is of the size of the rows
// that it touches: large enough to register, too small to drown them.
func (s *system[T]) weighFree(diagonal []T) {
	if len(s.rho) == 0 {
		return
	}
	f, size := s.f, make([]float64, s.rows.Rows)
	for i := range size {
		size[i] = f.Float(s.rows.Row(i)[i])
	}
	for k := len(s.rho); k < len(diagonal); k++ {
		column, weight := s.columns.sparse[k], f.Float(diagonal[k])
		for position, i := range column.index {
			v := f.Float(column.values[position])
			size[i] += weight * v * v
		}
	}
	var alone []int
	logSum := 0.0
	for k := range s.rho {
		column, logs, count := s.columns.sparse[k], 0.0, 0.0
		for position, i := range column.index {
			if v := f.Float(column.values[position]); size[i] > 0 {
				logs, count = logs+v*v*math.Log(size[i]), count+v*v
			}
		}
		if count == 0 {
			alone = append(alone, k)
			continue
		}
		logRho := logs/count - math.Log(count)
		s.rho[k], logSum = f.FromFloat(math.Exp(logRho)), logSum+logRho
	}
	for _, k := range alone {
		s.rho[k] = f.FromFloat(math.Exp(logSum / float64(max(1, len(s.rho)-len(alone)))))
	}
}

// solve overwrites r with dy and free, which holds s, with dx.
func (s *system[T]) solve(r, free []T) {
	f := s.f
	for k, v := range free {
		f.Scatter(f.Mul(s.rho[k], v), s.columns.sparse[k].index, s.columns.sparse[k].values, r)
		free[k] = arith.Neg(f, v)
	}
	arith.SolveVectorTransposed(f, s.rows.Matrix, r)
	if len(free) > 0 {
		for i, v := range r {
			f.Axpy(v, s.border.Row(i), free)
		}
		arith.SolveVectorTransposed(f, s.free.Matrix, free)
		arith.SolveVector(f, s.free.Matrix, free)
		for i := range r {
			r[i] = f.Sub(r[i], f.Dot(s.border.Row(i), free))
		}
	}
	arith.SolveVector(f, s.rows.Matrix, r)
}
