package verify

import (
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// Range says that Lower ≤ value ≤ Upper. Either end may be infinite.
type Range struct{ Lower, Upper *big.Float }

// Bounds holds ranges for p* and d*. An infeasible standard side has p* = +∞,
// and an infeasible lmi side has d* = −∞.
type Bounds struct{ Standard, LMI Range }

func infinity(sign int) *big.Float { return new(big.Float).SetInf(sign < 0) }

// Trivial returns the bounds that always hold.
func Trivial() Bounds {
	return Bounds{Range{infinity(-1), infinity(1)}, Range{infinity(-1), infinity(1)}}
}

// Meet returns what follows from b, c and d* ≤ p*.
func (b Bounds) Meet(c Bounds) Bounds {
	lmiLower := greater(b.LMI.Lower, c.LMI.Lower)
	standardUpper := lesser(b.Standard.Upper, c.Standard.Upper)
	return Bounds{
		Standard: Range{greater(lmiLower, greater(b.Standard.Lower, c.Standard.Lower)), standardUpper},
		LMI:      Range{lmiLower, lesser(standardUpper, lesser(b.LMI.Upper, c.LMI.Upper))},
	}
}

// Crossed reports whether a lower end is above its upper end. Proved bounds cross
// only if an assumption on which they rest is false.
func (b Bounds) Crossed() bool {
	return b.Standard.Lower.Cmp(b.Standard.Upper) > 0 || b.LMI.Lower.Cmp(b.LMI.Upper) > 0
}

// Infeasible returns the sides that b shows to be infeasible.
func (b Bounds) Infeasible() (sides sdp.Side) {
	if b.Standard.Lower.Cmp(infinity(1)) == 0 {
		sides |= sdp.Standard
	}
	if b.LMI.Upper.Cmp(infinity(-1)) == 0 {
		sides |= sdp.LMI
	}
	return sides
}

func infeasible(side sdp.Side) Bounds {
	b := Trivial()
	if side == sdp.Standard {
		b.Standard.Lower = infinity(1)
	} else {
		b.LMI.Upper = infinity(-1)
	}
	return b
}

func unbounded(sides sdp.Side) Bounds {
	b := Trivial()
	if sides&sdp.Standard != 0 {
		b.Standard.Upper = infinity(-1)
	}
	if sides&sdp.LMI != 0 {
		b.LMI.Lower = infinity(1)
	}
	return b
}

func greater(x, y *big.Float) *big.Float {
	if x.Cmp(y) < 0 {
		return y
	}
	return x
}

func lesser(x, y *big.Float) *big.Float {
	if x.Cmp(y) > 0 {
		return y
	}
	return x
}

// enclose returns the ends of x, rounded outward to a little over the given precision.
func enclose(x sdp.Number, bits uint) Range {
	if !x.Finite() {
		return Range{infinity(-1), infinity(1)}
	}
	centre, radius := x.Rat(), x.Radius()
	end := func(r *big.Rat, mode big.RoundingMode) *big.Float {
		return new(big.Float).SetPrec(max(bits, 53) + 64).SetMode(mode).SetRat(r)
	}
	return Range{end(new(big.Rat).Sub(centre, radius), big.ToNegativeInf), end(centre.Add(centre, radius), big.ToPositiveInf)}
}
