package ipm

import (
	"math"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/kernel"
)

// lanczos estimates the least eigenvalue of a symmetric operator. The operator
// works in T, but its results are well scaled, so the recurrence is in binary64.
type lanczos[T any] struct {
	in, out       []T
	basis         [][]float64
	diagonal, off []float64
}

const lanczosSteps = 50

// smallest returns a value near or a little below the least eigenvalue, to the
// given accuracy relative to the larger of its magnitude and 1. apply may spoil v.
func (l *lanczos[T]) smallest(f arith.Field[T], n int, accuracy float64, apply func(out, v []T)) float64 {
	if l.in == nil {
		l.in, l.out, l.basis = make([]T, n), make([]T, n), [][]float64{startVector(n)}
	}
	l.diagonal, l.off = l.diagonal[:0], l.off[:0]
	for k := 0; ; k++ {
		if len(l.basis) == k+1 {
			l.basis = append(l.basis, make([]float64, n))
		}
		for i, v := range l.basis[k] {
			l.in[i] = f.FromFloat(v)
		}
		apply(l.out, l.in)
		next := l.basis[k+1]
		for i, v := range l.out {
			next[i] = f.Float(v)
		}
		l.diagonal = append(l.diagonal, kernel.Dot(next, l.basis[k]))
		for j := k; j >= 0; j-- {
			kernel.Axpy(-kernel.Dot(next, l.basis[j]), l.basis[j], next)
		}
		norm := math.Sqrt(kernel.Dot(next, next))
		last := k+1 == min(n, lanczosSteps) || !(norm > 1e-9*(1+math.Abs(l.diagonal[k]))) || f.Ended()
		if last || k >= 3 && k%2 == 1 {
			value, weight := leastRitzPair(l.diagonal, l.off)
			residual := norm * weight
			if last || residual <= accuracy*max(1, -value) || k >= 7 && value-2*residual > -0.9 {
				return value - min(residual, 0.1*max(1, -value))
			}
		}
		l.off = append(l.off, norm)
		for i := range next {
			next[i] /= norm
		}
	}
}

// startVector returns a fixed unit vector with no structure.
func startVector(n int) []float64 {
	v, state := make([]float64, n), uint64(1)
	for i := range v {
		state = state*6364136223846793005 + 1442695040888963407
		v[i] = math.Copysign(0.5+float64(state>>44&0xffff)/0x10000, float64(int64(state)))
	}
	norm := math.Sqrt(kernel.Dot(v, v))
	for i := range v {
		v[i] /= norm
	}
	return v
}

// leastRitzPair returns the least eigenvalue of a tridiagonal matrix, and the
// magnitude of the last element of its unit eigenvector. It runs Newton's
// method on the characteristic polynomial, which from below cannot overshoot.
func leastRitzPair(diagonal, off []float64) (value, weight float64) {
	value = math.Inf(1)
	for i, d := range diagonal {
		if i > 0 {
			d -= off[i-1]
		}
		if i < len(off) {
			d -= off[i]
		}
		value = min(value, d)
	}
	value -= 1e-9 * (1 + math.Abs(value))
	weight = 1
	for range 400 {
		// The pivots of T − value·I multiply to the polynomial; slope is minus a pivot's derivative.
		pivot, slope := diagonal[0]-value, 1.0
		logSlope := 1 / pivot
		for i, e := range off {
			ratio := e / pivot
			pivot, slope = diagonal[i+1]-value-e*ratio, 1+slope*ratio*ratio
			logSlope += slope / pivot
		}
		if !(logSlope > 0) {
			break
		}
		value, weight = value+1/logSlope, 1/math.Sqrt(slope)
		if 1/logSlope < 1e-8*(1+math.Abs(value)) {
			break
		}
	}
	return value, weight
}
