package interval

import (
	"math"

	"github.com/surebound/surebound/internal/num/round"
)

// ProvePositiveDefinite reports whether it proved that every symmetric matrix
// whose upper triangle lies in that of m is positive definite. False means not
// proved; so it is for a matrix that is not square or has an unbounded entry.
//
// With the diagonal scaled to about 1 and RᵀR ≈ mid − sI,
// λmin ≥ s − ‖RᵀR − (mid − sI)‖₂ − ‖rad‖₂. The usual cost is that of three
// Cholesky factorisations. Close to singularity a few shifts s are tried.
func ProvePositiveDefinite(m *Matrix) bool {
	n := m.rows
	if m.cols != n {
		return false
	}
	for i := range n {
		if d := m.lowestDiagonal(i); !(d > 0 && d < inf) {
			return false
		}
	}
	if n <= 1 {
		return true
	}
	z := newShifted(m)
	for i := range n {
		z.setScale(i, inverseRoot(m.lowestDiagonal(i)))
	}
	sums := z.rowSums()
	size, dominance := largest(sums), inf
	for i, sum := range sums {
		dominance = min(dominance, round.SubDown(2*z.diagonal[i], sum))
	}
	radius := z.radiusNorm(unitRoundoff * size)
	switch {
	case size == inf || radius == inf:
		return false
	case dominance > radius: // Gershgorin
		return true
	}
	return z.provePositive(radius, typicalResidual(n, size))
}

// typicalResidual guesses, a little too high, the bound on the residual of a
// Cholesky factor of order n, given the largest row sum of the scaled matrix.
func typicalResidual(n int, size float64) float64 {
	return (4 + 6*math.Sqrt(float64(n))) * unitRoundoff * size
}

// provePositive looks for a shift that exceeds radius plus the norm of its
// residual, starting with a guess at that norm.
func (z *shifted) provePositive(radius, allowance float64) bool {
	const attempts, headroom = 5, 1.0625
	tooLarge := inf // an allowance at which the factorisation broke down
	for attempt := 0; attempt < attempts && allowance < tooLarge; attempt++ {
		s := round.AddUp(radius, allowance)
		residual, ok := z.residualNorm(s, allowance, attempt > 0)
		switch {
		case residual < allowance:
			return true
		case ok:
			allowance = headroom * residual
		case attempt > 0:
			return false
		default:
			// The guess may be pessimistic: measure at the least useful shift.
			tooLarge, allowance = allowance, unitRoundoff
		}
	}
	return false
}
