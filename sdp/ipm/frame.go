package ipm

import (
	"math"

	"github.com/surebound/surebound/internal/num/arith"
)

// triple is a vector of an exponential block.
type triple[T any] [3]T

// frame is a point u inside the exponential cone, whose barrier is
// f(u) = −ln r − ln u₀ − ln u₁, with the room r = u₁·ln(u₀/u₁) − u₂.
//
// For a direction d let a = d₀/u₀, b = d₁/u₁ and g = r′(u)[d]/r. Then f″(u)[d,d] is
// the squared norm of the local coordinates (g, (a + b)/√2, h·(a − b)), where h² = u₁/r + ½.
type frame[T any] struct {
	u         triple[T]
	log, room T
	kappa, h  float64 // u₁/r and h
}

func newFrame[T any](f arith.Field[T], u triple[T]) (p frame[T], inside bool) {
	if ratio := f.Float(u[0]) / f.Float(u[1]); !(f.Float(u[1]) > 0 && ratio > 0 && ratio <= math.MaxFloat64) {
		return p, false
	}
	p.u, p.log = u, logarithm(f, f.Div(u[0], u[1]))
	if p.room = f.Sub(f.Mul(u[1], p.log), u[2]); !(f.Float(p.room) > 0) {
		return p, false
	}
	p.kappa = f.Float(u[1]) / f.Float(p.room)
	p.h = math.Sqrt(p.kappa + 0.5)
	return p, p.kappa <= math.MaxFloat64
}

// rates returns the linear forms a, b and g.
func (p frame[T]) rates(f arith.Field[T]) (a, b, g triple[T]) {
	one := f.FromFloat(1)
	a[0], b[1] = f.Div(one, p.u[0]), f.Div(one, p.u[1])
	f.Axpy(f.Div(one, p.room), []T{f.Mul(p.u[1], a[0]), f.Sub(p.log, one), f.FromFloat(-1)}, g[:])
	return a, b, g
}

// gradient returns −f′(u).
func (p frame[T]) gradient(f arith.Field[T]) triple[T] {
	a, b, g := p.rates(f)
	return triple[T]{f.Add(g[0], a[0]), f.Add(g[1], b[1]), g[2]}
}

// conjugateGradient returns the point at which −f′ is v, given the frame of v's image (v₀, −v₂, v₂ − v₁).
// An error in w moves it along the cone's boundary, where the barrier hardly curves.
func (p frame[T]) conjugateGradient(f arith.Field[T], v triple[T]) triple[T] {
	one, far := f.FromFloat(1), f.FromFloat(1/omega(1/p.kappa))
	third := f.Sub(f.Mul(far, f.Add(one, f.Div(v[1], p.u[1]))), f.FromFloat(2))
	return triple[T]{f.Div(f.Add(far, one), v[0]), f.Div(far, p.u[1]), f.Div(third, p.u[1])}
}

// omega returns the w with w + ln(1 + w) = rho, for rho > 0. Newton's method rises to it.
func omega(rho float64) float64 {
	w := max(rho/2, rho-math.Log1p(rho))
	for range 5 {
		w += (rho - w - math.Log1p(w)) / (1 + 1/(1+w))
	}
	return w
}

// root returns the matrix R that gives the local coordinates of a direction.
func (p frame[T]) root(f arith.Field[T]) [3]triple[T] {
	a, b, g := p.rates(f)
	half, h := f.FromFloat(1/math.Sqrt2), f.FromFloat(p.h)
	return [3]triple[T]{g, {f.Mul(half, a[0]), f.Mul(half, b[1])}, {f.Mul(h, a[0]), arith.Neg(f, f.Mul(h, b[1]))}}
}

// inverseRoot returns weight·R⁻ᵀ, whose rows are the directions of the local axes.
func (p frame[T]) inverseRoot(f arith.Field[T], weight float64) (rows [3]triple[T]) {
	u, height := p.u, f.Mul(p.u[1], p.log)
	rows[0][2] = f.Mul(f.FromFloat(-weight), p.room)
	f.Axpy(f.FromFloat(weight/math.Sqrt2), []T{u[0], u[1], height}, rows[1][:])
	f.Axpy(f.FromFloat(weight/(2*p.h)), []T{u[0], arith.Neg(f, u[1]), f.Sub(f.Add(u[1], u[1]), height)}, rows[2][:])
	return rows
}

