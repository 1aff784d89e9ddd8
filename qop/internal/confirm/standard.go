// Package confirm checks what package lift has built against the problem as it is stated,
// for the exact checker. It reads the builders' results as data, and calls none of their code.
//
// Each function returns nil only if every feasible point has a lift, at its own cost,
// that meets all that a proof may use. The order of reading is algebra.go, box.go, standard.go,
// cost.go, and then model.go, moments.go and node.go.
package confirm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// ErrModel is wrapped by the error for a model that does not follow from its problem.
var ErrModel = errors.New("the lifted model is not confirmed by the problem as stated, which is a bug in surebound")

func fault(ctx context.Context, format string, args ...any) error {
	return cmp.Or(ctx.Err(), fmt.Errorf("%w: %s", ErrModel, fmt.Sprintf(format, args...)))
}

// Facts is what is confirmed of the vector t of every feasible point.
type Facts struct {
	ranges    box
	binary    []bool
	defined   []affine        // each row, in the rows of the variables
	equations []affine        // each is zero
	zero      map[string]bool // the rays of forms that are zero
	signed    map[string]bool // and of those that are nonnegative
	pairs     map[[2]int]bool // rows whose product is zero
	groups    [][]int         // binary rows whose sum is 1
	member    [][]int         // the groups of each row
	quadrics  []quadratic     // each is zero
	cost      quadratic
}

// Standard confirms all that a standard form of p states. The facts are nil if it is infeasible.
func Standard(ctx context.Context, p *qop.Problem, s *lift.Standard) (*Facts, error) {
	variables := propagate(ctx, p, s.Box)
	switch {
	case s.Infeasible && (variables == nil || contradictory(ctx, p, variables)):
		return nil, ctx.Err()
	case s.Infeasible:
		return nil, fault(ctx, "it is called infeasible")
	case variables == nil: // all is true of no point, so the claimed box may stand in
		variables = box{{one, one}}
		for j := range s.Lower {
			variables = append(variables, ends{finite(s.Lower[j]), finite(s.Upper[j])})
		}
	}
	n := len(s.Rows)
	f := &Facts{
		ranges: make(box, n), binary: make([]bool, n), defined: make([]affine, n), member: make([][]int, n),
		zero: map[string]bool{}, signed: map[string]bool{}, pairs: map[[2]int]bool{}, cost: quadratic{},
	}
	f.ranges[0], f.defined[0] = ends{one, one}, affine{0: one}
	values, err := f.defineVariables(ctx, p, s, variables)
	if err != nil {
		return nil, err
	}
	f.substitute(p.Statement(), values)
	if !f.cost.equal(quadraticOf(s.Cost)) {
		return nil, fault(ctx, "its cost is not the objective")
	}
	for i, k := range s.Equations {
		if !f.addEquation(affineOf(k)) || ctx.Err() != nil {
			return nil, fault(ctx, "equation %d does not follow", i+1)
		}
	}
	for a, row := range s.Rows {
		if f.defined[a] == nil || row.Binary && !f.binary[a] || !row.Signless && !f.nonnegative(a) ||
			row.Reach.Finite() && (row.Signless || !within(high, f.ranges[a][high], row.Reach.Rat())) {
			return nil, fault(ctx, "row %d lacks a property that is stated of it", a)
		}
	}
	for i, group := range s.Groups {
		if !f.addGroup(group) {
			return nil, fault(ctx, "group %d does not follow", i+1)
		}
	}
	for _, c := range s.Pairs {
		a, b := c[0], c[1]
		if a != b && f.binary[a] && f.binary[b] && !f.Conflict(a, b) && f.signed[ray(affine{0: one, a: minusOne, b: minusOne})] {
			f.pairs[pair(a, b)] = true
		}
		if !f.Conflict(a, b) {
			return nil, fault(ctx, "rows %d and %d may both be positive", a, b)
		}
	}
	return f, ctx.Err()
}

func (e ends) fixed() bool { return e[low] != nil && e[high] != nil && e[low].Cmp(e[high]) == 0 }

// contradictory reports whether the problem's equations, with the fixed values put in, imply 1 = 0.
func contradictory(ctx context.Context, p *qop.Problem, variables box) bool {
	var equations []affine
	for j, e := range variables[1:] {
		if k := (affine{j + 1: one}); e.fixed() {
			k.add(0, neg(e[low]))
			equations = append(equations, k)
		}
	}
	for _, row := range p.Statement().Constraints {
		if row.Relation == qop.Equal {
			equations = append(equations, stated(row))
		}
	}
	return newSpan(ctx, equations)[0] != nil
}

