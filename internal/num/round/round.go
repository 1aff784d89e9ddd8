// Package round provides binary64 arithmetic rounded toward +∞ (Up) and −∞
// (Down) without touching the processor's rounding mode.
//
// Each function rounds to nearest, finds the sign of the error exactly and
// steps to the neighbouring number if needed. Results are those of IEEE 754,
// under underflow and overflow too, except that the sign of a zero is
// unspecified. Invalid operations (∞ − ∞, 0·∞, 0/0, √−1) give NaN.
//
// The conversions float64(x) are not redundant: they stop the compiler from
// fusing a product, even one in an inlining caller, into a sum.
package round

import "math"

// NextUp returns the least float64 above x. It leaves +Inf and NaN alone.
func NextUp(x float64) float64 {
	switch {
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x <= math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(x)&^(1<<63) + 1)
	}
	return x
}

// NextDown returns the greatest float64 below x. It leaves -Inf and NaN alone.
func NextDown(x float64) float64 { return -NextUp(-x) }

// TwoSum returns s, the sum a + b rounded to nearest, and e with s + e = a + b
// exactly. If anything overflows, e is not finite.
func TwoSum(a, b float64) (s, e float64) {
	a, b = float64(a), float64(b)
	s = a + b
	t := s - a
	return s, (a - (s - t)) + (b - t)
}

// AddUp returns a + b rounded up.
func AddUp(a, b float64) float64 {
	a, b = float64(a), float64(b)
	s := a + b
	// Subtracting the larger operand is exact, so one test finds s < a + b;
	// rounding is monotone, so the other never reports it falsely.
	if s-a < b || s-b < a {
		return NextUp(s)
	}
	return s
}

// AddDown returns a + b rounded down.
func AddDown(a, b float64) float64 { return 0 - AddUp(-a, -b) }

// SubUp returns a − b rounded up.
func SubUp(a, b float64) float64 { return AddUp(a, -b) }

// SubDown returns a − b rounded down.
func SubDown(a, b float64) float64 { return 0 - AddUp(-a, b) }

// MulUp returns a·b rounded up.
func MulUp(a, b float64) float64 {
	p := float64(a * b)
	if excess(a, b, p) > 0 {
		return NextUp(p)
	}
	return p
}

// MulDown returns a·b rounded down.
func MulDown(a, b float64) float64 { return 0 - MulUp(-a, b) }

// DivUp returns a/b rounded up.
func DivUp(a, b float64) float64 {
	q := float64(a / b)
	if e := excess(q, b, a); e < 0 && b > 0 || e > 0 && b < 0 {
		return NextUp(q)
	}
	return q
}

// DivDown returns a/b rounded down.
func DivDown(a, b float64) float64 { return 0 - DivUp(-a, b) }

// SqrtUp returns √x rounded up.
func SqrtUp(x float64) float64 {
	s := math.Sqrt(x)
	if excess(s, s, x) < 0 {
		return NextUp(s)
	}
	return s
}

// SqrtDown returns √x rounded down.
func SqrtDown(x float64) float64 {
	s := math.Sqrt(x)
	if excess(s, s, x) > 0 {
		return NextDown(s)
	}
	return s
}

// SafeProduct is a magnitude from which on the rounding error of a product is
// itself a float64: its 106 bits all lie above 2⁻¹⁰⁷⁴.
const SafeProduct = 0x1p-960

// excess returns a number with the sign of a·b − c, or NaN if that is undefined.
func excess(a, b, c float64) float64 {
	e := math.FMA(a, b, -c)
	if e != 0 || math.Abs(c) >= SafeProduct || a == 0 || b == 0 {
		return e
	}
	// The difference may have underflowed. Here c is zero or within a factor
	// of two of a·b, so scaling all three to about 1 is exact.
	a, i := math.Frexp(a)
	b, j := math.Frexp(b)
	return math.FMA(a, b, -math.Ldexp(c, -i-j))
}
