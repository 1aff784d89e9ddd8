package ipm

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
)

// factorable is a matrix that should have a factor once the rows that depended on
// the others at the first iteration are left out.
type factorable[T any] struct {
	order int
	// build forms the matrix, and cholesky factors it, skipping pivots up to floor.
	build    func()
	cholesky func(floor []float64) bool
	// diagonal returns an entry, and size the scale and sign of its pivot.
	diagonal func(i int) *T
	size     func(i int) T
	// update, if set, adds further terms to the factor, and reports whether it could.
	update func() bool
	// partial says that the matrix may be singular without them.
	partial bool
}

// denseFactorable describes a dense matrix that should be positive definite.
func denseFactorable[T any](f arith.Field[T], m arith.Matrix[T], build func()) factorable[T] {
	return factorable[T]{
		order: m.Rows, build: build, cholesky: func(floor []float64) bool { return f.Cholesky(m, floor) },
		diagonal: func(i int) *T { return &m.Row(i)[i] }, size: func(i int) T { return m.Row(i)[i] },
	}
}

// pivots is what earlier factorisations of a matrix have shown.
type pivots[T any] struct {
	dependent []bool
	// least is the least share of its size that a pivot kept at first, of those not skipped.
	least float64
	// damping is the relative increase of the diagonal that lets it factor.
	damping float64
}

// independent reports whether the first factorisation was far from skipping any pivot.
func (d *pivots[T]) independent(f arith.Field[T]) bool {
	return d.dependent != nil && !slices.Contains(d.dependent, true) && d.least > math.Ldexp(1, -int(min(f.Bits(), 1000))/2)
}

// factor builds a and factors it, with more damping each time that a pivot is lost.
func (d *pivots[T]) factor(f arith.Field[T], a factorable[T]) bool {
	epsilon := math.Ldexp(1, -int(min(f.Bits(), 1000)))
	floor, first := make([]float64, a.order), d.dependent == nil
	if first {
		d.dependent = make([]bool, a.order)
	}
	if a.partial {
		d.damping = max(d.damping, 8*epsilon)
	}
	for {
		if a.build(); f.Ended() {
			return false
		}
		for i := range floor {
			switch floor[i] = 0; {
			case first && !a.partial:
				floor[i] = 500 * epsilon * math.Abs(f.Float(a.size(i)))
			case d.dependent[i]:
				floor[i] = math.Inf(1)
			case d.damping > 0:
				*a.diagonal(i) = f.Add(*a.diagonal(i), f.Mul(a.size(i), f.FromFloat(d.damping)))
			}
		}
		if !a.cholesky(floor) {
			return false
		}
		lost := false
		for i := range floor {
			skipped := f.Float(*a.diagonal(i)) == dense.SkippedPivot
			d.dependent[i] = d.dependent[i] || first && skipped
			if root := f.Float(*a.diagonal(i)); first && !skipped && floor[i] > 0 {
				d.least = min(d.least, root*root*(500*epsilon/floor[i]))
			}
			lost = lost || skipped && !d.dependent[i]
		}
		last := d.damping > 1e6*epsilon
		if (!lost || last) && (a.update == nil || a.update()) {
			return true
		}
		if last {
			return false
		}
		first = false
		d.damping = max(8*epsilon, 8*d.damping)
	}
}
