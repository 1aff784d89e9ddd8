package ipm

import (
	"github.com/surebound/surebound/internal/num/parallel"
)

// side picks x or z.
type side int

const (
	primal side = iota
	dual
)

// cone is one block's part of the method. Its methods take whole flat vectors
// and touch only the block's own coordinates.
//
// Linearised complementarity reads dx = μz⁻¹ − x − q − H(dz), where H is the
// cone's scaling, with H(z) = x, and q is the second-order term.
type cone[T any] interface {
	// span returns the block's coordinates and its number of eigenvalues.
	span() (start, end, degree int)
	// setIdentity sets v, which is zero, to a multiple of the identity.
	setIdentity(v []T, scale T)
	// factor takes v as the new x or z, and reports whether it is inside the cone.
	factor(s side, v []T) bool
	// scale forms H from the factored x and z. The diagonal part of H on vector
	// coordinates goes to diagonal.
	scale(x, z, diagonal []T)
	// addSchur adds the rest of A·H·Aᵀ to the upper triangle of m.
	addSchur(m *complement[T])
	// predict sets q from the predictor's direction.
	predict(dx, dz []T)
	// direction sets dx to the terms that t selects.
	direction(dx []T, t terms[T])
	// smallest estimates the least eigenvalue of the direction d relative to the
	// factored point, to the given accuracy.
	smallest(s side, d []T, accuracy float64) float64
}

// terms selects parts of μz⁻¹ − x − q − H(dz).
type terms[T any] struct {
	x  []T // nil to leave out μz⁻¹ − x
	mu T
	q  bool
	dz []T // nil to leave out H(dz)
	// forImage says that only A·dx is wanted, so other coordinates may be wrong.
	forImage bool
}

// sharedSize is the number of coordinates from which a block uses all threads itself.
const sharedSize = 64 * 64

// eachCone calls f on every cone, perhaps concurrently.
func (s *solver[T]) eachCone(f func(c cone[T])) {
	parallel.Range(len(s.small), s.smallCost, func(lo, hi int) {
		for _, c := range s.small[lo:hi] {
			f(c)
		}
	})
	for _, c := range s.large {
		f(c)
	}
}

// eachSide calls f for x and for z, at the same time unless the blocks can
// keep more threads busy.
func (s *solver[T]) eachSide(f func(side)) {
	if s.size*int(s.f.Bits()) < 10000 || parallel.Threads() > 2 && s.size > 1<<20 || s.lopsided {
		f(primal)
		f(dual)
		return
	}
	parallel.For(2, func(i int) { f(side(i)) })
}