// defineVariables returns the number 1 and each variable as a form in t. A variable
// must be fixed, or define a row of its own.
func (f *Facts) defineVariables(ctx context.Context, p *qop.Problem, s *lift.Standard, variables box) ([]affine, error) {
	values := []affine{{0: one}}
	for j, v := range p.Statement().Variables {
		u, own := affineOf(s.Values[j]), variables[j+1]
		a, origin := last(u), u.at(0)
		switch values = append(values, u); {
		case !within(low, own[low], finite(s.Lower[j])) || !within(high, own[high], finite(s.Upper[j])):
			return nil, fault(ctx, "the bounds of %s do not follow", p.Name(j))
		case a <= 0 && own.fixed() && own[low].Cmp(origin) == 0:
			continue
		case a <= 0 || f.defined[a] != nil || len(u) > 1+origin.Sign()*origin.Sign() || s.Rows[a].Role != lift.Variable || s.Rows[a].Of != j:
			return nil, fault(ctx, "%s is neither fixed nor has a row of its own", p.Name(j))
		}
		row := affine{j + 1: quo(one, u[a])}
		row.add(0, quo(neg(origin), u[a]))
		f.defined[a], f.ranges[a] = affine{a: one}, ends{variables.extreme(low, row), variables.extreme(high, row)}
		f.binary[a] = v.Domain == qop.Binary && u.equal(f.defined[a])
	}
	return values, nil
}

// substitute notes the problem's constraints and objective as forms in t.
func (f *Facts) substitute(s qop.Statement, values []affine) {
	for _, row := range s.Constraints {
		u := affine{}
		for j, x := range stated(row) {
			u.addMultiple(x, values[j])
		}
		switch row.Relation {
		case qop.Equal:
			f.zero[ray(u)], f.zero[ray(negated(u))] = true, true
		case qop.AtLeast:
			f.signed[ray(u)] = true
		case qop.AtMost:
			f.signed[ray(negated(u))] = true
		}
	}
	for _, c := range s.Complementary {
		if u, v := values[c[0]+1], values[c[1]+1]; len(u) == 1 && len(v) == 1 {
			f.pairs[pair(last(u), last(v))] = true
		}
	}
	sign := one
	if s.Maximize {
		sign = minusOne
	}
	form := func(c *big.Rat, offset sdp.Number, terms []qop.Term, products []qop.Product) quadratic {
		q := quadratic{}
		q.add([2]int{}, mul(c, offset.Rat()))
		for _, t := range terms {
			addProduct(q, mul(c, t.Value.Rat()), values[0], values[t.Variable+1])
		}
		for _, t := range products {
			addProduct(q, mul(c, t.Value.Rat()), values[t.I+1], values[t.J+1])
		}
		return q
	}
	f.cost = form(sign, s.Constant, s.Linear, s.Quadratic)
	for _, e := range s.QuadraticEquations {
		f.quadrics = append(f.quadrics, form(one, e.RHS.Neg(), e.Terms, e.Products))
	}
}

// addEquation accepts one of the problem's, or one that defines a new row by those of the variables.
func (f *Facts) addEquation(k affine) bool {
	a := last(k)
	if f.equations = append(f.equations, k); a < 0 || f.defined[a] != nil {
		return f.zero[ray(k)]
	}
	u := affine{}
	u.addMultiple(quo(minusOne, k[a]), k)
	delete(u, a)
	for b := range u {
		if f.defined[b] == nil {
			return false
		}
	}
	f.defined[a], f.ranges[a] = u, ends{f.ranges.extreme(low, u), f.ranges.extreme(high, u)}
	if f.signed[ray(u)] && !f.nonnegative(a) {
		f.ranges[a][low] = zero
	}
	b := last(u)
	f.binary[a] = b > 0 && f.binary[b] && u.equal(affine{0: one, b: minusOne})
	f.zero[ray(k)], f.zero[ray(negated(k))] = true, true
	return true
}

func (f *Facts) addGroup(rows []int) bool {
	k := affine{0: minusOne}
	for _, a := range rows {
		if !f.binary[a] || k[a] != nil {
			return false
		}
		k[a], f.member[a] = one, append(f.member[a], len(f.groups))
	}
	f.groups = append(f.groups, rows)
	return f.zero[ray(k)]
}

func (f *Facts) nonnegative(a int) bool { return within(low, f.ranges[a][low], zero) }

// Conflict reports true only for two different rows whose product is zero.
func (f *Facts) Conflict(a, b int) bool {
	return a != b && (f.pairs[pair(a, b)] || slices.ContainsFunc(f.member[a], func(g int) bool { return slices.Contains(f.member[b], g) }))
}

// simplified returns q with tₐ for the square of a binary row, and without the products of rows in conflict.
func (f *Facts) simplified(q quadratic) quadratic {
	q = maps.Clone(q)
	for m, x := range maps.Clone(q) {
		if square := m[0] == m[1] && f.binary[m[0]]; square || f.Conflict(m[0], m[1]) {
			if delete(q, m); square {
				q.add(pair(0, m[0]), x)
			}
		}
	}
	return q
}
