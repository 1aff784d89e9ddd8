// Package algebraic is exact arithmetic with real algebraic numbers: a [Real] is one
// such number, and a [Field] computes with polynomials in it.
//
// Nothing here needs a polynomial to be irreducible. If one is not, an answer may be
// withheld, but none is wrong.
package algebraic

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// Limits, which keep every operation short.
const (
	// MaxDegree is the largest degree of a polynomial.
	MaxDegree = 16
	// maxBits is the most bits to which a root is refined.
	maxBits = 1 << 13
)

// Real is the one root of an integer polynomial in an interval. It is immutable.
type Real struct {
	// poly has no common factor and a positive last coefficient. It is strictly monotone from lo to hi.
	poly   []*big.Int
	lo, hi *big.Rat
}

// Rational returns x as a Real.
func Rational(x *big.Rat) *Real {
	x = new(big.Rat).Set(x)
	return &Real{[]*big.Int{new(big.Int).Neg(x.Num()), x.Denom()}, x, x}
}

var errNotIsolated = errors.New("the interval is not proved to hold exactly one root of the polynomial")

// Root returns the root of a polynomial, given from the constant term up, from lo to hi.
// It fails unless the polynomial changes sign there and is proved monotone.
func Root(coefficients []*big.Rat, lo, hi *big.Rat) (*Real, error) {
	if d := len(coefficients) - 1; d < 1 || d > MaxDegree || coefficients[d].Sign() == 0 {
		return nil, fmt.Errorf("the polynomial must have a degree from 1 to %d", MaxDegree)
	}
	r := &Real{primitive(coefficients), new(big.Rat).Set(lo), new(big.Rat).Set(hi)}
	if lo.Cmp(hi) > 0 || r.signAt(lo)*r.signAt(hi) > 0 || !r.monotone(lo, hi) {
		return nil, errNotIsolated
	}
	if len(r.poly) == 2 {
		return Rational(new(big.Rat).SetFrac(new(big.Int).Neg(r.poly[0]), r.poly[1])), nil
	}
	return r, nil
}

// primitive returns the multiple with coprime integer coefficients, the last one positive.
func primitive(coefficients []*big.Rat) []*big.Int {
	den, content, out := big.NewInt(1), new(big.Int), make([]*big.Int, len(coefficients))
	for _, c := range coefficients {
		den.Mul(den, new(big.Int).Quo(c.Denom(), new(big.Int).GCD(nil, nil, den, c.Denom())))
	}
	for k, c := range coefficients {
		out[k] = new(big.Int).Quo(den, c.Denom())
		content.GCD(nil, nil, content, out[k].Mul(out[k], c.Num()))
	}
	if out[len(out)-1].Sign() < 0 {
		content.Neg(content)
	}
	for _, c := range out {
		c.Quo(c, content)
	}
	return out
}

func (r *Real) signAt(x *big.Rat) int { return signAt(r.poly, x.Num(), x.Denom()) }

// signAt returns the sign of a polynomial at num/den, for den > 0.
func signAt(poly []*big.Int, num, den *big.Int) int {
	value, power := new(big.Int), big.NewInt(1)
	for _, c := range slices.Backward(poly) {
		value.Add(value.Mul(value, num), new(big.Int).Mul(c, power))
		power.Mul(power, den)
	}
	return value.Sign()
}

// monotone returns true only if the derivative has no zero from lo to hi.
func (r *Real) monotone(lo, hi *big.Rat) bool {
	least, most := new(big.Rat), new(big.Rat)
	for k := len(r.poly) - 1; k > 0; k-- {
		products := []*big.Rat{mul(least, lo), mul(least, hi), mul(most, lo), mul(most, hi)}
		c := new(big.Rat).SetInt(new(big.Int).Mul(r.poly[k], big.NewInt(int64(k))))
		least, most = add(slices.MinFunc(products, (*big.Rat).Cmp), c), add(slices.MaxFunc(products, (*big.Rat).Cmp), c)
	}
	return least.Sign()*most.Sign() > 0
}