// corrector returns −½·f‴(u)[s, t], all in local coordinates.
func (p frame[T]) corrector(s, t vector3) vector3 {
	theta := p.kappa / (p.kappa + 0.5)
	mixed := (theta + 1/(p.kappa+0.5)) / (2 * math.Sqrt2)
	return vector3{
		s[0]*t[0] + theta/2*s[2]*t[2],
		s[1]*t[1]/math.Sqrt2 + mixed*s[2]*t[2],
		theta/2*(s[0]*t[2]+s[2]*t[0]) + mixed*(s[1]*t[2]+s[2]*t[1]) + theta/(4*p.h)*s[2]*t[2],
	}
}

// path is the half-line u + t·d, in terms that do not cancel in binary64.
type path struct {
	sizes                vector3 // u₀, u₁ and r
	a, b, g, skew, kappa float64 // skew is a − b
}

func (p frame[T]) along(f arith.Field[T], d triple[T]) path {
	a, b := f.Div(d[0], p.u[0]), f.Div(d[1], p.u[1])
	skew := f.Sub(a, b)
	gain := f.Sub(f.Add(f.Mul(p.u[1], skew), f.Mul(d[1], p.log)), d[2])
	return path{vector3{f.Float(p.u[0]), f.Float(p.u[1]), f.Float(p.room)}, f.Float(a), f.Float(b), f.Float(gain) / f.Float(p.room), f.Float(skew), p.kappa}
}

// at returns u₀, u₁ and r at t. The point is in the cone if they are positive.
func (p path) at(t float64) vector3 {
	w := t * p.skew / (1 + t*p.b)
	bend := p.kappa * (math.Log1p(w) - w)
	if math.Abs(w) < 1e-4 {
		bend = p.kappa * w * w * (w/3 - 0.5)
	}
	return vector3{p.sizes[0] * (1 + t*p.a), p.sizes[1] * (1 + t*p.b), p.sizes[2] * (1 + t*p.g + (1+t*p.b)*bend)}
}

// reach returns, from below, how far the path stays in the cone, but at most 2.
func (p path) reach(accuracy float64) float64 {
	inside := func(t float64) bool { v := p.at(t); return v[0] > 0 && v[1] > 0 && v[2] > 0 }
	low, high := 2.0, 2.0
	for low > 1e-30 && !inside(low) {
		low, high = low/2, low
	}
	for high > low*(1+accuracy) {
		if middle := (low + high) / 2; inside(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// vector3 is a vector in local coordinates.
type vector3 [3]float64

func local[T any](f arith.Field[T], rows [3]triple[T], v triple[T]) (xi vector3) {
	for k := range xi {
		xi[k] = f.Float(f.Dot(rows[k][:], v[:]))
	}
	return xi
}

func (v vector3) dot(w vector3) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

func (v vector3) plus(t float64, w vector3) vector3 {
	return vector3{v[0] + t*w[0], v[1] + t*w[1], v[2] + t*w[2]}
}

// secant returns the BFGS update of h that takes from to to.
func secant(h [3]vector3, from, to vector3) [3]vector3 {
	image := vector3{h[0].dot(from), h[1].dot(from), h[2].dot(from)}
	for k := range h {
		h[k] = h[k].plus(to[k]/to.dot(from), to).plus(-image[k]/image.dot(from), image)
	}
	return h
}

// cholesky3 returns vectors whose outer products add up to h.
func cholesky3(h [3]vector3) (root [3]vector3, ok bool) {
	for k := range h {
		if !(h[k][k] > 0) {
			return root, false
		}
		root[k] = vector3{}.plus(1/math.Sqrt(h[k][k]), h[k])
		for j := k + 1; j < 3; j++ {
			h[j] = h[j].plus(-root[k][j], root[k])
		}
	}
	return root, true
}
