package interval

import "math/big"

// end is the type of an interval's end.
type end interface{ float64 | *big.Float }

// side says where a nonempty interval lies relative to zero.
type side int

const (
	nonnegative side = iota
	nonpositive
	straddling
)

// productCorners returns the ends with inf xy = a·b and sup xy = c·d, taking
// 0·∞ as 0. If both factors straddle zero, xhi·ylo and xlo·ylo compete too.
func productCorners[T end](xlo, xhi, ylo, yhi T, x, y side) (a, b, c, d T) {
	switch {
	case x == nonnegative && y == nonnegative:
		return xlo, ylo, xhi, yhi
	case x == nonnegative && y == nonpositive:
		return xhi, ylo, xlo, yhi
	case x == nonnegative:
		return xhi, ylo, xhi, yhi
	case x == nonpositive && y == nonnegative:
		return xlo, yhi, xhi, ylo
	case x == nonpositive && y == nonpositive:
		return xhi, yhi, xlo, ylo
	case x == nonpositive:
		return xlo, yhi, xlo, ylo
	case y == nonpositive:
		return xhi, ylo, xlo, ylo
	}
	return xlo, yhi, xhi, yhi
}

// divisorCorners returns the ends of y ≥ 0 with inf x/y = inf x / a and
// sup x/y = sup x / b. Unless x or y is [0, 0], neither is 0/0 or ∞/∞.
func divisorCorners[T end](ylo, yhi T, x side) (a, b T) {
	switch x {
	case nonnegative:
		return yhi, ylo
	case nonpositive:
		return ylo, yhi
	}
	return ylo, ylo
}
