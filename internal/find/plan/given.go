package plan

import (
	"context"
	"errors"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Given is another solver's answer, from which a search starts.
type Given struct {
	Said     conic.Testimony
	Measures []Measure
	starts   []witness.Witness
}

// Measure describes one side of a point, as in package surebound.
type Measure struct {
	Side                           sdp.Side
	Objective, Residual, Violation float64
	Feasible                       bool
}

// Take proves what a solution does without being moved, and makes the search stop
// as soon as its claims are decided.
func (s *Search) Take(ctx context.Context, solution *format.Solution, tolerance float64) (*Given, error) {
	g := &Given{Said: hear(s.origin, solution, tolerance), starts: startsOf(s.problem, solution, s.bits)}
	if g.Said.Infeasible == 0 && len(g.Said.Values) == 0 {
		return nil, errors.New("the solution has neither a point nor a value")
	}
	s.aimAt(g.Said)
	for _, w := range g.starts {
		m := Measure{Side: w.Side, Objective: objective(s.problem, w).Float64()}
		m.Residual, m.Violation = s.origin.Errors(w)
		m.Feasible = s.proveAsGiven(ctx, w, m.Violation)
		g.Measures = append(g.Measures, m)
		if w.Kind = witness.Ray; g.Said.Infeasible&^w.Side != 0 {
			s.proveAsGiven(ctx, w, 0)
			g.starts = append([]witness.Witness{w}, g.starts...)
		}
	}
	return g, nil
}

// Repair moves each side of the given point as little as it can to make it provable.
func (s *Search) Repair(ctx context.Context, g *Given) {
	for _, w := range g.starts {
		if !s.done() {
			s.repair(ctx, w)
		}
	}
}

// Done reports whether the bounds so far are good enough.
func (s *Search) Done() bool { return s.done() }

// aimAt makes the search stop as soon as the claims are decided.
func (s *Search) aimAt(said conic.Testimony) {
	s.sought = said.Infeasible
	for _, c := range said.Values {
		s.sought |= c.Side
		s.aim = min(s.aim, max(MinWidth, c.RelativeSlack()/100))
	}
	s.enough = func(b verify.Bounds) bool {
		_, verdict := said.Judge(b)
		return verdict != conic.Undecided
	}
}

// startsOf lists the sides of the solver's point as witnesses, at a precision that keeps every digit.
func startsOf(p *sdp.Problem, solution *format.Solution, bits uint) (starts []witness.Witness) {
	if solution.Digits > 19 {
		bits = max(bits, min(arith.MaxBits, uint(solution.Digits)*10/3+32))
	}
	given := [...]bool{sdp.Standard: solution.Point.X != nil, sdp.LMI: solution.Point.Y != nil || len(p.Constraints) == 0}
	for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
		if given[side] {
			starts = append(starts, polish.Start(solution.Point, side, witness.Feasible, bits))
		}
	}
	return starts
}

// proveAsGiven records what a witness proves as it stands, given how far it seems to be from its cone.
func (s *Search) proveAsGiven(ctx context.Context, w witness.Witness, violation float64) bool {
	n := s.origin
	_, err := n.AsGiven(ctx, w)
	if err != nil && w.Bits <= arith.Binary64 && violation <= 1e-13*polish.Size(w) { // too close for binary64 to tell
		w.Bits = arith.DoubleDouble
		_, err = n.AsGiven(ctx, w)
	}
	return err == nil
}

// repair moves a witness as little as it can to make it provable.
func (s *Search) repair(ctx context.Context, w witness.Witness) {
	if w.Kind == witness.Ray {
		_, _ = s.origin.Projected(ctx, w) // the ledger has what it proves
		return
	}
	s.proveFeasible(ctx, s.origin, w, nil)
	s.proveAssisted(ctx, s.origin, sdp.Point{X: w.X, Y: w.Y}, w.Bits)
}
