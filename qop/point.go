package qop

import (
	"fmt"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// Fixing holds a binary variable at 1 or at 0.
type Fixing struct {
	Variable int
	One      bool
}

// Value returns 1 or 0.
func (f Fixing) Value() sdp.Number {
	if f.One {
		return one
	}
	return sdp.Number{}
}

// Fix returns the problem with more fixings. It keeps its variables and their
// numbers. Fixings that contradict each other make it infeasible.
func (p *Problem) Fix(more ...Fixing) (*Problem, error) {
	fixed := *p
	fixed.fixings = slices.Clone(p.fixings)
	for _, f := range more {
		if f.Variable < 0 || f.Variable >= len(p.s.Variables) {
			return nil, fmt.Errorf("there is no variable number %d to fix, counting from 1", f.Variable+1)
		}
		if p.s.Variables[f.Variable].Domain != Binary {
			return nil, fmt.Errorf("%s is not binary, and cannot be fixed", p.Name(f.Variable))
		}
		if !slices.Contains(fixed.fixings, f) {
			fixed.fixings = append(fixed.fixings, f)
		}
	}
	return &fixed, nil
}

// Fixings returns the fixings, in the order in which they were made.
func (p *Problem) Fixings() []Fixing { return slices.Clone(p.fixings) }

// Value returns the objective at x, exactly. It fails unless x is feasible.
func (p *Problem) Value(x []sdp.Number) (sdp.Number, error) {
	if err := p.checkPoint(x); err != nil {
		return sdp.Number{}, err
	}
	return p.s.Constant.Add(quadratic(p.s.Linear, p.s.Quadratic, x)), nil
}

func quadratic(terms []Term, products []Product, x []sdp.Number) sdp.Number {
	value := dot(terms, x)
	for _, t := range products {
		value = value.Add(t.Value.Mul(x[t.I]).Mul(x[t.J]))
	}
	return value
}

func (p *Problem) checkPoint(x []sdp.Number) error {
	if len(x) != len(p.s.Variables) {
		return fmt.Errorf("the point has %d entries, not %d", len(x), len(p.s.Variables))
	}
	for j, v := range p.s.Variables {
		if !x[j].Exact() || v.Domain != Free && x[j].Sign() < 0 || v.Domain == Binary && !x[j].IsZero() && !x[j].Equal(one) {
			return fmt.Errorf("the point has %s outside its domain", p.Name(j))
		}
	}
	for _, j := range p.s.Integers {
		if !x[j].Rat().IsInt() {
			return fmt.Errorf("the point has %s at a value that is not whole", p.Name(j))
		}
	}
	for _, f := range p.fixings {
		if !x[f.Variable].Equal(f.Value()) {
			return fmt.Errorf("the point does not keep %s at %v", p.Name(f.Variable), f.Value())
		}
	}
	for k, row := range p.s.Constraints {
		sign := dot(row.Terms, x).Sub(row.RHS).Sign()
		if sign > 0 && row.Relation != AtLeast || sign < 0 && row.Relation != AtMost {
			return fmt.Errorf("the point breaks constraint %d", k+1)
		}
	}
	for k, e := range p.s.QuadraticEquations {
		if !quadratic(e.Terms, e.Products, x).Equal(e.RHS) {
			return fmt.Errorf("the point breaks quadratic equation %d", k+1)
		}
	}
	for _, pair := range p.s.Complementary {
		if !x[pair[0]].IsZero() && !x[pair[1]].IsZero() {
			return fmt.Errorf("the point has neither %s nor %s at 0", p.Name(pair[0]), p.Name(pair[1]))
		}
	}
	return nil
}

func dot(terms []Term, x []sdp.Number) (sum sdp.Number) {
	for _, t := range terms {
		sum = sum.Add(t.Value.Mul(x[t.Variable]))
	}
	return sum
}
