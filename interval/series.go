package interval

import (
	"math"
	"math/big"
)

// exp bounds eˣ.
//
// For x > 0, eˣ = (eᵗ)^(2ᵏ) with t = x/2ᵏ ≤ ½. All terms of eᵗ = Σ tⁿ/n! are
// positive, so rounding every step one way bounds a partial sum that way, and
// the terms after any with n ≥ 1 add up to less than it.
func (r rounder) exp(x *big.Float) *big.Float {
	switch {
	case x.Sign() == 0:
		return bigOne
	case x.Sign() < 0:
		return r.quo(bigOne, r.opposite().finer(guardBits).exp(negate(x)))
	case x.Cmp(integer(maxExp)) > 0:
		return r.clamp(shift(bigOne, maxExp)) // eˣ > 2ˣ is out of range
	}
	k := max(0, x.MantExp(nil)+1+int(math.Sqrt(float64(r.prec))))
	w := r.finer(guardBits + uint(k))
	t := shift(x, -k)
	sum, term := bigOne, bigOne
	for n := int64(1); !w.negligible(term, sum); n++ {
		term = w.quo(w.mul(term, t), integer(n))
		sum = w.add(sum, term)
	}
	if r.up {
		sum = w.add(sum, term)
	}
	for range k {
		sum = w.mul(sum, sum)
	}
	return r.round(sum)
}

// log bounds ln x for x ≥ 0, as ln m + k·ln 2 with x = m·2ᵏ and ¾ ≤ m < 1½.
func (r rounder) log(x *big.Float) *big.Float {
	switch {
	case x.Sign() == 0:
		return bigNegInf
	case x.IsInf():
		return bigInf
	}
	m := new(big.Float)
	k := x.MantExp(m)
	if m.Cmp(big.NewFloat(0.75)) < 0 {
		m, k = shift(m, 1), k-1
	}
	w := r.finer(guardBits)
	sum := w.logRatio(m, bigOne)
	switch {
	case k > 0:
		sum = w.add(sum, w.mul(integer(int64(k)), w.logRatio(integer(2), bigOne)))
	case k < 0:
		sum = w.add(sum, w.mul(integer(int64(-k)), w.logRatio(bigOne, integer(2))))
	}
	return r.round(sum)
}

// logRatio bounds ln(a/b) for ½ ≤ a/b ≤ 2.
//
// For a ≥ b it is 2 Σ tⁿ/n over odd n, with 0 ≤ t = (a − b)/(a + b) ≤ ⅓. The
// terms after any one add up to less than it.
func (r rounder) logRatio(a, b *big.Float) *big.Float {
	if a.Cmp(b) < 0 {
		return negate(r.opposite().logRatio(b, a))
	}
	t := r.quo(r.sub(a, b), r.opposite().add(a, b))
	square := r.mul(t, t)
	sum, term, power := t, t, t
	for n := int64(3); !r.negligible(term, sum); n += 2 {
		power = r.mul(power, square)
		term = r.quo(power, integer(n))
		sum = r.add(sum, term)
	}
	if r.up {
		sum = r.add(sum, term)
	}
	return shift(sum, 1)
}

// negligible reports whether a series may stop. It affects only the width.
func (r rounder) negligible(term, sum *big.Float) bool {
	exp := term.MantExp(nil)
	return term.Sign() == 0 || exp < sum.MantExp(nil)-int(r.prec) || exp <= 1-maxExp
}

// pow bounds xʸ = exp(y·ln x) for x ≥ 0, taking 0·∞ as 0 in the exponent.
func (r rounder) pow(x, y *big.Float) *big.Float {
	if x.Cmp(bigOne) == 0 {
		return bigOne
	}
	// xʸ = (√x)²ʸ. A rational power is an integer power of an exact root.
	for x.Sign() != 0 && !x.IsInf() && !y.IsInf() && !y.IsInt() {
		root := rounder{prec: x.MinPrec()}.sqrt(x)
		if exactSquare(root).Cmp(x) != 0 {
			break
		}
		x, y = root, shift(y, 1)
	}
	if n, acc := y.Int64(); acc == big.Exact && y.IsInt() {
		return r.powInt(x, n)
	}
	w := r.finer(2 * guardBits)
	logRounder := w
	if y.Sign() < 0 {
		logRounder = w.opposite()
	}
	return r.exp(w.mul(y, logRounder.log(x)))
}
