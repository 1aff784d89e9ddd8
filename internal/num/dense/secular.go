package dense

import (
	"math"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// secular is the equation 1/ρ + Σ zⱼ²/(dⱼ − λ) = 0, whose roots are the
// eigenvalues of D + ρzzᵀ. d ascends strictly, ρ > 0 and no zⱼ is zero.
type secular struct {
	rho  float64
	d, z []float64
}

// root is origin + offset, where origin is the nearest pole: distances to the
// poles then have small relative errors.
type root struct{ origin, offset float64 }

func (q secular) roots() []root {
	k := len(q.d)
	roots := make([]root, k)
	if k == 1 {
		roots[0] = root{q.d[0], q.rho * q.z[0] * q.z[0]}
		return roots
	}
	parallel.Range(k, 4*k+200, func(lo, hi int) {
		work := make([]float64, k)
		for i := lo; i < hi; i++ {
			roots[i] = q.root(i, work)
		}
	})
	return roots
}

// evaluate returns the equation's value at r, the size of its terms, and the
// derivatives of the terms before split and of the rest.
func (q secular) evaluate(r root, split int, work []float64) (f, size float64, slopes [2]float64) {
	kernel.OverPoles(work, q.d, r.origin, r.offset, 1, q.z)
	before, after := work[:split], work[split:]
	psi, phi := kernel.Dot(before, q.z), kernel.Dot(after, q.z[split:])
	return 1/q.rho + psi + phi, 1/q.rho + math.Abs(psi) + math.Abs(phi),
		[2]float64{kernel.Dot(before, before), kernel.Dot(after, after)}
}

// root finds the root just above d[i]. Each step solves a model with the two
// nearest poles (Li's fixed-weight and middle-way models, exchanged when one
// stalls), inside a bracket.
func (q secular) root(i int, work []float64) root {
	outer := i == len(q.d)-1
	near, far, split := i, i+1, i+1
	var lo, hi float64
	if outer {
		far, split = i-1, i
		hi = q.rho * kernel.Dot(q.z, q.z) * (1 + 0x1p-40)
	} else {
		hi = q.d[far] - q.d[near]
	}
	r := root{q.d[i], hi / 2}
	f, size, slopes := q.evaluate(r, split, work)
	if !outer && f < 0 {
		near, far = far, near
		r, lo, hi = root{q.d[near], -r.offset}, -hi, 0
	}
	gap, side := q.d[far]-q.d[near], near-split+1
	fixedWeight, previous := true, 0.0
	for step := range 400 {
		slope := slopes[0] + slopes[1]
		if math.Abs(f) <= epsilon*(4*size+math.Abs(r.offset)*slope) {
			break
		}
		if f < 0 {
			lo = r.offset
		} else {
			hi = r.offset
		}
		if step > 1 && f*previous > 0 && math.Abs(f) > math.Abs(previous)/10 {
			fixedWeight = !fixedWeight
		}
		previous = f
		toFar := gap - r.offset
		nearWeight, farWeight := q.z[near]*q.z[near], q.z[far]*q.z[far]
		switch {
		case step == 0:
		case fixedWeight:
			farWeight = max(farWeight, (slope-work[near]*work[near])*toFar*toFar)
		default:
			nearWeight, farWeight = slopes[side]*r.offset*r.offset, slopes[1-side]*toFar*toFar
		}
		next := twoPoleRoot(f+nearWeight/r.offset-farWeight/toFar, nearWeight, farWeight, gap, outer)
		if !(lo < next && next < hi) || step > 20 && step%2 == 0 {
			if next = (lo + hi) / 2; next == lo || next == hi {
				break
			}
		}
		r.offset = next
		f, size, slopes = q.evaluate(r, split, work)
	}
	return r
}

// twoPoleRoot solves c − near/x + far/(gap − x) = 0 for x between 0 and gap, or
// if outer is set for x > 0 > gap.
func twoPoleRoot(c, near, far, gap float64, outer bool) float64 {
	b := c*gap + near + far
	radical := math.Sqrt(math.Abs(b*b - 4*c*near*gap))
	if outer {
		radical = -radical
	}
	if (b > 0) != outer {
		return 2 * near * gap / (b + radical)
	}
	return (b - radical) / (2 * c)
}

// consistentWeights returns a multiple of the z for which the computed roots are
// exact (Gu and Eisenstat). Eigenvectors made from it are orthogonal.
func (q secular) consistentWeights(roots []root) []float64 {
	w := make([]float64, len(q.d))
	parallel.Range(len(w), len(w)/2, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			w[j] = 1
		}
		for i, r := range roots {
			if i < lo || i >= hi {
				kernel.PoleRatios(w[lo:hi], q.d[lo:hi], r.origin, r.offset, q.d[i])
				continue
			}
			own := w[i] * (q.d[i] - r.origin - r.offset)
			kernel.PoleRatios(w[lo:hi], q.d[lo:hi], r.origin, r.offset, q.d[i])
			w[i] = own
		}
		for j := lo; j < hi; j++ {
			w[j] = math.Copysign(math.Sqrt(math.Abs(w[j])), q.z[j])
		}
	})
	return w
}
