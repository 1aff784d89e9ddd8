package conic

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/verify"
)

// Range says that Lower ≤ value ≤ Upper, in the sign of the problem's author.
// Either end may be infinite, and both are the same infinity if the value is.
type Range struct{ Lower, Upper *big.Float }

// Authored turns a prover's range into the author's sign.
func Authored(r verify.Range, negated bool) Range {
	if negated {
		return Range{new(big.Float).Neg(r.Upper), new(big.Float).Neg(r.Lower)}
	}
	return Range(r)
}

// Width returns about (Upper − Lower) / max(1, (|Upper| + |Lower|)/2). It is 0 if
// the ends are equal, and otherwise +Inf if one is infinite.
func (r Range) Width() float64 {
	if r.Lower.Cmp(r.Upper) == 0 {
		return 0
	}
	if !r.Finite() {
		return math.Inf(1)
	}
	size := new(big.Float).Abs(r.Lower)
	if size.Add(size, new(big.Float).Abs(r.Upper)).SetMantExp(size, -1).Cmp(big.NewFloat(1)) < 0 {
		size.SetInt64(1)
	}
	width := new(big.Float).SetPrec(64).Sub(r.Upper, r.Lower)
	w, _ := width.Quo(width, size).Float64()
	return w
}

// Finite reports whether both ends are.
func (r Range) Finite() bool { return !r.Lower.IsInf() && !r.Upper.IsInf() }

// Decimal returns the ends rounded outward, as decimals, "-inf" or "inf". They
// have 17 significant digits, or as many more as show the width.
func (r Range) Decimal() (lower, upper string) {
	digits := 17
	if r.Finite() {
		bits := int(max(r.Lower.MinPrec(), r.Upper.MinPrec()))
		if gap := new(big.Float).SetPrec(64).Sub(r.Upper, r.Lower); gap.Sign() != 0 {
			bits = max(r.Lower.MantExp(nil), r.Upper.MantExp(nil)) - gap.MantExp(nil)
		}
		digits = max(digits, bits*30103/100000+5)
	}
	return interval.FormatDown(r.Lower, digits), interval.FormatUp(r.Upper, digits)
}

// String returns "[lower, upper]", rounded outward.
func (r Range) String() string {
	lower, upper := r.Decimal()
	return "[" + lower + ", " + upper + "]"
}
