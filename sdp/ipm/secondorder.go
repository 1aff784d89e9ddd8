package ipm

import (
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
)

// secondOrder is one second-order block, with the scaling of Nesterov and Todd:
// H = W² = η²(2wwᵀ − J), where J = diag(1, −1, …, −1), and λ = Wz = W⁻¹x.
type secondOrder[T any] struct {
	f        arith.Field[T]
	start, n int
	columns  *columns[T]
	rows     []int32 // that use the block
	// large says that H enters the Schur complement as η²I and two terms of rank one.
	large bool

	unit         [2][]T // x and z over their roots
	root         [2]T   // √(vᵀJv)
	eta          T
	w, lambda, q []T
	one, two     T
}

func newSecondOrder[T any](f arith.Field[T], start, n int, columns *columns[T], large bool) *secondOrder[T] {
	c := &secondOrder[T]{
		f: f, start: start, n: n, columns: columns, large: large, unit: [2][]T{make([]T, n), make([]T, n)},
		w: make([]T, n), lambda: make([]T, n), q: make([]T, n),
		one: f.FromFloat(1), two: f.FromFloat(2),
	}
	for _, column := range columns.sparse[start : start+n] {
		c.rows = append(c.rows, column.index...)
	}
	slices.Sort(c.rows)
	c.rows = slices.Clone(slices.Compact(c.rows))
	return c
}

func (c *secondOrder[T]) span() (start, end, degree int) { return c.start, c.start + c.n, 1 }
func (c *secondOrder[T]) own(v []T) []T                  { return v[c.start : c.start+c.n] }
func (c *secondOrder[T]) setIdentity(v []T, scale T)     { v[c.start] = scale }

// hyperbolic returns uᵀJv.
func (c *secondOrder[T]) hyperbolic(u, v []T) T {
	return c.f.Sub(c.f.Mul(u[0], v[0]), c.f.Dot(u[1:], v[1:]))
}

func (c *secondOrder[T]) factor(s side, v []T) bool {
	f, v := c.f, c.own(v)
	determinant := c.hyperbolic(v, v)
	if !(f.Float(v[0]) > 0 && f.Float(determinant) > 0) {
		return false
	}
	c.root[s] = f.Sqrt(determinant)
	clear(c.unit[s])
	f.Axpy(f.Div(c.one, c.root[s]), v, c.unit[s])
	return true
}

func (c *secondOrder[T]) scale(_, z, diagonal []T) {
	f, x, unitZ := c.f, c.unit[primal], c.unit[dual]
	twiceGamma := f.Sqrt(f.Mul(c.two, f.Add(c.one, f.Dot(x, unitZ))))
	square := f.Div(c.root[primal], c.root[dual])
	c.eta = f.Sqrt(square)
	c.w[0], diagonal[c.start] = f.Div(f.Add(x[0], unitZ[0]), twiceGamma), arith.Neg(f, square)
	for k := 1; k < c.n; k++ {
		c.w[k], diagonal[c.start+k] = f.Div(f.Sub(x[k], unitZ[k]), twiceGamma), square
	}
	if c.large {
		diagonal[c.start] = square
	}
	c.lambda = c.applyRoot(c.own(z), false)
}

// applyRoot returns Wv or W⁻¹v.
func (c *secondOrder[T]) applyRoot(v []T, inverse bool) []T {
	f, out := c.f, make([]T, c.n)
	scale, sign := c.eta, c.one
	if inverse {
		scale, sign = f.Div(c.one, c.eta), f.FromFloat(-1)
	}
	inner := f.Dot(c.w[1:], v[1:])
	out[0] = f.Mul(scale, f.Add(f.Mul(c.w[0], v[0]), f.Mul(sign, inner)))
	f.Axpy(scale, v[1:], out[1:])
	f.Axpy(f.Mul(scale, f.Add(f.Mul(sign, v[0]), f.Div(inner, f.Add(c.one, c.w[0])))), c.w[1:], out[1:])
	return out
}

