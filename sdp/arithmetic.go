package sdp

import (
	"math"
	"math/big"
)

// Neg returns −n.
func (n Number) Neg() Number {
	if n.rest == nil {
		return Number{head: 0 - n.head}
	}
	rest := *n.rest
	rest.tail, rest.digits = -rest.tail, -rest.digits
	if rest.centre != nil {
		rest.centre = new(big.Rat).Neg(rest.centre)
	}
	return Number{-n.head, &rest}
}

// Add returns n + m, without rounding.
func (n Number) Add(m Number) Number {
	switch {
	case n.IsZero():
		return m
	case m.IsZero():
		return n
	case n.rest == nil && m.rest == nil:
		return FromParts(n.head, m.head, 0)
	}
	return n.exactSum(m)
}

func (n Number) exactSum(m Number) Number {
	if !n.Finite() || !m.Finite() {
		return Float(math.NaN())
	}
	centre := n.Rat()
	centre.Add(centre, m.Rat())
	if n.Exact() && m.Exact() {
		return fromRats(centre, nil)
	}
	return fromRats(centre, new(big.Rat).Add(n.Radius(), m.Radius()))
}

// Sub returns n − m, without rounding.
func (n Number) Sub(m Number) Number { return n.Add(m.Neg()) }

// Mul returns n·m: exactly for exact numbers, and otherwise an interval that
// contains every product.
func (n Number) Mul(m Number) Number {
	switch {
	case !n.Finite() || !m.Finite():
		return Float(math.NaN())
	case n.IsZero() || m.IsZero():
		return Number{}
	case m.rest == nil && m.head == 1:
		return n
	case n.rest == nil && n.head == 1:
		return m
	case n.rest == nil && m.rest == nil:
		// Away from underflow, the error of a product is a binary64 number.
		if p := float64(n.head * m.head); finite(p) && math.Abs(p) > 0x1p-900 {
			return FromParts(p, math.FMA(n.head, m.head, -p), 0)
		}
	}
	a, b := n.Rat(), m.Rat()
	centre := new(big.Rat).Mul(a, b)
	if n.Exact() && m.Exact() {
		return fromRats(centre, nil)
	}
	ra, rb := n.Radius(), m.Radius()
	a.Mul(a.Abs(a), rb)            // |a|·rb
	b.Mul(b.Add(b.Abs(b), rb), ra) // (|b| + rb)·ra
	return fromRats(centre, a.Add(a, b))
}

// Widen returns n with its radius increased by the largest magnitude in r.
func (n Number) Widen(r Number) Number {
	switch {
	case r.IsZero():
		return n
	case !n.Finite() || !r.Finite():
		return Float(math.NaN())
	case n.rest == nil && r.rest == nil:
		return FromParts(n.head, 0, r.head)
	}
	extra := r.Rat()
	extra.Add(extra.Abs(extra), r.Radius())
	return fromRats(n.Rat(), extra.Add(extra, n.Radius()))
}
