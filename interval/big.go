package interval

import (
	"math/big"

	"github.com/surebound/surebound/internal/num/round"
)

// Big is an [Interval] whose ends are big.Floats of a given precision. It is
// immutable, and the zero value is [0, 0]. A result has the larger precision of
// its operands. No operation panics.
//
// A precision of 0 stands for 53 bits, and one above 2²⁰ for 2²⁰. Ends whose
// binary exponent is beyond ±2²² overflow or underflow, outward.
type Big struct {
	lo, hi *big.Float // as in Interval; nil in the zero value only
	prec   uint
}

// NewBig returns [lo, hi] at the larger of their precisions. It copies its
// arguments, and treats them as [New] does; nil counts as NaN.
func NewBig(lo, hi *big.Float) Big {
	if lo == nil || hi == nil {
		return entireBig(0)
	}
	prec := max(lo.Prec(), hi.Prec())
	switch {
	case lo.Cmp(bigInf) == 0 || hi.Cmp(bigNegInf) == 0:
		return entireBig(prec)
	case lo.Cmp(hi) > 0:
		return emptyBig(prec)
	}
	return Big{lo: lo, hi: hi}.Round(prec)
}

// BigFromRat returns the tightest enclosure of r with prec bits, or the whole
// line if r is nil.
func BigFromRat(r *big.Rat, prec uint) Big {
	if r == nil {
		return entireBig(prec)
	}
	down, up := rounders(prec)
	return Big{down.clamp(down.fresh().SetRat(r)), up.clamp(up.fresh().SetRat(r)), up.prec}
}

// BigFromFloat returns the tightest enclosure of x with prec bits, or the whole
// line if x is infinite or NaN.
func BigFromFloat(x float64, prec uint) Big { return Point(x).Big(prec) }

// Big returns the tightest enclosure of x with prec bits.
func (x Interval) Big(prec uint) Big {
	return Big{lo: big.NewFloat(x.lo), hi: big.NewFloat(x.hi)}.Round(prec)
}

func emptyBig(prec uint) Big { return Big{bigInf, bigNegInf, min(prec, maxPrec)} }

func entireBig(prec uint) Big { return Big{bigNegInf, bigInf, min(prec, maxPrec)} }

// Interval returns the tightest enclosure of x with float64 ends.
func (x Big) Interval() Interval {
	lo, hi := x.ends()
	return Interval{-float64Up(negate(lo)), float64Up(hi)}
}

func float64Up(x *big.Float) float64 {
	f, _ := x.Float64()
	if big.NewFloat(f).Cmp(x) < 0 {
		return round.NextUp(f)
	}
	return f
}

// Round returns the tightest enclosure of x with prec bits.
func (x Big) Round(prec uint) Big {
	lo, hi := x.ends()
	down, up := rounders(prec)
	return Big{down.round(lo), up.round(hi), up.prec}
}

// Prec returns the precision of x in bits.
func (x Big) Prec() uint {
	down, _ := rounders(x.prec)
	return down.prec
}

// Inf returns a copy of the lower end of x: +Inf if x is empty.
func (x Big) Inf() *big.Float {
	lo, _ := x.ends()
	return new(big.Float).SetPrec(x.Prec()).Set(lo)
}

// Sup returns a copy of the upper end of x: -Inf if x is empty.
func (x Big) Sup() *big.Float {
	_, hi := x.ends()
	return new(big.Float).SetPrec(x.Prec()).Set(hi)
}

// IsEmpty reports whether x has no member.
func (x Big) IsEmpty() bool {
	lo, _ := x.ends()
	return lo.IsInf() && !lo.Signbit()
}

// Contains reports whether t is a member of x. Infinities and nil never are.
func (x Big) Contains(t *big.Float) bool {
	lo, hi := x.ends()
	return t != nil && !t.IsInf() && lo.Cmp(t) <= 0 && t.Cmp(hi) <= 0
}

// Hull returns the smallest interval that contains x and y.
func (x Big) Hull(y Big) Big {
	xlo, xhi := x.ends()
	ylo, yhi := y.ends()
	return Big{lesser(xlo, ylo), greater(xhi, yhi), jointPrec(x, y)}
}

func (x Big) ends() (lo, hi *big.Float) {
	if x.lo == nil {
		return bigZero, bigZero
	}
	return x.lo, x.hi
}

// jointPrec returns the precision of a result. The zero value has no say in it.
func jointPrec(x, y Big) uint { return max(x.prec, y.prec) }

func (x Big) isZero() bool {
	lo, hi := x.ends()
	return lo.Sign() == 0 && hi.Sign() == 0
}

func (x Big) side() side {
	lo, hi := x.ends()
	return Interval{float64(lo.Sign()), float64(hi.Sign())}.side()
}
