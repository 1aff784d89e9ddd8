package qop

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// readLP reads a file in CPLEX's LP format, MPS or QPLIB.
func readLP(t *tokens) (s Statement, err error) {
	name := t.lines.Name()
	// Stored certificates hash a right side of 1e30 as a number.
	m, err := lpfile.Read(*t.lines, lpfile.Options{Numbers: parseNumber, LiteralSides: true})
	if err != nil {
		return s, err
	}
	t.warnings.List = m.Warnings.List
	s = Statement{Maximize: m.Maximize, Constant: m.Objective.Constant, Linear: termsOf(m.Objective.Linear), Quadratic: productsOf(m.Objective.Quadratic)}
	for _, row := range m.Rows {
		if !s.addRow(row) {
			return s, textio.Errorf(name, row.Line, "the only quadratic constraints are equations, and those of complementarity; give this one a slack variable")
		}
	}
	pairs := 0.0
	for _, set := range m.Sets {
		pairs += float64(len(set.Members)) * float64(len(set.Members)-1) / 2
	}
	if err := affordPairs(t.lines.Context(), "listing the pairs of the special ordered sets", pairs); err != nil {
		return s, textio.Errorf(name, 0, "%w", err)
	}
	for j, v := range m.Variables {
		s.declare(j, v)
	}
	if err := s.checkSize(); err != nil {
		return s, textio.Errorf(name, 0, "%w", err)
	}
	s.Complementary = slices.Grow(s.Complementary, int(pairs))
	for _, set := range m.Sets {
		for k, j := range set.Members {
			for _, i := range set.Members[:k] {
				s.Complementary = append(s.Complementary, [2]int{i, j})
			}
		}
	}
	for _, pair := range s.Complementary {
		for _, j := range pair {
			if s.Variables[j].Domain == Free {
				return s, textio.Errorf(name, m.Variables[j].Line, "%s is in a complementary pair, so it must not be negative", m.Variables[j].Name)
			}
		}
	}
	return s, nil
}

// affordPairs fails if this many complementary pairs, and New's copy of them, are beyond the budget.
func affordPairs(ctx context.Context, work string, pairs float64) error {
	const bytesPerPair = 40
	return limit.Afford(ctx, work, bytesPerPair*pairs)
}

func termsOf(terms []lpfile.Term) []Term {
	own := make([]Term, len(terms))
	for k, t := range terms {
		own[k] = Term(t)
	}
	return own
}

func productsOf(products []lpfile.Product) []Product {
	own := make([]Product, len(products))
	for k, t := range products {
		own[k] = Product(t)
	}
	return own
}

// addRow adds a linear constraint, one that says that some products are zero, or a
// quadratic equation. It reports whether the row is one of those.
func (s *Statement) addRow(row lpfile.Row) bool {
	terms, products := termsOf(row.Linear), sumProducts(productsOf(row.Quadratic))
	if len(products) == 0 {
		if row.Fixed {
			s.Constraints = append(s.Constraints, Constraint{terms, Equal, row.Lower})
		} else {
			s.addEnds(terms, row.Lower, row.Lower.Finite(), row.Upper, row.Upper.Finite())
		}
		return true
	}
	positive, near, far := products[0].Value.Sign() > 0, row.Upper, row.Lower
	if !positive {
		near, far = far, near
	}
	if len(sumTerms(terms)) > 0 || !near.IsZero() || !far.IsZero() && far.Finite() ||
		slices.ContainsFunc(products, func(t Product) bool { return t.Value.Sign() > 0 != positive }) {
		s.QuadraticEquations = append(s.QuadraticEquations, QuadraticEquation{terms, products, row.Lower})
		return row.Lower.Finite() && row.Upper.Finite() && row.Lower.Equal(row.Upper)
	}
	for _, t := range products {
		s.Complementary = append(s.Complementary, [2]int{t.I, t.J})
	}
	return true
}

func (s *Statement) addEnds(terms []Term, lower sdp.Number, below bool, upper sdp.Number, above bool) {
	if below {
		s.Constraints = append(s.Constraints, Constraint{terms, AtLeast, lower})
	}
	if above {
		s.Constraints = append(s.Constraints, Constraint{terms, AtMost, upper})
	}
}

// declare gives variable j its domain, and states the bounds that this leaves as
// constraints.
func (s *Statement) declare(j int, v lpfile.Variable) {
	domain := Nonnegative
	switch {
	case v.Integer && v.Lower.Add(one).Sign() > 0 && v.Upper.Sub(sdp.Float(2)).Sign() < 0:
		domain = Binary
	case v.Lower.Float64() < 0:
		domain = Free
	}
	if s.Variables = append(s.Variables, Variable{v.Name, domain}); v.Integer && domain != Binary {
		s.Integers = append(s.Integers, j)
	}
	s.addEnds([]Term{{j, one}}, v.Lower, v.Lower.Finite() && (domain == Free || v.Lower.Sign() > 0),
		v.Upper, v.Upper.Finite() && (domain != Binary || v.Upper.Sub(one).Sign() < 0))
}
