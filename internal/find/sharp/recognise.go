package sharp

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
)

const (
	// MaxDegree is the largest degree of a field that is sought.
	MaxDegree = 12
	// bitsPerDegree is the least accuracy that is worth a search, for each degree.
	bitsPerDegree = 16
)

// recogniser names numbers that are known to a given number of bits, in the smallest field that holds them all.
type recogniser struct {
	floats
	accuracy int
	field    *algebraic.Field
	powers   []*big.Float // of the field's generator
}

func (r *recogniser) adopt(f *algebraic.Field) {
	alpha, _ := f.Generator().Interval(int(r.bits))
	r.field, r.powers = f, []*big.Float{big.NewFloat(1)}
	for len(r.powers) < f.Degree() {
		r.powers = append(r.powers, r.mul(r.powers[len(r.powers)-1], r.rat(alpha)))
	}
}

// budget is the number of bits that a formula may take. The rest confirm it.
func (r *recogniser) budget() int { return r.accuracy - max(6, r.accuracy/8) }

// all returns the numbers in one field, or nil. It tries the hint before it looks for a field of its own.
func (r *recogniser) all(ctx context.Context, numbers []*big.Float, hint *algebraic.Field) []algebraic.Element {
	r.adopt(algebraic.Rationals())
	found, known := make([]algebraic.Element, len(numbers)), map[string]algebraic.Element{}
	for i := 0; i < len(numbers); i++ {
		if ctx.Err() != nil {
			return nil
		}
		x := numbers[i]
		key := string(r.fixed(x).Append(nil, 32))
		if known[key] == nil {
			known[key] = r.element(ctx, x)
		}
		if found[i] = known[key]; found[i] != nil {
			continue
		}
		if hint != nil && hint.Degree() > 1 {
			if r.adopt(hint); r.element(ctx, x) == nil {
				r.adopt(algebraic.Rationals())
			}
		}
		if (hint == nil || r.field != hint) && !r.extend(ctx, x) {
			return nil
		}
		i, hint = -1, nil
		clear(known)
	}
	return found
}

// fixed returns x in units of the accuracy.
func (r *recogniser) fixed(x *big.Float) *big.Int {
	n, _ := r.zero().SetMantExp(x, r.accuracy).Int(nil)
	return n
}

func (r *recogniser) element(ctx context.Context, x *big.Float) algebraic.Element {
	if q := r.fraction(x); q != nil {
		return algebraic.Element{q}
	}
	if r.field.Degree() == 1 {
		return nil
	}
	c := r.relation(ctx, append([]*big.Float{x}, r.powers...))
	if c == nil || c[0].Sign() == 0 {
		return nil
	}
	var e algebraic.Element
	for _, n := range c[1:] {
		e = append(e, new(big.Rat).SetFrac(n.Neg(n), c[0]))
	}
	return e
}

// fraction returns the first convergent of x that is within the accuracy, if it is short.
func (r *recogniser) fraction(x *big.Float) *big.Rat {
	unit := new(big.Int).Lsh(big.NewInt(1), uint(r.accuracy))
	// Each remainder is ±(q·x − p)·unit for a convergent p/q.
	before, remainder := new(big.Int).Abs(r.fixed(x)), new(big.Int).Set(unit)
	p0, q0, p, q := new(big.Int), big.NewInt(1), big.NewInt(1), new(big.Int)
	for quotient := new(big.Int); 2*q.BitLen() <= r.budget(); {
		if q.Sign() > 0 && remainder.Cmp(new(big.Int).Lsh(q, 1)) <= 0 {
			if x.Sign() < 0 {
				p.Neg(p)
			}
			return new(big.Rat).SetFrac(p, q)
		}
		quotient.QuoRem(before, remainder, before)
		before, remainder = remainder, before
		p0, q0, p, q = p, q, p0.Add(p0, times(quotient, p)), q0.Add(q0, times(quotient, q))
	}
	return nil
}

// relation returns small integers c, not all zero, with Σ cᵢxᵢ ≈ 0, or nil.
func (r *recogniser) relation(ctx context.Context, x []*big.Float) []*big.Int {
	n := len(x)
	vectors := make([][]*big.Int, n)
	for i := range vectors {
		for range n {
			vectors[i] = append(vectors[i], new(big.Int))
		}
		vectors[i][i].SetInt64(1)
		vectors[i] = append(vectors[i], r.fixed(x[i]))
	}
	short := shortVector(ctx, vectors)
	if slices.ContainsFunc(short, func(c *big.Int) bool { return n*c.BitLen() > r.budget() }) {
		return nil
	}
	return short[:n]
}

// extend moves to a field of higher degree that holds x too.
func (r *recogniser) extend(ctx context.Context, x *big.Float) bool {
	generators := []*big.Float{x}
	if r.field.Degree() > 1 {
		generators = append(generators, r.add(x, r.powers[1]), r.add(r.add(x, x), r.powers[1]))
	}
	for _, g := range generators {
		if alpha := r.root(ctx, g); alpha != nil && alpha.Degree() > r.field.Degree() && alpha.Degree()%r.field.Degree() == 0 {
			if alpha.Degree() == 2 {
				_, _, n := alpha.Radical()
				if n.BitLen() == 1 {
					return false
				}
				alpha = algebraic.Sqrt(n)
			}
			r.adopt(algebraic.NewField(alpha))
			return true
		}
	}
	return false
}

// root returns x as a root of the polynomial of least degree that it seems to satisfy, or nil.
func (r *recogniser) root(ctx context.Context, x *big.Float) *algebraic.Real {
	powers := []*big.Float{big.NewFloat(1)}
	for len(powers) <= min(MaxDegree, r.accuracy/bitsPerDegree) {
		powers = append(powers, r.mul(powers[len(powers)-1], x))
	}
	for degree := 2; degree < len(powers); degree++ {
		const early = 5 // from here on, one search at the highest degree decides whether to go on
		if degree == early && r.relation(ctx, powers) == nil {
			return nil
		}
		var poly []*big.Rat
		for _, c := range r.relation(ctx, powers[:degree+1]) {
			poly = append(poly, new(big.Rat).SetInt(c))
		}
		for bits := 8; bits < r.accuracy && poly != nil; bits *= 2 {
			near, _ := r.zero().SetMantExp(x, bits).Int(nil)
			end := func(step int64) *big.Rat {
				return new(big.Rat).SetFrac(new(big.Int).Add(near, big.NewInt(step)), new(big.Int).Lsh(big.NewInt(1), uint(bits)))
			}
			if alpha, err := algebraic.Root(poly, end(-2), end(+2)); err == nil {
				return alpha
			}
		}
	}
	return nil
}
