package lift

import (
	"context"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

// Role is what an entry of t, and so a row of Y, stands for.
type Role uint8

// The roles, in the order of the rows.
const (
	Constant   Role = iota // the number 1, in row 0
	Variable               // a variable's distance from its lower bound or, if it has none, from its upper bound or 0
	Slack                  // that of an inequality
	Complement             // a variable's distance from its upper bound
)

// Row describes an entry of t.
type Row struct {
	Role Role
	// Of is the number of the problem's variable or, for a Slack, of its constraint.
	Of int
	// The entry is 0 or 1 if Binary. Unless Signless it lies from 0 to Reach, which may be +Inf.
	Binary, Signless bool
	Reach            sdp.Number
}

// Standard is a problem in the entries of t. Each feasible point gives a t, with
// t₀ = 1, that has all the properties stated here.
type Standard struct {
	Problem *qop.Problem
	*Box
	Rows []Row
	// Values[j]ᵀt is variable j. One that is fixed has no row.
	Values []echelon.Vector
	// kᵀt = 0 for each k of Equations.
	Equations []echelon.Vector
	// Exactly one row of each group is 1, and at least one of each pair is 0.
	Groups [][]int
	Pairs  [][2]int
	// tᵀQt = 0 for each Q of Quadrics.
	Quadrics [][]sdp.Entry
	// tᵀ·Cost·t is the objective, negated for a maximisation.
	Cost []sdp.Entry
}

// Standardize rewrites p. It fails only for a limit of ctx.
func Standardize(ctx context.Context, p *qop.Problem) (*Standard, error) {
	if err := Afford(ctx, "the problem's standard form", p, 2); err != nil {
		return nil, err
	}
	box, err := newBox(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &Standard{Problem: p, Box: box, Rows: []Row{{Role: Constant, Reach: one}}}
	if s.Infeasible {
		return s, nil
	}
	stated := p.Statement()
	for j, v := range stated.Variables {
		s.addVariable(j, v.Domain)
	}
	s.Pairs = slices.Grow(s.Pairs, len(stated.Complementary))
	for _, pair := range stated.Complementary {
		if i, j := pair[0], pair[1]; !s.Fixed(i) && !s.Fixed(j) { // so both lower bounds are 0
			s.Pairs = append(s.Pairs, [2]int{s.RowOf(i), s.RowOf(j)})
		}
	}
	sum := echelon.NewSum(len(s.Rows))
	for k, row := range stated.Constraints {
		sign := one
		if row.Relation == qop.AtLeast {
			sign = one.Neg()
		}
		sum.Add(sign.Neg(), constant(row.RHS))
		for _, t := range row.Terms {
			sum.Add(sign.Mul(t.Value), s.Values[t.Variable])
		}
		s.addConstraint(k, sum.Take(), row.Relation == qop.Equal)
	}
	sign := one
	if stated.Maximize {
		sign = one.Neg()
	}
	s.Cost = s.form(sign, stated.Constant, stated.Linear, stated.Quadratic)
	for _, e := range stated.QuadraticEquations {
		s.Quadrics = append(s.Quadrics, s.form(one, e.RHS.Neg(), e.Terms, e.Products))
	}
	if s.Infeasible, err = s.contradictory(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// contradictory reports whether the equations imply t₀ = 0. One with a slack, which no other has, cannot help to.
func (s *Standard) contradictory(ctx context.Context) (bool, error) {
	equations := slices.DeleteFunc(slices.Clone(s.Equations), func(k echelon.Vector) bool { return s.Rows[k[len(k)-1].Index].Role == Slack })
	if echelon.Independent(ctx, len(s.Rows), equations) {
		return false, nil
	}
	system, err := echelon.Eliminate(ctx, len(s.Rows), equations)
	return err == nil && system.IsPivot(0), err
}

// RowOf returns the row of a variable that is not fixed.
func (s *Standard) RowOf(j int) int { return s.Values[j][len(s.Values[j])-1].Index }

func constant(x sdp.Number) echelon.Vector {
	if x.IsZero() {
		return nil
	}
	return echelon.Vector{{Value: x}}
}

func unit(a int) echelon.Vector { return echelon.Vector{{Index: a, Value: one}} }

func (s *Standard) addVariable(j int, domain qop.Domain) {
	row, origin, direction := Row{Role: Variable, Of: j, Binary: domain == qop.Binary, Reach: infinity}, s.Lower[j], one
	switch {
	case s.Fixed(j):
		s.Values = append(s.Values, constant(origin))
		return
	case origin.Finite() && s.Upper[j].Finite():
		row.Reach = s.Upper[j].Sub(origin)
	case s.Upper[j].Finite():
		origin, direction = s.Upper[j], one.Neg()
	case !origin.Finite():
		origin, row.Signless = zero, true
	}
	s.Values = append(s.Values, append(constant(origin), echelon.Term{Index: len(s.Rows), Value: direction}))
	s.Rows = append(s.Rows, row)
}

// addConstraint adds kᵀt = 0 or kᵀt ≤ 0. One on a single variable is in the box already.
func (s *Standard) addConstraint(number int, k echelon.Vector, equation bool) {
	terms, offset := k, zero
	if len(k) > 0 && k[0].Index == 0 {
		terms, offset = k[1:], k[0].Value
	}
	if len(terms) < 2 {
		return
	}
	var members []int
	for _, t := range terms {
		if s.Rows[t.Index].Binary && t.Value.Equal(offset.Neg()) {
			members = append(members, t.Index)
		}
	}
	sumsToOne := len(members) == len(terms)
	switch {
	case equation && sumsToOne:
		s.Groups = append(s.Groups, members)
	case sumsToOne && len(members) == 2 && offset.Sign() < 0:
		s.Pairs = append(s.Pairs, [2]int(members))
		return
	case !equation:
		slack := Row{Role: Slack, Of: number, Reach: offset.Neg()}
		for _, t := range terms {
			if row := s.Rows[t.Index]; t.Value.Sign() < 0 || row.Signless {
				slack.Reach = slack.Reach.Sub(t.Value.Mul(row.Reach))
			}
		}
		if !slack.Reach.Finite() {
			slack.Reach = infinity
		}
		k, s.Rows = append(k, unit(len(s.Rows))...), append(s.Rows, slack)
	}
	s.Equations = append(s.Equations, k)
}

// form returns the matrix in t of a multiple of a quadratic function of the variables.
func (s *Standard) form(c, offset sdp.Number, terms []qop.Term, products []qop.Product) []sdp.Entry {
	entries := addProduct(make([]sdp.Entry, 0, 1+len(terms)+len(products)), c.Mul(offset), unit(0), unit(0))
	for _, t := range terms {
		entries = addProduct(entries, c.Mul(t.Value), unit(0), s.Values[t.Variable])
	}
	for _, t := range products {
		entries = addProduct(entries, c.Mul(t.Value), s.Values[t.I], s.Values[t.J])
	}
	return sdp.Canonical(entries)
}

// addProduct appends the entries of c·(uvᵀ + vuᵀ)/2, whose product with ttᵀ is c·(uᵀt)(vᵀt).
func addProduct(entries []sdp.Entry, c sdp.Number, u, v echelon.Vector) []sdp.Entry {
	for _, a := range u {
		whole := c.Mul(a.Value)
		halved := whole.Mul(half)
		for _, b := range v {
			e := sdp.Entry{Row: a.Index, Col: b.Index, Value: halved}
			if a.Index == b.Index {
				e.Value = whole
			}
			e.Value = e.Value.Mul(b.Value)
			entries = append(entries, e)
		}
	}
	return entries
}

// Coefficient returns the number by which e multiplies its entry of Y in an inner product.
func Coefficient(e sdp.Entry) sdp.Number {
	if e.Row == e.Col {
		return e.Value
	}
	return e.Value.Add(e.Value)
}

// AllBinary reports whether every variable that is not fixed is binary.
func (s *Standard) AllBinary() bool {
	return !slices.ContainsFunc(s.Rows, func(r Row) bool { return r.Role == Variable && !r.Binary })
}
