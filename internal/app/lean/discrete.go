package lean

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/find/bridge"
	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	_ "github.com/surebound/surebound/qap/search" // sets bridge.Assignment
	"github.com/surebound/surebound/qop"
	_ "github.com/surebound/surebound/qop/search" // sets bridge.Quadratic
	"github.com/surebound/surebound/sdp"
)

var errNotFinite = errors.New("the certificate claims infeasibility or no finite bound, and for a discrete problem Lean's theorems state finite bounds only")

// discrete is a lower bound on the cost, with its proof.
type discrete struct {
	*search
	root  *branch
	bound *big.Rat
}

func newDiscrete(ctx context.Context, s *system, c *identity.Certificate, claim *big.Rat) (*discrete, error) {
	d := &discrete{search: newSearch(s, claim), bound: claim}
	var err error
	if d.root, err = d.run(ctx, c); err != nil {
		return nil, err
	}
	if d.reached == nil {
		d.reached = claim
	}
	if d.reached.Cmp(claim) < 0 {
		d.bound = d.roundUp(d.reached)
	}
	if d.bound.Cmp(claim) < 0 && len(c.Skipped) > 0 {
		return nil, fmt.Errorf("the bound is not reached without the relaxation %s, which has no theorem in Lean; use dnn", strings.Join(c.Skipped, " or "))
	}
	return d, nil
}

// check proves that the library accepts the tree for a bound, which is in the file's sign.
func (d *discrete) check(p *Project, bound, witness *source, value string) {
	if d.bound.Cmp(d.claim) < 0 {
		p.Missing = []string{"the certificate's own bound, which rests on a coarser rounding than Lean's"}
	}
	p.Discrete = true
	bound.work += len(d.cost)
	tree := d.write(witness, d.root, len(d.nonneg))
	name := witness.define("Search", fmt.Sprintf("⟨%s, %s, %s⟩", tree, d.reached.RatString(), d.step.RatString()))
	p.evaluate(bound, "checked", fmt.Sprintf("problem.check Witness.%s (%s)", name, value))
}

// Assignment exports a certificate for q, of which a replay has returned b.
func Assignment(ctx context.Context, q *qap.Instance, certificate io.Reader, b qap.Bounds, opt Options) (*Project, error) {
	if !b.Optimum.Lower.Finite() {
		return nil, errNotFinite
	}
	n := q.Size()
	if err := limit.Afford(ctx, "the cost as a polynomial", entryBytes*math.Pow(float64(n), 4)); err != nil {
		return nil, err
	}
	c, err := bridge.Assignment(ctx, q, certificate)
	if err != nil {
		return nil, err
	}
	s := &system{variables: n * n, size: n, cost: form{}, costIndex: 1, index: func(j int) int { return (n+1)*(j/n+1) + j%n + 1 }}
	for range 2 * n {
		s.equations = append(s.equations, form{entryOf(0): neg(one)})
	}
	for u := range n * n {
		s.equations[u/n][entryOf(s.index(u))], s.equations[n+u%n][entryOf(s.index(u))] = one, one
		s.cost.add(entryOf(s.index(u)), q.C(u/n, u%n).Rat())
		for v := range n * n {
			s.cost.add(at(0, s.index(u), s.index(v)), q.A(u/n, v/n).Mul(q.B(u%n, v%n)).Rat())
		}
		if err := limit.Err(ctx); err != nil {
			return nil, err
		}
	}
	for _, r := range b.Restrictions {
		k := form{entryOf(s.index(r.Facility*n + r.Location)): one}
		if s.equations = append(s.equations, k); !r.Forbid {
			k[entryOf(0)] = neg(one)
		}
	}
	d, err := newDiscrete(ctx, s, c, b.Optimum.Lower.Rat())
	if err != nil {
		return nil, err
	}
	return newProject(opt, "Assignment", func(p *Project, bound, witness *source) {
		writeAssignment(bound, q, b.Restrictions)
		p.Lower = number(d.bound)
		d.check(p, bound, witness, p.Lower)
		p.state(bound, "lower", "", fmt.Sprintf("∀ p, problem.Feasible p → %s ≤ problem.cost p", p.Lower), "Assignment.every checked")
		if b.Permutation != nil && b.Optimum.Upper.Finite() {
			p.Upper = number(b.Optimum.Upper.Rat())
			images := listOf(bound, "Nat", b.Permutation, func(k int) string { return fmt.Sprint(k + 1) })
			p.evaluate(bound, "checked_point", fmt.Sprintf("problem.checkPoint %s (%s)", images, p.Upper))
			p.state(bound, "upper", "", "∃ p, problem.Feasible p ∧ problem.cost p ≤ "+p.Upper, "Assignment.some checked_point")
		}
	}), nil
}

func writeAssignment(s *source, q *qap.Instance, restrictions []qap.Restriction) {
	matrix := func(entry func(i, j int) sdp.Number) string {
		rows, used := make([]string, q.Size()), false
		for i := range rows {
			items := make([]string, q.Size())
			for j := range items {
				items[j], used = number(entry(i, j).Rat()), used || !entry(i, j).IsZero()
			}
			rows[i] = "\n    " + s.list("Rat", items)
		}
		if !used {
			return "[]"
		}
		return s.list("List Rat", rows)
	}
	s.comment("Surebound/Statement/Assignment.lean says what the problem means.")
	s.printf("def problem : Assignment where\n  size := %d\n  A := %s\n  B := %s\n  C := %s\n  restrictions := %s\n\n",
		q.Size(), matrix(q.A), matrix(q.B), matrix(q.C), listOf(s, "Nat × Nat × Bool", restrictions, func(r qap.Restriction) string {
			return fmt.Sprintf("(%d, %d, %t)", r.Facility+1, r.Location+1, !r.Forbid)
		}))
}

