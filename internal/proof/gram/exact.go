package gram

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// fraction is the rational number whole·2^shift/odd, not in lowest terms, so that sums
// of products need no greatest common divisors. A nil odd is 1.
type fraction struct {
	whole big.Int
	shift int
	odd   *big.Int
}

func (f *fraction) setFloat(x float64) {
	mantissa, exponent := math.Frexp(x)
	f.whole.SetInt64(int64(mantissa * 0x1p53))
	f.shift, f.odd = exponent-53, nil
}

func (f *fraction) setRat(r *big.Rat) {
	twos := r.Denom().TrailingZeroBits()
	f.whole.Set(r.Num())
	if f.shift, f.odd = -int(twos), nil; r.Denom().BitLen() > int(twos)+1 {
		f.odd = new(big.Int).Rsh(r.Denom(), twos)
	}
}

// setCentre sets f to the centre of a finite number.
func (f *fraction) setCentre(x sdp.Number) {
	head, tail, err := x.Parts()
	if err != 0 {
		f.setRat(x.Rat())
		return
	}
	if f.setFloat(head); tail != 0 {
		var low fraction
		low.setFloat(tail)
		f.add(&low)
	}
}

// add adds g to f, and spoils g.
func (f *fraction) add(g *fraction) {
	switch {
	case g.whole.Sign() == 0:
		return
	case f.whole.Sign() == 0:
		f.shift, f.odd = g.shift, g.odd
	case g.odd == nil && f.odd != nil:
		g.whole.Mul(&g.whole, f.odd)
	case g.odd != nil && f.odd == nil:
		f.whole.Mul(&f.whole, g.odd)
		f.odd = g.odd
	case g.odd != nil && g.odd.Cmp(f.odd) != 0:
		common := new(big.Int).GCD(nil, nil, f.odd, g.odd)
		extra := new(big.Int).Quo(g.odd, common)
		g.whole.Mul(&g.whole, common.Quo(f.odd, common))
		f.whole.Mul(&f.whole, extra)
		f.odd = extra.Mul(extra, f.odd)
	}
	if g.shift < f.shift {
		f.whole.Lsh(&f.whole, uint(f.shift-g.shift))
		f.shift = g.shift
	}
	f.whole.Add(&f.whole, g.whole.Lsh(&g.whole, uint(g.shift-f.shift)))
}

// addProduct adds a·b·2^shift to f. It changes neither.
func (f *fraction) addProduct(a, b *fraction, shift int) {
	term := fraction{shift: a.shift + b.shift + shift, odd: a.odd}
	term.whole.Mul(&a.whole, &b.whole)
	if a.odd == nil {
		term.odd = b.odd
	} else if b.odd != nil {
		term.odd = new(big.Int).Mul(a.odd, b.odd)
	}
	f.add(&term)
}

func (f *fraction) number() sdp.Number {
	if f.whole.Sign() == 0 {
		return sdp.Number{}
	}
	twos := f.whole.TrailingZeroBits()
	above, below, shift := new(big.Int).Rsh(&f.whole, twos), big.NewInt(1), f.shift+int(twos)
	if f.odd != nil {
		below.Set(f.odd)
	}
	if shift > 0 {
		above.Lsh(above, uint(shift))
	} else {
		below.Lsh(below, uint(-shift))
	}
	return sdp.Rational(new(big.Rat).SetFrac(above, below))
}

// exactSum is a sum of products without rounding.
type exactSum struct {
	centre, radius fraction
	broken         bool
}

// add adds weight·a·b, for a weight of ±1 or ±2. For intervals,
// |Δ(ab)| ≤ |a|·Δb + Δa·|b| + Δa·Δb.
func (s *exactSum) add(weight float64, a, b sdp.Number) {
	if s.broken = s.broken || !a.Finite() || !b.Finite(); s.broken {
		return
	}
	var x, y fraction
	x.setCentre(a)
	if y.setCentre(b); weight < 0 {
		y.whole.Neg(&y.whole)
	}
	shift := int(math.Abs(weight)) - 1
	if s.centre.addProduct(&x, &y, shift); a.Exact() && b.Exact() {
		return
	}
	var dx, dy fraction
	dx.setRat(a.Radius())
	dy.setRat(b.Radius())
	x.whole.Abs(&x.whole)
	y.whole.Abs(&y.whole)
	s.radius.addProduct(&x, &dy, shift)
	s.radius.addProduct(&dx, &y, shift)
	s.radius.addProduct(&dx, &dy, shift)
}

func (s *exactSum) number() sdp.Number {
	switch {
	case s == nil:
		return sdp.Number{}
	case s.broken:
		return sdp.Float(math.NaN())
	}
	return s.centre.number().Widen(s.radius.number())
}
