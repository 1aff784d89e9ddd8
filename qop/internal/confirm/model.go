package confirm

import (
	"context"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// Model confirms that Y = ttᵀ is of the literal model's form BXBᵀ, has the cost as its objective, and meets the
// constraints and signs that have multipliers. m is the model before it was made literal.
func Model(ctx context.Context, p *qop.Problem, m, literal *lift.Model, multipliers []float64, signs []sdp.Entry) error {
	f, err := Standard(ctx, p, &literal.Standard)
	if f == nil {
		return err
	}
	for _, e := range signs {
		if !f.Conflict(e.Row, e.Col) && (e.Value.Sign() < 0 || !f.nonnegative(e.Row) || !f.nonnegative(e.Col)) && !e.Value.IsZero() {
			return fault(ctx, "the sign of entry (%d, %d) does not follow", e.Row, e.Col)
		}
	}
	if m.Formulation.Shape == qop.Theta {
		return f.theta(ctx, literal, multipliers)
	}
	equations := newSpan(ctx, f.equations)
	for a := range literal.Rows {
		u := affine{a: minusOne}
		for _, t := range literal.Basis[a] {
			u.add(literal.Kept[t.Index], t.Value.Rat())
		}
		if len(equations.reduce(ctx, u)) > 0 {
			return fault(ctx, "row %d of its basis does not follow", a)
		}
	}
	differ := func(before, after quadratic) bool { // by more than multiples of the equations
		after.addMultiple(minusOne, before)
		return !equations.divides(ctx, after)
	}
	penalty := quadraticOf(m.Objective)
	if penalty.addMultiple(minusOne, f.cost); len(f.simplified(penalty)) > 0 {
		for _, k := range f.equations {
			addProduct(penalty, neg(new(big.Rat).SetFloat64(m.Formulation.Penalty)), k, k)
		}
	}
	if len(f.simplified(penalty)) > 0 || differ(quadraticOf(m.Objective), quadraticOf(literal.Objective)) {
		return fault(ctx, "its objective is not the cost")
	}
	for i, y := range multipliers {
		if y == 0 {
			continue
		}
		before := quadratic{}
		if i < len(m.Constraints) {
			before = excess(m.Constraints[i])
		}
		c := literal.Constraints[i]
		holds := c.AtMost && y < 0 && f.neverPositive(before) || slices.ContainsFunc(f.quadrics, before.equal) || equations.divides(ctx, f.simplified(before))
		if !holds || differ(before, excess(c)) {
			return fault(ctx, "constraint %d does not follow", i+1)
		}
	}
	return ctx.Err()
}

// excess returns a constraint's left side less its right.
func excess(c lift.Constraint) quadratic {
	q := quadraticOf(c.Entries)
	q.add([2]int{}, neg(c.RHS.Rat()))
	return q
}

// neverPositive takes a constant plus positive multiples of squares. Only one row of a group is not zero.
func (f *Facts) neverPositive(q quadratic) bool {
	q = maps.Clone(q)
	most := zero
	for _, group := range f.groups {
		greatest := zero
		for _, a := range group {
			if x := q.at(pair(a, a)); x.Cmp(greatest) > 0 {
				greatest = x
			}
			delete(q, pair(a, a))
		}
		most = add(most, greatest)
	}
	for m, x := range q {
		reach := f.ranges[m[0]][high]
		if m[0] != m[1] || reach == nil || !f.nonnegative(m[0]) || m[0] > 0 && x.Sign() < 0 {
			return false
		}
		most = add(most, mul(x, mul(reach, reach)))
	}
	return most.Sign() <= 0
}

// theta confirms that the cost is c − w·Σtₐ over binary rows, with w ≥ 0, and that the model minimises
// ⟨cI − wJ, Y⟩ with trace Y = 1. Then t ≠ 0 lifts to ttᵀ/Σt, and any unit vector is no worse than t = 0.
func (f *Facts) theta(ctx context.Context, m *lift.Model, multipliers []float64) error {
	c, w := f.cost.at([2]int{}), neg(f.cost.at(pair(0, 1)))
	cost, objective, trace, ones := quadratic{}, quadratic{}, quadratic{}, affine{}
	cost.add([2]int{}, c)
	for a := 1; a < len(m.Rows); a++ {
		if !f.binary[a] || !affineOf(m.Basis[a]).equal(affine{a - 1: one}) {
			return fault(ctx, "row %d does not suit the shape theta", a)
		}
		cost.add(pair(0, a), neg(w))
		trace[pair(a, a)], ones[a] = one, one
	}
	objective.addMultiple(c, trace)
	addProduct(objective, neg(w), ones, ones)
	built := quadraticOf(m.Objective)
	for _, q := range []quadratic{objective, built} { // a penalty may change those terms
		maps.DeleteFunc(q, func(m [2]int, _ *big.Rat) bool { return f.Conflict(m[0], m[1]) })
	}
	if w.Sign() <= 0 || len(m.Basis[0]) > 0 || len(m.Kept) != len(ones) || len(f.quadrics) > 0 || !cost.equal(f.cost) || !objective.equal(built) {
		return fault(ctx, "its objective is not that of a stable set")
	}
	for i, y := range multipliers {
		if c := m.Constraints[i]; y != 0 && (!trace.equal(quadraticOf(c.Entries)) || c.RHS.Rat().Cmp(one) != 0) {
			return fault(ctx, "constraint %d is not the trace", i+1)
		}
	}
	return nil
}
