package algebraic

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// String returns r as 4/9, as (11 - 5*sqrt(5))/2, or as a root of its polynomial.
func (r *Real) String() string {
	switch r.Degree() {
	case 1:
		return r.lo.RatString()
	case 2:
		return r.surd()
	}
	coefficients := make(Element, len(r.poly))
	for k, c := range r.poly {
		coefficients[k] = new(big.Rat).SetInt(c)
	}
	terms := coefficients.terms("x")
	slices.Reverse(terms)
	near := r.lo
	if centre, _, err := NewField(r).Enclose(Element{new(big.Rat), power(0)}, 80); err == nil {
		near = centre
	}
	return fmt.Sprintf("the root of %s near %s", join(terms, " "), new(big.Float).SetPrec(80).SetRat(near).Text('g', 16))
}

// Format writes e with no blanks, with the given name for α.
func (e Element) Format(alpha string) string { return join(e.terms(alpha), "") }

// terms returns the nonzero terms, each with its sign.
func (e Element) terms(alpha string) (terms []string) {
	for k, c := range e {
		text := abs(c).RatString()
		if k > 0 {
			if text += "*" + alpha; abs(c).Cmp(power(0)) == 0 {
				text = alpha
			}
		}
		if k > 1 {
			text += fmt.Sprint("^", k)
		}
		if c.Sign() != 0 {
			terms = append(terms, map[int]string{-1: "-", +1: "+"}[c.Sign()]+text)
		}
	}
	return terms
}

func join(terms []string, blank string) string {
	if len(terms) == 0 {
		return "0"
	}
	text := strings.TrimPrefix(terms[0], "+")
	for _, t := range terms[1:] {
		text += blank + t[:1] + blank + t[1:]
	}
	return text
}

// Radical returns a, b and n with r = a + b·√n, for r of degree 2. No small square divides n.
func (r *Real) Radical() (a, b *big.Rat, n *big.Int) {
	twice := new(big.Int).Lsh(r.poly[2], 1)
	a = new(big.Rat).SetFrac(new(big.Int).Neg(r.poly[1]), twice)
	n = new(big.Int).Mul(r.poly[1], r.poly[1])
	outside, n := squareFree(n.Sub(n, new(big.Int).Lsh(new(big.Int).Mul(twice, r.poly[0]), 1)))
	if r.lo.Cmp(a) < 0 { // the polynomial turns at a, so the interval lies on one side
		outside.Neg(outside)
	}
	return a, new(big.Rat).SetFrac(outside, twice), n
}

// squareFree returns s and m with n = s²m, for n > 0.
func squareFree(n *big.Int) (s, m *big.Int) {
	s, m, rest := big.NewInt(1), big.NewInt(1), new(big.Int).Set(n)
	var p, q, remainder big.Int
	for k := int64(2); k < 1<<16 && rest.Cmp(p.SetInt64(k)) >= 0; k++ {
		for odd := true; ; odd = !odd {
			if q.QuoRem(rest, &p, &remainder); remainder.Sign() != 0 {
				break
			}
			if rest.Set(&q); odd {
				m.Mul(m, &p)
			} else {
				m.Quo(m, &p)
				s.Mul(s, &p)
			}
		}
	}
	if root := new(big.Int).Sqrt(rest); q.Mul(root, root).Cmp(rest) == 0 {
		return s.Mul(s, root), m
	}
	return s, m.Mul(m, rest)
}

func (r *Real) surd() string {
	a, b, n := r.Radical()
	cleared := primitive([]*big.Rat{a, b, power(0)})
	terms := Element{new(big.Rat).SetInt(cleared[0]), new(big.Rat).SetInt(cleared[1])}.terms(fmt.Sprintf("sqrt(%v)", n))
	if len(terms) == 2 && a.Sign() < 0 && b.Sign() > 0 {
		slices.Reverse(terms)
	}
	switch text := join(terms, " "); {
	case cleared[2].BitLen() == 1:
		return text
	case len(terms) == 1:
		return fmt.Sprintf("%s/%v", text, cleared[2])
	default:
		return fmt.Sprintf("(%s)/%v", text, cleared[2])
	}
}
