package plan

import (
	"context"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// proveFeasible repairs one side of a point until it is proved feasible, if it can.
func (s *Search) proveFeasible(ctx context.Context, n *node, w witness.Witness, centres []func() sdp.Point) bool {
	if w.Side == sdp.Standard && !n.Independent(w.Side) { // the usual proof will be slow, if it works
		if _, err := n.Snapped(ctx, w); err == nil && s.done() {
			return true
		}
	}
	proved, err := n.Mixed(ctx, w, centres)
	if err != nil && w.Side == sdp.LMI {
		proved, err = n.Deepened(ctx, w)
	}
	if err == nil {
		n.feasible |= w.Side
		s.lift(ctx, n, proved.Witness)
	}
	return err == nil
}

// lift proves a feasible X again in the parent's problem, if it carries over. Its
// bound then holds for the standard side too.
func (s *Search) lift(ctx context.Context, n *node, w witness.Witness) {
	if n.parent == nil || w.Side != sdp.Standard || n.restricted&^n.parent.restricted != sdp.LMI {
		return
	}
	if w.X = n.Lift(sdp.Point{X: w.X}, len(n.parent.Steps)).X; w.X != nil {
		s.proveFeasible(ctx, n.parent, w, nil)
	}
}

// proveAssisted uses the a-priori bounds, if the result is not good enough without them.
func (s *Search) proveAssisted(ctx context.Context, n *node, point sdp.Point, bits uint) {
	assumed := s.options.Assume
	given := [...]bool{sdp.Standard: len(assumed.Dual) > 0 && point.X != nil, sdp.LMI: len(assumed.Trace) > 0 && point.Y != nil}
	for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
		if n != s.origin || !given[side] || s.done() || n.feasible == side {
			continue
		}
		_, _ = n.Assisted(ctx, polish.Start(point, side, witness.Assisted, bits), assumed) // the ledger has what it proves
	}
}

// proveUnbounded proves the other side infeasible by an improving ray, and then
// looks for a feasible point from which the ray's own side is unbounded.
func (s *Search) proveUnbounded(ctx context.Context, n *node, ray witness.Witness) {
	proved, err := n.Projected(ctx, ray)
	if err != nil {
		return
	}
	if s.sought != 0 && s.sought&ray.Side == 0 || !s.effort.affords(0) {
		return
	}
	result, proofCtx, stop := s.runSolver(ctx, polish.Feasibility(n.problem(), ray.Side), ipm.Options{Bits: s.bits}, interior)
	defer stop()
	if result == nil {
		return
	}
	point, err := n.Mixed(proofCtx, polish.Start(result.Point, ray.Side, witness.Feasible, s.bits), result.Earlier)
	if err != nil {
		return
	}
	n.feasible |= ray.Side
	_, _ = s.ledger.CheckTogether(proofCtx, n.Chain.Prover, proved.Witness, point.Witness) // the ledger has what they prove
}