// image returns A·v on the rows that use the block.
func (c *secondOrder[T]) image(v []T) []T {
	image, packed := c.columns.scratch, make([]T, len(c.rows))
	for k, column := range c.columns.sparse[c.start : c.start+c.n] {
		c.f.Scatter(v[k], column.index, column.values, image)
	}
	var zero T
	for k, i := range c.rows {
		packed[k], image[i] = image[i], zero
	}
	return packed
}

// addEigenvectors adds H − η²I. With r = ‖w̄‖, its eigenvectors are (±r, w̄), and
// their eigenvalues η²((w₀ ± r)² − 1) = 2η²r(r ± w₀).
func (c *secondOrder[T]) addEigenvectors(m *complement[T]) {
	f, v := c.f, slices.Clone(c.w)
	r := f.Sqrt(f.Dot(v[1:], v[1:]))
	if !(f.Float(r) > 0x1p-400) {
		return
	}
	scale, sum := f.Div(f.Mul(c.eta, c.eta), r), f.Add(c.w[0], r)
	v[0] = r
	m.lowRank = append(m.lowRank, rankOne[T]{f.Mul(scale, sum), sparseVector[T]{c.rows, c.image(v)}})
	v[0] = arith.Neg(f, r)
	m.lowRank = append(m.lowRank, rankOne[T]{arith.Neg(f, f.Div(scale, sum)), sparseVector[T]{c.rows, c.image(v)}})
}

func (c *secondOrder[T]) addSchur(m *complement[T]) {
	if c.large {
		c.addEigenvectors(m)
		return
	}
	f, packed := c.f, c.image(c.w)
	weight := f.Mul(c.two, f.Mul(c.eta, c.eta))
	for k, i := range c.rows {
		if k%64 == 63 && f.Ended() {
			return
		}
		row := m.open(int(i))
		if rest := c.rows[k:]; int(rest[len(rest)-1]-i) == len(rest)-1 {
			f.Axpy(f.Mul(weight, packed[k]), packed[k:], row[i:])
		} else {
			f.Scatter(f.Mul(weight, packed[k]), rest, packed[k:], row)
		}
		m.close(int(i), row, c.rows[k:])
	}
}

// predict sets q = W(λ \ (W⁻¹dx ∘ W·dz)), in the cone's Jordan algebra.
func (c *secondOrder[T]) predict(dx, dz []T) {
	f, u, v := c.f, c.applyRoot(c.own(dx), true), c.applyRoot(c.own(dz), false)
	product := make([]T, c.n)
	product[0] = f.Dot(u, v)
	f.Axpy(u[0], v[1:], product[1:])
	f.Axpy(v[0], u[1:], product[1:])
	top := f.Div(c.hyperbolic(c.lambda, product), f.Mul(c.root[primal], c.root[dual]))
	product[0] = top
	for k := 1; k < c.n; k++ {
		product[k] = f.Div(f.Sub(product[k], f.Mul(top, c.lambda[k])), c.lambda[0])
	}
	c.q = c.applyRoot(product, false)
}

func (c *secondOrder[T]) direction(dx []T, t terms[T]) {
	f, out, minusOne := c.f, c.own(dx), c.f.FromFloat(-1)
	clear(out)
	if t.x != nil { // z⁻¹ = Jz/(zᵀJz)
		weight := f.Div(t.mu, c.root[dual])
		out[0] = f.Mul(weight, c.unit[dual][0])
		f.Axpy(arith.Neg(f, weight), c.unit[dual][1:], out[1:])
		f.Axpy(minusOne, c.own(t.x), out)
	}
	if t.q {
		f.Axpy(minusOne, c.q, out)
	}
	if t.dz != nil {
		f.Axpy(minusOne, c.applyRoot(c.applyRoot(c.own(t.dz), false), false), out)
	}
}

func (c *secondOrder[T]) smallest(s side, d []T, _ float64) float64 {
	f, unit, d := c.f, c.unit[s], c.own(d)
	top, rest := c.hyperbolic(unit, d), slices.Clone(d[1:])
	f.Axpy(arith.Neg(f, f.Div(f.Add(top, d[0]), f.Add(unit[0], c.one))), unit[1:], rest)
	return f.Float(f.Div(f.Sub(top, f.Sqrt(f.Dot(rest, rest))), c.root[s]))
}
