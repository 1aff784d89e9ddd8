package ipm

import (
	"math"

	"github.com/surebound/surebound/internal/num/arith"
)

// linear is all the nonnegative coordinates, with H = x/z.
type linear[T any] struct {
	f          arith.Field[T]
	start, end int
	point      [2][]T
	q          []T
}

func newLinear[T any](f arith.Field[T], start, end int) *linear[T] {
	n := end - start
	return &linear[T]{f, start, end, [2][]T{make([]T, n), make([]T, n)}, make([]T, n)}
}

func (c *linear[T]) span() (start, end, degree int) { return c.start, c.end, c.end - c.start }

func (c *linear[T]) setIdentity(v []T, scale T) {
	for k := c.start; k < c.end; k++ {
		v[k] = scale
	}
}

func (c *linear[T]) factor(s side, v []T) bool {
	copy(c.point[s], v[c.start:c.end])
	for _, value := range c.point[s] {
		if !(c.f.Float(value) > 0) {
			return false
		}
	}
	return true
}

func (c *linear[T]) scale(x, z, diagonal []T) {
	for k := c.start; k < c.end; k++ {
		diagonal[k] = c.f.Div(x[k], z[k])
	}
}

func (c *linear[T]) addSchur(*complement[T]) {}

func (c *linear[T]) predict(dx, dz []T) {
	for k := range c.q {
		c.q[k] = c.f.Mul(dx[c.start+k], dz[c.start+k])
	}
}

func (c *linear[T]) direction(dx []T, t terms[T]) {
	f := c.f
	for k, x := range c.point[primal] {
		var v T
		if t.x != nil {
			v = t.mu
		}
		if t.q {
			v = f.Sub(v, c.q[k])
		}
		if t.dz != nil {
			v = f.Sub(v, f.Mul(x, t.dz[c.start+k]))
		}
		if v = f.Div(v, c.point[dual][k]); t.x != nil {
			v = f.Sub(v, x)
		}
		dx[c.start+k] = v
	}
}

func (c *linear[T]) smallest(s side, d []T, _ float64) float64 {
	least := math.Inf(1)
	for k, v := range c.point[s] {
		least = min(least, c.f.Float(c.f.Div(d[c.start+k], v)))
	}
	return least
}
