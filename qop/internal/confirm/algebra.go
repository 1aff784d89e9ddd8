package confirm

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

// Rationals are shared, so none is ever changed.
var zero, one, minusOne = new(big.Rat), big.NewRat(1, 1), big.NewRat(-1, 1)

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }
func neg(x *big.Rat) *big.Rat    { return new(big.Rat).Neg(x) }

// sum holds the nonzero coefficient of each monomial.
type sum[M comparable] map[M]*big.Rat

// An affine form is in the entries of t, and a quadratic one in their products, the lesser index first. t₀ is 1.
type (
	affine    = sum[int]
	quadratic = sum[[2]int]
)

func (s sum[M]) add(m M, x *big.Rat) {
	if old := s[m]; old != nil {
		x = add(old, x)
	}
	if s[m] = x; x.Sign() == 0 {
		delete(s, m)
	}
}

func (s sum[M]) addMultiple(x *big.Rat, t sum[M]) {
	for m, y := range t {
		s.add(m, mul(x, y))
	}
}

func (s sum[M]) at(m M) *big.Rat {
	if s[m] == nil {
		return zero
	}
	return s[m]
}

func (s sum[M]) equal(t sum[M]) bool {
	return maps.EqualFunc(s, t, func(x, y *big.Rat) bool { return x.Cmp(y) == 0 })
}

func pair(a, b int) [2]int { return [2]int{min(a, b), max(a, b)} }

func addProduct(q quadratic, x *big.Rat, u, v affine) {
	for a, y := range u {
		for b, z := range v {
			q.add(pair(a, b), mul(mul(x, y), z))
		}
	}
}

func affineOf(v echelon.Vector) affine {
	u := affine{}
	for _, t := range v {
		u.add(t.Index, t.Value.Rat())
	}
	return u
}

// quadraticOf returns tᵀAt, for the upper triangle of A.
func quadraticOf(entries []sdp.Entry) quadratic {
	q := quadratic{}
	for _, e := range entries {
		x := e.Value.Rat()
		if e.Row != e.Col {
			x = add(x, x)
		}
		q.add(pair(e.Row, e.Col), x)
	}
	return q
}

// last returns the greatest index in u, or −1.
func last(u affine) int {
	greatest := -1
	for a := range u {
		greatest = max(greatest, a)
	}
	return greatest
}

// ray returns a text that only the positive multiples of u share.
func ray(u affine) string {
	var text strings.Builder
	size := new(big.Rat).Abs(u.at(last(u)))
	for _, a := range slices.Sorted(maps.Keys(u)) {
		fmt.Fprintln(&text, a, quo(u[a], size).RatString())
	}
	return text.String()
}

func negated(u affine) affine {
	v := affine{}
	v.addMultiple(minusOne, u)
	return v
}

// span holds equations in echelon form, each under its last index.
type span map[int]affine

// reduce changes u by multiples of the equations, until it is zero or its last index is that of none.
func (s span) reduce(ctx context.Context, u affine) affine {
	for a := last(u); s[a] != nil && ctx.Err() == nil; a = last(u) {
		u.addMultiple(neg(quo(u[a], s[a][a])), s[a])
	}
	return u
}

func newSpan(ctx context.Context, equations []affine) span {
	s := span{}
	for _, k := range equations {
		if k = s.reduce(ctx, maps.Clone(k)); len(k) > 0 {
			s[last(k)] = k
		}
	}
	return s
}

// divides reports whether q, which it uses up, is a sum of multiples of the equations.
func (s span) divides(ctx context.Context, q quadratic) bool {
	for len(q) > 0 && ctx.Err() == nil {
		a, factor := -1, affine{}
		for m := range q {
			if s[m[1]] != nil {
				a = max(a, m[1])
			}
			if s[m[0]] != nil {
				a = max(a, m[0])
			}
		}
		if a < 0 {
			return false
		}
		for m, x := range q {
			if m[0] == a || m[1] == a {
				factor[m[0]+m[1]-a] = x
			}
		}
		addProduct(q, quo(minusOne, s[a][a]), s[a], factor)
	}
	return len(q) == 0
}
