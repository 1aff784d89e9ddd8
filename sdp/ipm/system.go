package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/sparse"
)

// system solves M·dy + F·dx = r, Fᵀdy = s, where M is the Schur complement and F
// holds the free columns of A. It replaces M by M + FρFᵀ, which is definite even
// where M is not. A sparse system is factored whole. Of a dense one it factors
// that matrix, and then its Schur complement.
type system[T any] struct {
	f       arith.Field[T]
	columns *columns[T]
	rows    complement[T]
	rho     []T

	border, free          arith.Matrix[T] // R⁻ᵀF and its Gram matrix
	rowPivots, freePivots pivots[T]
}

func newSystem[T any](ctx context.Context, d *data[T]) *system[T] {
	m, plan := len(d.rows), schurPlan(ctx, d.problem, d.order)
	s := &system[T]{f: d.f, columns: newColumns(d, plan == nil && ctx.Err() == nil), rows: complement[T]{order: m}, rho: make([]T, d.free)}
	s.rowPivots.least, s.freePivots.least = 1, 1
	if plan != nil {
		s.rows.sparse, s.rows.spare = sparse.NewMatrix(d.f, plan), make(chan []T, parallel.Threads())
	} else if ctx.Err() == nil { // the analysis may have given up on a system far too large to be dense
		s.rows.dense, s.border, s.free = arith.NewMatrix[T](m, m), arith.NewMatrix[T](m, d.free), arith.NewMatrix[T](d.free, d.free)
	}
	return s
}

// assumeIndependent says that no row or free column depends on the others.
func (s *system[T]) assumeIndependent() {
	s.rowPivots.dependent, s.freePivots.dependent = make([]bool, s.rows.order+len(s.rho)), make([]bool, len(s.rho))
}

// factor forms and factors the system. addCones adds the cones' terms to M, and
// diagonal is their scaling on the vector coordinates.
func (s *system[T]) factor(diagonal []T, addCones func(*complement[T])) bool {
	f, m := s.f, s.rows.dense
	s.rho = diagonal[:len(s.rho)]
	addTerms := func() {
		addCones(&s.rows)
		s.weighFree(diagonal)
		s.columns.addSchur(&s.rows, diagonal)
	}
	if s.rows.sparse != nil {
		return s.rowPivots.factor(f, s.bordered(addTerms))
	}
	ok := s.rowPivots.factor(f, denseFactorable(f, m, func() {
		parallel.Range(m.Rows, m.Rows/16, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				clear(m.Row(i)[i:])
			}
		})
		addTerms()
	}))
	if !ok || len(s.rho) == 0 {
		return ok
	}
	clear(s.border.Data)
	s.eachFreeEntry(func(i, k int, v T) { s.border.Row(i)[k] = v })
	f.SolveTransposed(m, s.border)
	return s.freePivots.factor(f, denseFactorable(f, s.free, func() {
		f.Product(dense.Product{TransA: true, UpperOnly: true}, s.free, s.border, s.border)
	}))
}

func (s *system[T]) eachFreeEntry(f func(row, column int, v T)) {
	for k, column := range s.columns.sparse[:len(s.rho)] {
		for position, i := range column.index {
			f(int(i), k, column.values[position])
		}
	}
}

// bordered describes the whole sparse system. The pivot of a free column is about −1/ρ.
func (s *system[T]) bordered(addTerms func()) factorable[T] {
	a, m := s.rows.sparse, s.rows.order
	return factorable[T]{
		order: m + len(s.rho), cholesky: a.Factor, diagonal: a.Diagonal,
		build: func() {
			a.Clear()
			addTerms()
			s.eachFreeEntry(func(i, k int, v T) { *a.At(i, m+k) = v })
		},
		size: func(i int) T {
			if i < m {
				return *a.Diagonal(i)
			}
			return s.f.Div(s.f.FromFloat(-1), s.rho[i-m])
		},
	}
}

// weighFree chooses each ρ so that its column's term is of the size of the rows
// that it touches: large enough to register, too small to drown them.
func (s *system[T]) weighFree(diagonal []T) {
	if len(s.rho) == 0 {
		return
	}
	f, size := s.f, make([]float64, s.rows.order)
	for i := range size {
		size[i] = f.Float(*s.rows.diagonal(i))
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
	}
	if s.rows.sparse != nil {
		both := slices.Concat(r, free)
		s.rows.sparse.Solve(both)
		copy(free, both[copy(r, both):])
		return
	}
	for k, v := range free {
		free[k] = arith.Neg(f, v)
	}
	arith.SolveVectorTransposed(f, s.rows.dense, r)
	if len(free) > 0 {
		for i, v := range r {
			f.Axpy(v, s.border.Row(i), free)
		}
		arith.SolveVectorTransposed(f, s.free, free)
		arith.SolveVector(f, s.free, free)
		for i := range r {
			r[i] = f.Sub(r[i], f.Dot(s.border.Row(i), free))
		}
	}
	arith.SolveVector(f, s.rows.dense, r)
}
