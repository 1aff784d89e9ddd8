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
// where M is not. A sparse factor takes in the short free columns. All others are
// outer ones: they are eliminated last, through their own Schur complement.
type system[T any] struct {
	f       arith.Field[T]
	columns *columns[T]
	shape   shape
	rows    complement[T]
	rho     []T

	inner, outer []int // the free columns
	// border is R⁻ᵀF if M = RᵀR is dense, and otherwise has as its rows the solutions for
	// the outer columns. free is their Schur complement.
	border, free          arith.Matrix[T]
	rowPivots, freePivots pivots[T]
}

func newSystem[T any](ctx context.Context, d *data[T]) *system[T] {
	m, shape := len(d.rows), analyze(ctx, d.problem, d.order)
	s := &system[T]{f: d.f, shape: shape, rows: complement[T]{order: m}, rho: make([]T, d.free)}
	s.rowPivots.least, s.freePivots.least = 1, 1
	for k := range d.free {
		if shape.plan == nil || slices.Contains(shape.longColumns, k) {
			s.outer = append(s.outer, k)
		} else {
			s.inner = append(s.inner, k)
		}
	}
	stopped := ctx.Err() != nil // the analysis may have given up on a system far too large to be dense
	if s.columns = newColumns(d, shape.plan == nil && !stopped, shape.longColumns); stopped {
		return s
	}
	if shape.plan != nil {
		s.rows.sparse, s.rows.spare = sparse.NewMatrix(d.f, shape.plan), make(chan []T, parallel.Threads())
		s.border = arith.NewMatrix[T](len(s.outer), m+len(s.inner))
	} else {
		s.rows.dense, s.border = arith.NewMatrix[T](m, m), arith.NewMatrix[T](m, d.free)
	}
	s.free = arith.NewMatrix[T](len(s.outer), len(s.outer))
	return s
}

// assumeIndependent says that no row or free column depends on the others.
func (s *system[T]) assumeIndependent() {
	s.rowPivots.dependent, s.freePivots.dependent = make([]bool, s.rows.order+len(s.inner)), make([]bool, len(s.outer))
}

// factor forms and factors the system. addCones adds the cones' terms to M, and
// diagonal is their scaling on the vector coordinates.
func (s *system[T]) factor(diagonal []T, addCones func(*complement[T])) bool {
	s.rho = diagonal[:len(s.rho)]
	addTerms := func() {
		s.rows.clear()
		addCones(&s.rows)
		s.weighFree(diagonal)
		s.columns.addSchur(&s.rows, diagonal)
	}
	if s.rows.sparse != nil {
		return s.factorSparse(addTerms)
	}
	f, m := s.f, s.rows.dense
	if ok := s.rowPivots.factor(f, denseFactorable(f, m, addTerms)); !ok || len(s.outer) == 0 {
		return ok
	}
	clear(s.border.Data)
	s.eachEntry(s.outer, func(i, k int, v T) { s.border.Row(i)[k] = v })
	f.SolveTransposed(m, s.border)
	return s.freePivots.factor(f, denseFactorable(f, s.free, func() {
		f.Product(dense.Product{TransA: true, UpperOnly: true}, s.free, s.border, s.border)
	}))
}

// eachEntry visits the given columns, which it numbers from 0.
func (s *system[T]) eachEntry(columns []int, f func(row, column int, v T)) {
	for number, k := range columns {
		for position, i := range s.columns.sparse[k].index {
			f(int(i), number, s.columns.sparse[k].values[position])
		}
	}
}

// factorSparse factors the sparse part, bordered by the inner columns, whose pivots
// are about −1/ρ, and then adds the terms of low rank.
func (s *system[T]) factorSparse(addTerms func()) bool {
	f, a, m := s.f, s.rows.sparse, s.rows.order
	var elsewhere []float64
	ok := s.rowPivots.factor(f, factorable[T]{
		order: m + len(s.inner), cholesky: a.Factor, diagonal: a.Diagonal, partial: len(s.shape.longColumns) > 0,
		build: func() {
			addTerms()
			s.eachEntry(s.inner, func(i, k int, v T) { *a.At(i, m+k) = v })
			elsewhere = s.rows.lowRankDiagonal(f)
		},
		size: func(i int) T {
			if i >= m {
				return f.Div(f.FromFloat(-1), s.rho[s.inner[i-m]])
			}
			if elsewhere != nil && f.Float(*a.Diagonal(i)) == 0 {
				return f.FromFloat(elsewhere[i])
			}
			return *a.Diagonal(i)
		},
		update: func() bool { return s.rows.update(f) },
	})
	if !ok || len(s.outer) == 0 {
		return ok
	}
	clear(s.border.Data)
	s.eachEntry(s.outer, func(i, k int, v T) { s.border.Row(k)[i] = v })
	for k := range s.outer {
		a.Solve(s.border.Row(k))
	}
	return s.freePivots.factor(f, denseFactorable(f, s.free, func() {
		for j, k := range s.outer {
			for i := range j + 1 {
				s.free.Row(i)[j] = f.Gather(s.columns.sparse[k].index, s.columns.sparse[k].values, s.border.Row(i))
			}
		}
	}))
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
		s.solveSparse(r, free)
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

func (s *system[T]) solveSparse(r, free []T) {
	f, both, outer := s.f, r, make([]T, len(s.outer))
	if len(s.inner) > 0 {
		both = append(make([]T, 0, len(r)+len(s.inner)), r...)
		for _, k := range s.inner {
			both = append(both, free[k])
		}
	}
	s.rows.sparse.Solve(both)
	for j, k := range s.outer {
		outer[j] = f.Sub(f.Gather(s.columns.sparse[k].index, s.columns.sparse[k].values, both), free[k])
	}
	arith.SolveVectorTransposed(f, s.free, outer)
	arith.SolveVector(f, s.free, outer)
	for j, k := range s.outer {
		free[k] = outer[j]
		f.Axpy(arith.Neg(f, outer[j]), s.border.Row(j), both)
	}
	for j, k := range s.inner {
		free[k] = both[len(r)+j]
	}
	copy(r, both)
}
