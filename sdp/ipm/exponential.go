package ipm

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
)

// exponential is one exponential block or its dual, with the primal-dual scaling and
// the corrector of Dahl and Andersen (Math. Program. 194, 2022).
//
// One side, u, lies in the exponential cone, with the barrier f of frame.go; the other, v,
// lies in the dual cone. The scaling is worked out in coordinates in which f″(u) is the
// identity. There all is of moderate size, so binary64 is enough at every precision.
type exponential[T any] struct {
	f       arith.Field[T]
	start   int
	inner   side // that of u
	columns *columns[T]
	rows    []int32 // that use the block

	point  [2]triple[T]
	frames [2]frame[T] // of u, and of v's image in the exponential cone
	// The local coordinates of dx are fromX·dx, and those of dz are fromZ·dz.
	// Local ones ξ give back dx = μ·fromZᵀξ, where μ = ⟨x,z⟩/3.
	fromX, fromZ [3]triple[T]
	mu           float64
	root         [3]vector3   // the local scaling is Σ root·rootᵀ
	factors      [3]triple[T] // and H is Σ factor·factorᵀ
	inverse, q   triple[T]    // z⁻¹ is minus the gradient of z's barrier
}

func newExponential[T any](f arith.Field[T], start int, cone sdp.Cone, columns *columns[T]) *exponential[T] {
	c := &exponential[T]{f: f, start: start, columns: columns}
	if cone == sdp.DualExponential {
		c.inner = dual
	}
	for _, column := range columns.sparse[start : start+3] {
		c.rows = append(c.rows, column.index...)
	}
	slices.Sort(c.rows)
	c.rows = slices.Compact(c.rows)
	return c
}

func (c *exponential[T]) span() (start, end, degree int) { return c.start, c.start + 3, 3 }
func (c *exponential[T]) own(v []T) triple[T]            { return triple[T](v[c.start:]) }

// setIdentity takes the point at which −f′(u) = u.
func (c *exponential[T]) setIdentity(v []T, scale T) {
	for k, e := range (vector3{1.290927709856958, 0.805102001584795, -0.827838399065679}) {
		v[c.start+k] = c.f.Mul(scale, c.f.FromFloat(e))
	}
}

// image takes one side's vector to where the exponential cone stands for that side's cone.
func (c *exponential[T]) image(s side, v triple[T]) triple[T] {
	if s == c.inner {
		return v
	}
	return triple[T]{v[0], arith.Neg(c.f, v[2]), c.f.Sub(v[2], v[1])}
}

func (c *exponential[T]) factor(s side, v []T) (inside bool) {
	c.point[s] = c.own(v)
	c.frames[s], inside = newFrame(c.f, c.image(s, c.point[s]))
	return inside
}

func (c *exponential[T]) scale(_, _, diagonal []T) {
	f, u, v := c.f, c.frames[c.inner], c.frames[1-c.inner]
	clear(diagonal[c.start : c.start+3])
	c.mu = f.Float(f.Dot(c.point[primal][:], c.point[dual][:])) / 3
	c.fromX, c.fromZ = u.root(f), u.inverseRoot(f, 1/c.mu)
	// The inverse of each side lies in the cone of the other.
	xInverse, zInverse := u.gradient(f), v.conjugateGradient(f, c.point[1-c.inner])
	if c.inner == dual {
		c.fromX, c.fromZ, xInverse, zInverse = c.fromZ, c.fromX, zInverse, xInverse
	}
	c.inverse = zInverse

	// Change the identity as little as will take z to x, and x⁻¹ to z⁻¹.
	x, z := local(f, c.fromX, c.point[primal]), local(f, c.fromZ, c.point[dual])
	dx, dz := x.plus(-c.mu, local(f, c.fromX, zInverse)), z.plus(-c.mu, local(f, c.fromZ, xInverse))
	h := secant([3]vector3{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, z, x)
	root, ok := cholesky3(secant(h, dz, dx))
	if !ok || !(dx.dot(dz) > 1e-6) { // so near the central path, the difference is noise
		root, _ = cholesky3(h)
	}
	c.root = root
	for k, r := range root {
		c.factors[k] = c.global(r, math.Sqrt(c.mu))
	}
}

// global returns weight·fromZᵀξ.
func (c *exponential[T]) global(xi vector3, weight float64) (v triple[T]) {
	for k := range xi {
		c.f.Axpy(c.f.FromFloat(weight*xi[k]), c.fromZ[k][:], v[:])
	}
	return v
}

func (c *exponential[T]) addSchur(m *complement[T]) {
	f, image := c.f, c.columns.scratch
	var packed [3][]T
	for r, factor := range c.factors {
		for k, column := range c.columns.sparse[c.start : c.start+3] {
			f.Scatter(factor[k], column.index, column.values, image)
		}
		for _, i := range c.rows {
			packed[r] = append(packed[r], image[i])
			clear(image[i : i+1])
		}
	}
	for k, i := range c.rows {
		row := m.open(int(i))
		for _, p := range packed {
			f.Scatter(p[k], c.rows[k:], p[k:], row)
		}
		m.close(int(i), row, c.rows[k:])
	}
}

// predict finds −½·f‴(u)[du, f″(u)⁻¹dv], which belongs to v's side, and takes it to that of x.
func (c *exponential[T]) predict(dx, dz []T) {
	q := c.frames[c.inner].corrector(local(c.f, c.fromX, c.own(dx)), local(c.f, c.fromZ, c.own(dz)))
	if c.inner == primal {
		var scaled vector3
		for _, r := range c.root {
			scaled = scaled.plus(r.dot(q), r)
		}
		q = scaled
	}
	c.q = c.global(q, c.mu)
}

func (c *exponential[T]) direction(dx []T, t terms[T]) {
	f, out, minusOne := c.f, dx[c.start:c.start+3], c.f.FromFloat(-1)
	clear(out)
	if t.x != nil {
		f.Axpy(t.mu, c.inverse[:], out)
		f.Axpy(minusOne, t.x[c.start:c.start+3], out)
	}
	if t.q {
		f.Axpy(minusOne, c.q[:], out)
	}
	for k := 0; k < 3 && t.dz != nil; k++ {
		f.Axpy(arith.Neg(f, f.Dot(c.factors[k][:], t.dz[c.start:])), c.factors[k][:], out)
	}
}

func (c *exponential[T]) path(s side, d []T) path {
	return c.frames[s].along(c.f, c.image(s, c.own(d)))
}

func (c *exponential[T]) smallest(s side, d []T, accuracy float64) float64 {
	return -1 / c.path(s, d).reach(accuracy)
}

// centrality returns a function of the step lengths that gives the block's own μ, and
// f(u) + f*(v) + 3 ln μ + 3, which is 0 on the central path and grows away from it.
func (c *exponential[T]) centrality(d direction[T]) func(lengths [2]float64) (mu, distance float64) {
	paths, mu := [2]path{c.path(primal, d.x), c.path(dual, d.z)}, gapAlong(c.f, c.point[primal][:], c.point[dual][:], d.x[c.start:], d.z[c.start:], 3)
	return func(lengths [2]float64) (float64, float64) {
		u, v, mu := paths[c.inner].at(lengths[c.inner]), paths[1-c.inner].at(lengths[1-c.inner]), mu(lengths)
		w := omega(v[2] / v[1])
		// The point whose gradient is −v has the sizes (1 + 1/w)/v₀, 1/(v₁w) and 1/v₁.
		return mu, math.Log(mu/w/(v[1]*u[1])) + math.Log(mu*(1+1/w)/(v[0]*u[0])) + math.Log(mu/(v[1]*u[2]))
	}
}
