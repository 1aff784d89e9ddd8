package sdp

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

const (
	// longDecimal is the number of significant digits from which a decimal may be a rounded fraction.
	longDecimal = 10
	// binaryDigits is the number of digits that tells all binary64 numbers apart.
	binaryDigits = 17
	// rarity says what a far shorter fraction is: p/q within u of a number, with
	// rarity·q²·u ≤ 1. Fewer than one random number in rarity has one.
	rarity = 100_000
)

// ParseRationalized is like [ParseNumber], but reads a decimal of ten or more
// significant digits as the simplest fraction p/q within u of it, provided that
// q²u ≤ 10⁻⁵. u is one unit of the last digit typed or, for up to 17 digits, of
// binary64's last place if that is larger. changed reports that the result is not
// the value of s.
func ParseRationalized(s string) (n Number, changed bool, err error) {
	n, err = ParseNumber(s)
	if err != nil || n.IsZero() {
		return n, false, err
	}
	n, changed = n.simplify(lastUnit(s, n))
	return n, changed, nil
}

// Rationalize returns what [ParseRationalized] makes of the shortest decimal for n.
// A binary64 number counts as the shortest decimal that rounds to it, and is always
// allowed its last place, so that Float(0.1) becomes one tenth.
func (n Number) Rationalize() (simple Number, changed bool) {
	switch {
	case !n.Exact() || n.rest == nil && n.head == math.Trunc(n.head):
		return n, false
	case n.rest == nil:
		unit := lastUnit(strconv.FormatFloat(n.head, 'e', -1, 64), n)
		if unit == nil {
			unit = lastPlace(n.head)
		}
		return n.simplify(unit)
	}
	text, _ := n.Decimal()
	return n.simplify(lastUnit(text, n))
}

// Rationalize returns a copy of p with [Number.Rationalize] applied to each number,
// and how many of them changed. It is another problem than p, unless none did.
func (p *Problem) Rationalize() (simple *Problem, changed int) {
	type outcome struct {
		value   Number
		changed bool
	}
	seen := map[Number]outcome{} // readers share the storage of repeated values
	apply := func(n *Number) {
		o, ok := seen[*n]
		if !ok {
			if o.value, o.changed = n.Rationalize(); len(seen) < 1<<16 {
				seen[*n] = o
			}
		}
		if *n = o.value; o.changed {
			changed++
		}
	}
	applyAll := func(entries []Entry) []Entry {
		entries = slices.Clone(entries)
		for i := range entries {
			apply(&entries[i].Value)
		}
		return entries
	}
	q := *p
	q.Blocks, q.Objective, q.Constraints = slices.Clone(p.Blocks), applyAll(p.Objective), slices.Clone(p.Constraints)
	apply(&q.Offset)
	for i, c := range q.Constraints {
		q.Constraints[i].Entries = applyAll(c.Entries)
		apply(&q.Constraints[i].RHS)
	}
	return &q, changed
}

// lastUnit returns how far n, typed as text, may be from what was meant, or nil
// unless text is a long decimal.
func lastUnit(text string, n Number) *big.Rat {
	_, whole, fraction, power, ok := splitDecimal(text)
	digits := len(strings.TrimLeft(whole+fraction, "0"))
	if !ok || digits < longDecimal || digits > MaxDigits {
		return nil
	}
	unit := decimalRat(big.NewInt(1), power-len(fraction))
	if place := lastPlace(n.head); digits <= binaryDigits && place != nil && place.Cmp(unit) > 0 {
		return place
	}
	return unit
}

// lastPlace returns the distance from |x| to the next binary64 number, or nil if there is none.
func lastPlace(x float64) *big.Rat { return floatRat(above(math.Abs(x)) - math.Abs(x)) }

// simplify returns the simplest fraction within unit of n, if it is far shorter.
func (n Number) simplify(unit *big.Rat) (simple Number, changed bool) {
	if unit == nil {
		return n, false
	}
	x := n.Rat()
	size := new(big.Rat).Abs(x)
	if size.Cmp(unit) <= 0 {
		return n, false
	}
	limit := new(big.Int).Mul(unit.Num(), big.NewInt(rarity))
	limit.Sqrt(limit.Quo(unit.Denom(), limit))
	r := simplest(new(big.Rat).Sub(size, unit), new(big.Rat).Add(size, unit), limit)
	if r == nil || r.Cmp(size) == 0 {
		return n, false
	}
	if x.Sign() < 0 {
		r.Neg(r)
	}
	return fromRats(r, nil), true
}

// simplest returns the fraction of least denominator in [lo, hi], for 0 < lo ≤ hi,
// or nil if that denominator exceeds limit. It follows the continued fraction that
// the ends share.
func simplest(lo, hi *big.Rat, limit *big.Int) *big.Rat {
	a, b := new(big.Int).Set(lo.Num()), new(big.Int).Set(lo.Denom()) // lo = a/b
	c, d := new(big.Int).Set(hi.Num()), new(big.Int).Set(hi.Denom()) // hi = c/d
	p, q, oldP, oldQ := big.NewInt(1), big.NewInt(0), big.NewInt(0), big.NewInt(1)
	term, product := new(big.Int), new(big.Int)
	for {
		term.QuoRem(a, b, a)
		c.Sub(c, product.Mul(term, d))
		last := a.Sign() == 0 || c.Cmp(d) >= 0 // an integer lies in the interval
		if last && a.Sign() != 0 {
			term.Add(term, big.NewInt(1))
		}
		p, oldP = oldP.Add(oldP, product.Mul(term, p)), p
		q, oldQ = oldQ.Add(oldQ, product.Mul(term, q)), q
		switch {
		case q.Cmp(limit) > 0:
			return nil
		case last:
			return new(big.Rat).SetFrac(p, q)
		}
		a, b, c, d = d, c, b, a
	}
}
