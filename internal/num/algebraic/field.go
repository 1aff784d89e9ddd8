package algebraic

import (
	"errors"
	"math/big"
	"slices"
)

// Element is Σ eₖαᵏ, with fewer terms than its field's degree; nil is 0. Elements share
// their coefficients, so none is ever changed.
type Element []*big.Rat

// At returns the coefficient of αᵏ.
func (e Element) At(k int) *big.Rat {
	if k < len(e) {
		return e[k]
	}
	return new(big.Rat)
}

// IsZero reports whether every coefficient is 0.
func (e Element) IsZero() bool {
	return !slices.ContainsFunc(e, func(c *big.Rat) bool { return c.Sign() != 0 })
}

// IsRational reports whether every coefficient but the first is 0.
func (e Element) IsRational() bool { return len(e) == 0 || e[1:].IsZero() }

// Field is ℚ(α). It remembers how far it has refined α, so it is not safe for concurrent use.
type Field struct {
	root *Real
	// Each αᵏ lies within radii[k] of centres[k], from an interval no wider than 2^−bits.
	centres, radii []*big.Rat
	bits           int
}

// NewField returns ℚ(α).
func NewField(alpha *Real) *Field { return &Field{root: alpha} }

// Rationals returns ℚ.
func Rationals() *Field { return NewField(Rational(new(big.Rat))) }

// Generator returns α.
func (f *Field) Generator() *Real { return f.root }

// Degree returns the degree of α's polynomial.
func (f *Field) Degree() int { return f.root.Degree() }

// Sum adds up products of elements. The zero value is 0.
type Sum struct{ terms []*fraction }

// fraction is not reduced. Its denominator soon becomes a multiple of every term's, and
// from then on no GCD is needed.
type fraction struct{ num, den big.Int }

// Add adds a·b.
func (s *Sum) Add(a, b Element) {
	var den, q, r big.Int
	for i, x := range a {
		for j, y := range b {
			if x.Sign() == 0 || y.Sign() == 0 {
				continue
			}
			for len(s.terms) <= i+j {
				s.terms = append(s.terms, &fraction{den: *big.NewInt(1)})
			}
			t := s.terms[i+j]
			if q.QuoRem(&t.den, den.Mul(x.Denom(), y.Denom()), &r); r.Sign() != 0 {
				missing := new(big.Int).GCD(nil, nil, &t.den, &den)
				t.num.Mul(&t.num, missing.Quo(&den, missing))
				q.Quo(t.den.Mul(&t.den, missing), &den)
			}
			t.num.Add(&t.num, r.Mul(den.Mul(x.Num(), y.Num()), &q))
		}
	}
}

// Total returns the sum, reduced by α's polynomial.
func (f *Field) Total(s *Sum) Element {
	e, poly := make(Element, len(s.terms)), f.root.poly
	for k, t := range s.terms {
		e[k] = new(big.Rat).SetFrac(&t.num, &t.den)
	}
	for d := f.Degree(); len(e) > d; e = e[:len(e)-1] {
		factor := quo(e[len(e)-1], new(big.Rat).SetInt(poly[d]))
		for k, c := range poly[:d] {
			at := e[len(e)-1-d+k]
			at.Sub(at, mul(factor, new(big.Rat).SetInt(c)))
		}
	}
	return e
}

// Mul returns a·b.
func (f *Field) Mul(a, b Element) Element {
	var s Sum
	s.Add(a, b)
	return f.Total(&s)
}

// refine encloses the powers of α. If |α − c| ≤ r, then |αᵏ − cᵏ| ≤ (|c| + r)ᵏ − |c|ᵏ.
func (f *Field) refine(bits int) {
	f.root, f.bits = f.root.refined(bits), bits
	c := f.root.lo
	outer := add(abs(c), sub(f.root.hi, c))
	f.centres, f.radii = nil, nil
	for centre, most := power(0), power(0); len(f.centres) < f.Degree(); centre, most = mul(centre, c), mul(most, outer) {
		f.centres, f.radii = append(f.centres, centre), append(f.radii, sub(most, abs(centre)))
	}
}

var errUndecided = errors.New("a number of the field is too close to zero to be told from it")

// Enclose returns an interval that holds e, with radius ≤ |centre|·2^−bits.
func (f *Field) Enclose(e Element, bits int) (centre, radius *big.Rat, err error) {
	if e.IsRational() {
		return new(big.Rat).Set(e.At(0)), new(big.Rat), nil
	}
	if f.bits == 0 {
		f.refine(256)
	}
	for {
		var c, r Sum
		for k, x := range e {
			c.Add(Element{x}, f.centres[k:k+1])
			r.Add(Element{abs(x)}, f.radii[k:k+1])
		}
		if centre, radius = f.Total(&c).At(0), f.Total(&r).At(0); mul(radius, power(bits)).Cmp(abs(centre)) <= 0 {
			return centre, radius, nil
		}
		if f.bits >= maxBits {
			return nil, nil, errUndecided
		}
		f.refine(2 * f.bits)
	}
}

// Nonnegative returns true only if e ≥ 0.
func (f *Field) Nonnegative(e Element) bool {
	centre, _, err := f.Enclose(e, 1)
	return err == nil && centre.Sign() >= 0
}

// Real returns e as a number of its own. If α's polynomial is irreducible, that of the
// result is its minimal polynomial.
func (f *Field) Real(e Element) (*Real, error) {
	if e.IsRational() {
		return Rational(e.At(0)), nil
	}
	poly := f.annihilator(e)
	for bits := 32; bits <= maxBits/2; bits *= 2 {
		centre, radius, err := f.Enclose(e, bits)
		if err != nil {
			return nil, err
		}
		// Root finds one root in the interval, and e is a root in it.
		if r, err := Root(poly, sub(centre, radius), add(centre, radius)); err == nil {
			return r, nil
		}
	}
	return nil, errNotIsolated
}

// annihilator returns the first linear relation among 1, e, e², …
func (f *Field) annihilator(e Element) []*big.Rat {
	d := f.Degree()
	var rows []Element // each holds an element, and then its coefficients on the powers of e
	var pivots []int
	for k, next := 0, (Element{power(0)}); ; k, next = k+1, f.Mul(next, e) {
		row := make(Element, 2*d+1)
		for j := range row {
			row[j] = next.At(j)
		}
		row[d+k] = power(0)
		for i, earlier := range rows {
			factor := quo(row[pivots[i]], earlier[pivots[i]])
			for j := range row {
				row[j] = sub(row[j], mul(factor, earlier[j]))
			}
		}
		pivot := slices.IndexFunc(row[:d], func(x *big.Rat) bool { return x.Sign() != 0 })
		if pivot < 0 {
			return row[d : d+k+1]
		}
		rows, pivots = append(rows, row), append(pivots, pivot)
	}
}
