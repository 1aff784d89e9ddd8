package plan

import (
	"context"
	"slices"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// proveFeasible repairs one side of a point until it is proved feasible, if it can.
//
// On a face of the other side its bound holds for that side alone. It holds for its own
// too if it can be lifted or, by Slater's rule, if it is strictly feasible.
func (s *Search) proveFeasible(ctx context.Context, n *node, w witness.Witness, centres []func() sdp.Point) bool {
	if w.Side == sdp.Standard && !n.Independent(w.Side) { // the usual proof will be slow, if it works
		if _, err := n.Snapped(ctx, w); err == nil && s.done() {
			return true
		}
	}
	if w.Kind = n.kindFor(w.Side); w.Kind == witness.Interior {
		if _, err := repaired(ctx, n, w, centres); err == nil {
			n.feasible |= w.Side
			return true
		}
		w.Kind, centres = witness.Feasible, nil // it may have exact zeros
	}
	proved, err := repaired(ctx, n, w, centres)
	if err != nil {
		return false
	}
	if n.feasible |= w.Side; n.lifts(w.Side) && !s.lift(ctx, n, proved.Witness) {
		w.Kind = witness.Interior
		_, _ = repaired(ctx, n, w, centres) // the ledger has what it proves
	}
	return true
}

func repaired(ctx context.Context, n *node, w witness.Witness, centres []func() sdp.Point) (polish.Proved, error) {
	proved, err := n.Mixed(ctx, w, centres)
	if err != nil && w.Side == sdp.LMI {
		return n.Deepened(ctx, w)
	}
	return proved, err
}

// kindFor returns the kind of witness that gives the most for a point of a side.
func (n *node) kindFor(side sdp.Side) witness.Kind {
	if n.parent != nil && n.parent.children[side] != n && !n.lifts(side) {
		return witness.Interior
	}
	return witness.Feasible
}

// lifts reports whether the steps from the parent have only set free some nonnegative
// coordinates of X, as when a free variable was split in two. A point then lifts well.
func (n *node) lifts(side sdp.Side) bool {
	if side != sdp.Standard || n.parent == nil || n.parent.children[sdp.LMI] != n {
		return false
	}
	curved := func(p *sdp.Problem) int {
		return facial.Dimension(slices.DeleteFunc(slices.Clone(p.Blocks), func(b sdp.Block) bool { return b.Cone == sdp.Nonnegative || b.Size == 1 }))
	}
	return curved(n.problem()) == curved(n.parent.problem())
}

// lift proves a feasible X again in the parent's problem.
func (s *Search) lift(ctx context.Context, n *node, w witness.Witness) bool {
	w.X = n.Lift(sdp.Point{X: w.X}, len(n.parent.Steps)).X
	return w.X != nil && s.proveFeasible(ctx, n.parent, w, nil)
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
	if s.sought != 0 && s.sought&ray.Side == 0 && n.restricted == 0 || !s.effort.affords(0) {
		return
	}
	result, proofCtx, stop := s.runSolver(ctx, polish.Feasibility(n.problem(), ray.Side), ipm.Options{Bits: s.bits}, interior)
	defer stop()
	if result == nil {
		return
	}
	kind := witness.Feasible
	if n.parent != nil && n.parent.children[ray.Side] != n {
		kind = witness.Interior
	}
	point, err := n.Mixed(proofCtx, polish.Start(result.Point, ray.Side, kind, s.bits), result.Earlier)
	if err != nil {
		return
	}
	n.feasible |= ray.Side
	_, _ = s.ledger.CheckTogether(proofCtx, n.Chain.Prover, proved.Witness, point.Witness) // the ledger has what they prove
}