// refined returns the same number with an interval no wider than 2^−bits.
func (r *Real) refined(bits int) *Real {
	if sub(r.hi, r.lo).Cmp(power(-bits)) <= 0 {
		return r
	}
	// Bisect on the multiples of 2^−bits, keeping a/unit ≤ root ≤ b/unit.
	unit, rising := new(big.Int).Lsh(big.NewInt(1), uint(bits)), r.signAt(r.hi)-r.signAt(r.lo)
	floor := func(x *big.Rat) *big.Int { return new(big.Int).Div(new(big.Int).Mul(x.Num(), unit), x.Denom()) }
	a, b := floor(r.lo), floor(neg(r.hi))
	b.Neg(b)
	for {
		middle := new(big.Int).Add(a, b)
		if middle.Rsh(middle, 1).Cmp(a) == 0 {
			break
		}
		if signAt(r.poly, middle, unit)*rising < 0 {
			a = middle
		} else {
			b = middle
		}
	}
	lo, hi := new(big.Rat).SetFrac(a, unit), new(big.Rat).SetFrac(b, unit)
	return &Real{r.poly, slices.MaxFunc([]*big.Rat{lo, r.lo}, (*big.Rat).Cmp), slices.MinFunc([]*big.Rat{hi, r.hi}, (*big.Rat).Cmp)}
}

// Interval returns ends, at most 2^−bits apart, between which r is the one root.
func (r *Real) Interval(bits int) (lo, hi *big.Rat) {
	r = r.refined(bits)
	return new(big.Rat).Set(r.lo), new(big.Rat).Set(r.hi)
}

// Degree returns the degree of the polynomial.
func (r *Real) Degree() int { return len(r.poly) - 1 }

// Polynomial returns the coefficients from the constant term up. They have no common
// factor, and the last is positive.
func (r *Real) Polynomial() []*big.Int {
	out := make([]*big.Int, len(r.poly))
	for k, c := range r.poly {
		out[k] = new(big.Int).Set(c)
	}
	return out
}

// Rat returns r if its degree is 1, and otherwise nil.
func (r *Real) Rat() *big.Rat {
	if r.Degree() > 1 {
		return nil
	}
	return new(big.Rat).Set(r.lo)
}

// Neg returns −r.
func (r *Real) Neg() *Real {
	poly := r.Polynomial()
	for k := len(poly) - 2; k >= 0; k -= 2 {
		poly[k].Neg(poly[k])
	}
	return &Real{poly, neg(r.hi), neg(r.lo)}
}

// Compare returns the sign of r − s, if it can decide it. It cannot for numbers that
// agree to thousands of digits and have different polynomials.
func (r *Real) Compare(s *Real) (sign int, decided bool) {
	if r.Degree() == 1 && s.Degree() == 1 {
		return r.lo.Cmp(s.lo), true
	}
	same := slices.EqualFunc(r.poly, s.poly, func(a, b *big.Int) bool { return a.Cmp(b) == 0 })
	for bits := 64; bits <= maxBits; bits *= 2 {
		switch r, s = r.refined(bits), s.refined(bits); {
		case r.hi.Cmp(s.lo) < 0:
			return -1, true
		case s.hi.Cmp(r.lo) < 0:
			return +1, true
		case same: // strictly monotone on two intervals that meet, it has one root in their union
			return 0, true
		}
	}
	return 0, false
}

// AtMost returns true only if r ≤ s.
func (r *Real) AtMost(s *Real) bool {
	sign, decided := r.Compare(s)
	return decided && sign <= 0
}

// Equal returns true only if r = s.
func (r *Real) Equal(s *Real) bool {
	sign, decided := r.Compare(s)
	return decided && sign == 0
}

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }
func neg(x *big.Rat) *big.Rat    { return new(big.Rat).Neg(x) }
func abs(x *big.Rat) *big.Rat    { return new(big.Rat).Abs(x) }

// power returns 2ᵉ.
func power(e int) *big.Rat {
	one := big.NewInt(1)
	return new(big.Rat).SetFrac(new(big.Int).Lsh(one, uint(max(e, 0))), new(big.Int).Lsh(one, uint(max(-e, 0))))
}