// Quadratic exports a certificate for p, of which a replay has returned b.
func Quadratic(ctx context.Context, p *qop.Problem, certificate io.Reader, b qop.Bounds, opt Options) (*Project, error) {
	stated := p.Statement()
	if j := slices.IndexFunc(stated.Variables, func(v qop.Variable) bool { return v.Domain != qop.Binary }); j >= 0 {
		return nil, fmt.Errorf("%s is a continuous or general integer variable, and the export to Lean takes binary ones only", p.Name(j))
	}
	if len(stated.QuadraticEquations) > 0 {
		return nil, errors.New("the export to Lean takes no quadratic equations")
	}
	sign, claim, best := one, b.Optimum.Lower, b.Optimum.Upper
	if stated.Maximize {
		sign, claim, best = neg(one), best, claim
	}
	if !claim.Finite() {
		return nil, errNotFinite
	}
	c, err := bridge.Quadratic(ctx, p, certificate)
	if err != nil {
		return nil, err
	}
	for _, f := range b.Fixings {
		stated.Constraints = append(slices.Clip(stated.Constraints), qop.Constraint{Terms: []qop.Term{{Variable: f.Variable, Value: sdp.Float(1)}}, RHS: f.Value()})
	}
	objective := form{}
	objective.add(entryOf(0), stated.Constant.Rat())
	for _, t := range stated.Linear {
		objective.add(entryOf(t.Variable+1), t.Value.Rat())
	}
	for _, t := range stated.Quadratic {
		objective.add(at(0, t.I+1, t.J+1), t.Value.Rat())
	}
	n := len(stated.Variables)
	s := &system{variables: n, cost: form{}, costIndex: n + 1, index: func(j int) int { return j + 1 }, pairs: map[cell]int{}}
	s.cost.addMultiple(sign, objective)
	for _, row := range stated.Constraints {
		u, negated := form{}, form{}
		u.add(entryOf(0), row.RHS.Neg().Rat())
		for _, t := range row.Terms {
			u.add(entryOf(t.Variable+1), t.Value.Rat())
		}
		negated.addMultiple(neg(one), u)
		s.nonneg = append(s.nonneg, map[qop.Relation]form{qop.AtLeast: u, qop.AtMost: negated}[row.Relation])
		s.equations = append(s.equations, map[qop.Relation]form{qop.Equal: u}[row.Relation])
	}
	for k, pair := range stated.Complementary {
		s.pairs[at(0, pair[0]+1, pair[1]+1)] = k
	}
	d, err := newDiscrete(ctx, s, c, mul(sign, claim.Rat()))
	if err != nil {
		return nil, err
	}
	return newProject(opt, "Quadratic", func(project *Project, bound, witness *source) {
		writeQuadratic(bound, stated, objective)
		state := func(lower bool, value, start, proof string) {
			if lower {
				project.Lower = value
				project.state(bound, "lower", overFields, fmt.Sprintf("%s ofRat (%s) ≤ problem.value x", start, value), proof)
			} else {
				project.Upper = value
				project.state(bound, "upper", overFields, fmt.Sprintf("%s problem.value x ≤ ofRat (%s)", start, value), proof)
			}
		}
		value := number(mul(sign, d.bound))
		d.check(project, bound, witness, value)
		state(!stated.Maximize, value, "∀ x : Nat → K, problem.Feasible x →", "Quadratic.every checked")
		if b.Point != nil && best.Finite() {
			point := witness.define("Array Rat", witness.rats(append([]*big.Rat{one}, rats(b.Point)...)))
			project.evaluate(bound, "checked_point", fmt.Sprintf("problem.checkPoint Witness.%s (%s)", point, number(best.Rat())))
			state(stated.Maximize, number(best.Rat()), "∃ x : Nat → K, problem.Feasible x ∧", "Quadratic.some checked_point")
		}
	}), nil
}

func writeQuadratic(s *source, stated qop.Statement, objective form) {
	s.comment("Surebound/Statement/Quadratic.lean says what the problem means. Variables count from 1, in the file's order.")
	for j, v := range stated.Variables {
		if v.Name != "" && v.Name != fmt.Sprint("x", j+1) {
			s.comment(fmt.Sprintf("Variable %d is %s.", j+1, v.Name))
		}
	}
	terms := listOf(s, "Nat × Nat × Rat", objective.cells(), func(c cell) string {
		return fmt.Sprintf("\n    (%d, %d, %s)", c.row, c.col, number(objective[c]))
	})
	rows := listOf(s, "Row", stated.Constraints, func(row qop.Constraint) string {
		s.work += 2 * len(row.Terms)
		left := listOf(s, "Nat × Rat", row.Terms, func(t qop.Term) string { return fmt.Sprintf("(%d, %s)", t.Variable+1, number(t.Value.Rat())) })
		relation := map[qop.Relation]string{qop.Equal: "equal", qop.AtMost: "atMost", qop.AtLeast: "atLeast"}[row.Relation]
		return fmt.Sprintf("\n    .%s %s (%s)", relation, left, number(row.RHS.Rat()))
	})
	pairs := listOf(s, "Nat × Nat", stated.Complementary, func(c [2]int) string { return fmt.Sprintf("(%d, %d)", c[0]+1, c[1]+1) })
	s.printf("def problem : Quadratic where\n  maximize := %t\n  domains := (List.replicate %d .binary).toArray\n  objective := %s\n  rows := %s\n  complementary := %s\n\n",
		stated.Maximize, len(stated.Variables), terms, rows, pairs)
}
