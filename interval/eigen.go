package interval

import (
	"fmt"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/round"
)

// MinEigenvalue returns l such that λmin(M) ≥ l for every symmetric M whose
// upper triangle lies in that of m. It returns -Inf when it proves nothing, as
// for a matrix that is not square or has an unbounded entry, and +Inf for order 0.
//
// With RᵀR ≈ mid − sI for s just below an estimate, M − sI = RᵀR + E, so
// λmin(M) ≥ s − ‖E‖₂. Gershgorin's bound is returned if it is better.
func MinEigenvalue(m *Matrix) float64 {
	if m.rows != m.cols {
		return -inf
	}
	top := m.largestUpper()
	if top == inf {
		return -inf
	}
	discs := m.gershgorin()
	if m.rows <= 1 || top == 0 {
		return discs
	}
	z, p := newShifted(m), inverseRoot(top)
	for i := range m.rows {
		z.setScale(i, p)
	}
	return max(discs, round.DivDown(round.DivDown(z.minEigenvalue(), p), p))
}

// minEigenvalue returns a lower bound on λmin(PMP), whose entries are below 4.
func (z *shifted) minEigenvalue() float64 {
	z.load(z.under, 0)
	values := make([]float64, z.m.rows)
	if !dense.Eigenvalues(values, z.under) {
		return -inf
	}
	return z.boundNear(values[0], 4*unitRoundoff*max(largest(absolute(values)), 0.5))
}

// boundNear returns a lower bound on λmin(PMP), whatever the estimate. The shift
// starts at margin below it, and retreats until the factorisation succeeds.
func (z *shifted) boundNear(estimate, margin float64) float64 {
	const attempts, backOff = 12, 4
	radius := z.radiusNorm(margin)
	for range attempts {
		s := estimate - margin
		if residual, ok := z.residualNorm(s, margin, true); ok {
			return round.SubDown(s, round.AddUp(residual, radius))
		}
		margin *= backOff
	}
	return -inf
}

// largestUpper bounds the magnitudes in the upper triangle of a square matrix,
// to within a factor of two. It is +Inf if a number there is not finite.
func (m *Matrix) largestUpper() float64 {
	top := 0.0
	for i := range m.rows {
		for k := m.index(i, i); k < (i+1)*m.cols; k++ {
			top = max(top, math.Abs(m.mid[k]), m.radius(k))
		}
	}
	if math.IsNaN(top) {
		return inf
	}
	return top
}

// gershgorin returns the lowest point of the discs of the symmetric matrices in m.
func (m *Matrix) gershgorin() float64 {
	radii, lowest := make([]float64, m.rows), inf
	for i := range radii {
		for j := i + 1; j < m.cols; j++ {
			mid, rad := m.MidRad(i, j)
			mag := round.AddUp(math.Abs(mid), rad)
			radii[i], radii[j] = round.AddUp(radii[i], mag), round.AddUp(radii[j], mag)
		}
		lowest = min(lowest, round.SubDown(m.lowestDiagonal(i), radii[i]))
	}
	return lowest
}

// Eigenvalues returns intervals such that the k-th contains the k-th smallest
// eigenvalue of every symmetric M whose upper triangle lies in that of m.
// Multiple and clustered eigenvalues need no special care.
//
// Let XᵀX = I + G and Xᵀ·mid·X = D + F, with D diagonal and ascending and
// ‖G‖₂ ≤ δ < 1. By the theorems of Weyl and Ostrowski,
// λₖ(M) ∈ (Dₖₖ ± ‖F‖₂)/(1 ± δ) ± ‖rad‖₂.
//
// The error wraps [ErrShape] if m is not square, and [ErrNotProved] if an entry
// is unbounded or the proof fails.
func Eigenvalues(m *Matrix) (Vector, error) {
	n := m.rows
	if m.cols != n {
		return nil, fmt.Errorf("%w: a %d×%d matrix has no eigenvalues", ErrShape, n, m.cols)
	}
	if m.largestUpper() == inf {
		return nil, errUnbounded
	}
	if n == 0 {
		return Vector{}, nil
	}
	centre := &Matrix{rows: n, cols: n, mid: slices.Clone(m.mid)}
	centre.view(centre.mid).MirrorUpper()
	values, xt, ok := approximateEigenvectors(centre)
	if ok {
		if enclosures, ok := encloseEigenvalues(centre, values, xt, m.symmetricRadiusNorm()); ok {
			return enclosures, nil
		}
	}
	return nil, fmt.Errorf("%w: the eigensolver failed or overflowed", ErrNotProved)
}

// encloseEigenvalues applies the theorem of [Eigenvalues] to any values and any Xᵀ.
func encloseEigenvalues(centre *Matrix, values []float64, xt *Matrix, radius float64) (Vector, bool) {
	x := xt.T()
	delta := xt.mul(x).subtractIdentity().Norm2Bound()
	residual := xt.mul(centre.mul(x)).subtractDiagonal(func(i int) float64 { return values[i] }).Norm2Bound()
	enclosures := makeVector(len(values), func(k int) Interval {
		return FromMidRad(values[k], residual).Div(FromMidRad(1, delta)).Add(FromMidRad(0, radius))
	})
	return enclosures, delta < 1 && slices.IsSorted(values) && enclosures.isBounded()
}

// symmetricRadiusNorm bounds the spectral norm of the symmetric matrix given by
// the upper triangle of the radii.
func (m *Matrix) symmetricRadiusNorm() float64 {
	if m.rad == nil {
		return 0
	}
	return symmetricNorm(m.view(m.rad), 0, make([]float64, m.rows), make([]float64, m.rows))
}
