package confirm

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// Costs returns a range that holds every cost: the sum of a range for each term.
func (f *Facts) Costs() qop.Range {
	total := ends{zero, zero}
	for m, x := range f.cost {
		var product ends
		a, b := f.ranges[m[0]], f.ranges[m[1]]
		if signed := f.nonnegative(m[0]) && f.nonnegative(m[1]); signed {
			if product[low] = mul(a[low], b[low]); a[high] != nil && b[high] != nil {
				product[high] = mul(a[high], b[high])
			}
		} else if m[0] == m[1] {
			product[low] = zero
		}
		for end := range total {
			if term := extreme(end, x, product); term == nil || total[end] == nil {
				total[end] = nil
			} else {
				total[end] = add(total[end], term)
			}
		}
	}
	number := func(end int) sdp.Number {
		if total[end] == nil {
			return sdp.Float(math.Inf(2*end - 1))
		}
		return sdp.Rational(total[end])
	}
	return qop.Range{Lower: number(low), Upper: number(high)}
}

// Rounding returns a function that takes a lower bound on the cost to the first value
// from there on that the cost can have, if that is a polynomial in binary rows.
func (f *Facts) Rounding() func(sdp.Number) sdp.Number {
	merged, step := quadratic{}, zero
	for m, x := range f.cost {
		if m[0] > 0 && !f.binary[m[0]] || m[1] > 0 && !f.binary[m[1]] {
			return func(x sdp.Number) sdp.Number { return x }
		} else if m[0] == m[1] {
			m[0] = 0
		}
		merged.add(m, x)
	}
	origin := merged.at([2]int{})
	delete(merged, [2]int{})
	for _, x := range merged {
		divisor := new(big.Int).GCD(nil, nil, new(big.Int).Mul(x.Num(), step.Denom()), new(big.Int).Mul(step.Num(), x.Denom()))
		step = new(big.Rat).SetFrac(divisor, new(big.Int).Mul(x.Denom(), step.Denom()))
	}
	return func(x sdp.Number) sdp.Number {
		if step.Sign() == 0 || !x.Finite() {
			return x
		}
		steps := quo(sub(x.Rat(), origin), step)
		whole, rest := new(big.Int).DivMod(steps.Num(), steps.Denom(), new(big.Int))
		whole.Add(whole, big.NewInt(int64(rest.Sign())))
		return sdp.Rational(add(origin, mul(step, new(big.Rat).SetInt(whole))))
	}
}
