package node

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// fix returns a problem with the same objective, for which every feasible point in the part is feasible.
func (r *Root) fix(part tree.Part) (*qop.Problem, error) {
	p, err := r.within(part.Limits())
	if err != nil {
		return nil, err
	}
	var fixings []qop.Fixing
	for _, l := range part.Literals() {
		fixings = append(fixings, qop.Fixing{Variable: l.Variable(), One: l.Value() == 1})
	}
	return p.Fix(fixings...)
}

// within adds limits to the problem, as constraints.
//
// A variable above v is at least v, and an integer at least ⌊v⌋ + 1. If v ≥ 0 the variable
// is not 0, so the other one of each of its complementary pairs is. An integer that is at
// most v is at most ⌊v⌋.
func (r *Root) within(limits []tree.Limit) (*qop.Problem, error) {
	if limits == nil {
		return r.Problem, nil
	}
	s := r.Problem.Statement()
	s.Constraints = slices.Clone(s.Constraints)
	add := func(j int, relation qop.Relation, value sdp.Number) {
		s.Constraints = append(s.Constraints, qop.Constraint{Terms: []qop.Term{{Variable: j, Value: one}}, Relation: relation, RHS: value})
	}
	for _, l := range limits {
		j, value, gap := l.Variable, sdp.Float(l.Value), sdp.Number{}
		if s.Variables[j].Domain == qop.Binary {
			return nil, fmt.Errorf("%s is binary, and takes no limit", r.Problem.Name(j))
		}
		if slices.Contains(s.Integers, j) {
			value, gap = sdp.Float(math.Floor(l.Value)), one
		}
		if !l.Above {
			add(j, qop.AtMost, value)
			continue
		}
		add(j, qop.AtLeast, value.Add(gap))
		for _, pair := range s.Complementary {
			if side := slices.Index(pair[:], j); side >= 0 && l.Value >= 0 {
				add(pair[1-side], qop.AtMost, sdp.Number{})
			}
		}
	}
	p, err := qop.New(s)
	if err != nil {
		return nil, fmt.Errorf("a limit is out of range: %w", err)
	}
	return p.Fix(r.Problem.Fixings()...)
}

// wholeStep returns a number of which every cost, less the constant, is a whole multiple. That is
// known if the objective has only binary and integer variables. Otherwise, or if none is an integer, it is nil.
func wholeStep(s qop.Statement) *big.Rat {
	if len(s.Integers) == 0 {
		return nil
	}
	whole := make([]bool, len(s.Variables))
	for j, v := range s.Variables {
		_, whole[j] = slices.BinarySearch(s.Integers, j)
		whole[j] = whole[j] || v.Domain == qop.Binary
	}
	terms, step := slices.Clone(s.Quadratic), new(big.Rat)
	for _, t := range s.Linear {
		terms = append(terms, qop.Product{I: t.Variable, J: t.Variable, Value: t.Value})
	}
	for _, t := range terms {
		if !whole[t.I] || !whole[t.J] {
			return nil
		}
		x := t.Value.Rat()
		divisor := new(big.Int).GCD(nil, nil, new(big.Int).Mul(x.Num(), step.Denom()), new(big.Int).Mul(step.Num(), x.Denom()))
		step = new(big.Rat).SetFrac(divisor, new(big.Int).Mul(x.Denom(), step.Denom()))
	}
	if step.Sign() == 0 {
		return nil
	}
	return step
}

// RoundUp takes a lower bound on the cost to the first value from there on that general integers allow.
func (r *Root) RoundUp(x sdp.Number) sdp.Number {
	if r.step == nil || !x.Finite() {
		return x
	}
	s := r.Problem.Statement()
	if s.Maximize {
		s.Constant = s.Constant.Neg()
	}
	steps := new(big.Rat).Quo(s.Constant.Sub(x).Rat(), r.step)
	steps.SetInt(new(big.Int).Div(steps.Num(), steps.Denom())) // the floor
	return s.Constant.Sub(sdp.Rational(steps.Mul(steps, r.step)))
}
