// Package exponential gives the referee the exponential cone and its dual, in integer
// and rational arithmetic.
package exponential

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/internal/referee"
)

// Cone is the closure of {(a, b, c) : b > 0, a ≥ b·exp(c/b)} or, if Dual is set, its dual.
type Cone struct{ Dual bool }

// Holds implements referee.OtherCone, with the cube around the ball. A positive shift counts as 0.
//
// (a, b, c) is in the dual cone exactly if (a, −c, c − b) is in the exponential one. Both
// cones are convex, so a box is inside if its corners are. Both hold (1, 0, 0), the first
// holds (0, 0, −1) and the second (0, 1, 0), so two corners decide.
func (cone Cone) Holds(ctx context.Context, side referee.Side, k int, centre, radius referee.Vector, shift *big.Rat) bool {
	var low, high [3]*big.Rat
	for i := range low {
		cell := referee.Cell{Block: k, Row: i, Col: i}
		reach := new(big.Rat).Set(radius.At(cell))
		if shift.Sign() < 0 {
			reach.Sub(reach, shift)
		}
		low[i], high[i] = new(big.Rat).Sub(centre.At(cell), reach), new(big.Rat).Add(centre.At(cell), reach)
	}
	if cone.Dual == (side == referee.LMI) {
		return contains(ctx, low[0], low[1], high[2]) && contains(ctx, low[0], high[1], high[2])
	}
	dual := func(a, b, c *big.Rat) bool { return contains(ctx, a, new(big.Rat).Neg(c), new(big.Rat).Sub(c, b)) }
	return dual(low[0], low[1], low[2]) && dual(low[0], low[1], high[2])
}

// maxBits limits the precision of an exponential. It is above what any witness can state.
const maxBits = 1 << 15

// contains returns true only if (a, b, c) is in the exponential cone.
func contains(ctx context.Context, a, b, c *big.Rat) bool {
	if b.Sign() <= 0 || a.Sign() <= 0 {
		return b.Sign() == 0 && a.Sign() >= 0 && c.Sign() <= 0
	}
	// The question is whether eᵗ ≤ q, where 2⁻ⁿ < q < 2ⁿ.
	q, t := new(big.Rat).Quo(a, b), new(big.Rat).Quo(c, b)
	size, n := new(big.Rat).Abs(t), big.NewRat(int64(max(q.Num().BitLen(), q.Denom().BitLen())), 1)
	if size.Cmp(n) >= 0 {
		return t.Sign() < 0
	}
	if t.Sign() < 0 { // then it is whether e^|t| ≥ 1/q
		q.Inv(q)
	}
	for bits := uint(128); bits <= maxBits && ctx.Err() == nil; bits *= 2 {
		if exp(size, bits, true).Cmp(q) <= 0 {
			return t.Sign() >= 0
		}
		if exp(size, bits, false).Cmp(q) >= 0 {
			return t.Sign() < 0
		}
	}
	return false
}

// exp bounds eᵗ from above or from below, for t ≥ 0, in multiples of 2^−bits.
//
// eᵗ is the 2ᵏ-th power of Σ sⁿ/n!, with s = t/2ᵏ ≤ ½. Every quantity is positive, so
// rounding each step one way bounds the result that way. The terms after any with n ≥ 1
// add up to at most that term.
func exp(t *big.Rat, bits uint, above bool) *big.Rat {
	one := big.NewInt(1)
	unit := new(big.Int).Lsh(one, bits)
	ratio := func(x, y, divisor *big.Int) *big.Int {
		quotient, rest := new(big.Int).QuoRem(new(big.Int).Mul(x, y), divisor, new(big.Int))
		if above && rest.Sign() > 0 {
			quotient.Add(quotient, one)
		}
		return quotient
	}
	k := uint(max(0, t.Num().BitLen()-t.Denom().BitLen()+2)) + min(bits/16, 64)
	s := ratio(t.Num(), unit, new(big.Int).Lsh(t.Denom(), k))
	sum, term := new(big.Int).Set(unit), unit
	for n := int64(1); term.Cmp(one) > 0; n++ {
		term = ratio(term, s, new(big.Int).Mul(unit, big.NewInt(n)))
		sum.Add(sum, term)
	}
	if above {
		sum.Add(sum, term)
	}
	for range k {
		sum = ratio(sum, sum, unit)
	}
	return new(big.Rat).SetFrac(sum, unit)
}
