package interval

import (
	"math/big"
	"math/bits"
)

const (
	float64Bits = 53
	guardBits   = 64
	maxPrec     = 1 << 20
	// maxExp limits binary exponents. It keeps every operation far from
	// big.Float's own overflow and underflow, which ignore the rounding mode,
	// and bounds the cost of a sum of numbers of very different size.
	maxExp = 1 << 22
)

// Shared constants. No big.Float in this package is changed once it is made.
var (
	bigZero   = big.NewFloat(0)
	bigOne    = big.NewFloat(1)
	bigInf    = big.NewFloat(inf)
	bigNegInf = big.NewFloat(-inf)
)

// rounder is big.Float arithmetic in one direction: every method returns an
// upper bound on its exact result if up is set, and a lower bound otherwise.
type rounder struct {
	prec uint
	up   bool
}

// rounders returns the two directions at a precision, where 0 stands for 53.
func rounders(prec uint) (down, up rounder) {
	if prec == 0 {
		prec = float64Bits
	}
	prec = min(prec, maxPrec)
	return rounder{prec, false}, rounder{prec, true}
}

func (r rounder) opposite() rounder { return rounder{r.prec, !r.up} }

func (r rounder) finer(extra uint) rounder { return rounder{r.prec + extra, r.up} }

// fresh returns a new receiver that rounds as r does.
func (r rounder) fresh() *big.Float {
	if r.up {
		return new(big.Float).SetPrec(r.prec).SetMode(big.ToPositiveInf)
	}
	return new(big.Float).SetPrec(r.prec).SetMode(big.ToNegativeInf)
}

// clamp moves z, in r's direction, into the exponent range.
func (r rounder) clamp(z *big.Float) *big.Float {
	exp := z.MantExp(nil)
	if -maxExp <= exp && exp <= maxExp {
		return z
	}
	away := r.up == (z.Sign() > 0)
	switch {
	case exp > 0 && away:
		return new(big.Float).SetInf(z.Signbit())
	case exp > 0:
		return shift(integer(int64(z.Sign())), maxExp-1)
	case away:
		return shift(integer(int64(z.Sign())), -maxExp)
	}
	return bigZero
}

func (r rounder) round(x *big.Float) *big.Float { return r.clamp(r.fresh().Set(x)) }

// add needs operands that are not opposite infinities.
func (r rounder) add(x, y *big.Float) *big.Float { return r.clamp(r.fresh().Add(x, y)) }

// sub avoids big.Float.Sub, which rounds 0 − y before it changes the sign.
func (r rounder) sub(x, y *big.Float) *big.Float { return r.add(x, negate(y)) }

// mul takes 0·∞ as 0.
func (r rounder) mul(x, y *big.Float) *big.Float {
	if x.Sign() == 0 || y.Sign() == 0 {
		return bigZero
	}
	return r.clamp(r.fresh().Mul(x, y))
}

// quo takes a zero divisor as +0. It needs operands other than 0/0 and ∞/∞.
func (r rounder) quo(x, y *big.Float) *big.Float {
	if y.Sign() == 0 {
		y = bigZero
	}
	return r.clamp(r.fresh().Quo(x, y))
}

// sqrt bounds √x for x ≥ 0. big.Float.Sqrt only proposes; the exact square decides.
func (r rounder) sqrt(x *big.Float) *big.Float {
	if x.Sign() == 0 || x.IsInf() {
		return x
	}
	s := new(big.Float).SetPrec(r.prec + guardBits).Sqrt(x)
	s.SetMode(big.ToNearestEven).SetPrec(r.prec)
	for {
		c := exactSquare(s).Cmp(x)
		if c == 0 || c > 0 == r.up {
			return s
		}
		s = r.fresh().Add(s, shift(integer(int64(-c)), s.MantExp(nil)-int(r.prec)-2))
	}
}

// powUint bounds xⁿ for x ≥ 0. A result that fits the precision is exact.
func (r rounder) powUint(x *big.Float, n uint64) *big.Float {
	w := r.finer(guardBits + uint(bits.Len64(n)))
	p := bigOne
	for i := bits.Len64(n) - 1; i >= 0; i-- {
		p = w.mul(p, p)
		if n>>i&1 == 1 {
			p = w.mul(p, x)
		}
	}
	return r.round(p)
}

// powInt bounds xⁿ for x ≥ 0, taking 1/0 as ∞.
func (r rounder) powInt(x *big.Float, n int64) *big.Float {
	if n < 0 {
		return r.quo(bigOne, r.opposite().finer(guardBits).powUint(x, -uint64(n)))
	}
	return r.powUint(x, uint64(n))
}

// scale10 bounds x·10ᵏ without clamping it. If the result fits the precision,
// so does 5^|k| the working precision, and the result is exact.
func (r rounder) scale10(x *big.Float, k int) *big.Float {
	// The power of five is rounded up where that moves the result r's way.
	w := rounder{r.prec + x.MinPrec() + 2*guardBits, r.up == (x.Sign() > 0 == (k >= 0))}
	n, five, p := uint(max(k, -k)), integer(5), bigOne
	for i := bits.Len(n) - 1; i >= 0; i-- {
		p = w.fresh().Mul(p, p)
		if n>>i&1 == 1 {
			p = w.fresh().Mul(p, five)
		}
	}
	if k < 0 {
		return r.fresh().Quo(shift(x, k), p)
	}
	return r.fresh().Mul(shift(x, k), p)
}

func integer(n int64) *big.Float { return new(big.Float).SetInt64(n) }

func negate(x *big.Float) *big.Float { return new(big.Float).Neg(x) }

// shift returns x·2ᵏ exactly.
func shift(x *big.Float, k int) *big.Float { return new(big.Float).SetMantExp(x, k) }

func exactSquare(x *big.Float) *big.Float { return new(big.Float).SetPrec(2*x.Prec()).Mul(x, x) }

func lesser(x, y *big.Float) *big.Float {
	if y.Cmp(x) < 0 {
		return y
	}
	return x
}

func greater(x, y *big.Float) *big.Float {
	if y.Cmp(x) > 0 {
		return y
	}
	return x
}
