package plan

import (
	"context"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// regularized proves the one bound that the regularised problem's y gives, and ends the search.
var regularized = strategy{
	name:    "regularised problem",
	applies: func(t task) bool { return t.options.Regularize > 0 },
	run: func(ctx context.Context, t task) string {
		result, proofCtx, stop := t.runSolver(ctx, facial.Regularize(t.problem, sdp.Float(t.options.Regularize)), ipm.Options{Bits: t.bits}, interior)
		defer stop()
		if t.stopped = oneBoundOnly; result == nil {
			return nothing
		}
		result.Point.X = result.Point.X[:len(t.problem.Blocks)]
		t.keep(t.origin, result.Point)
		t.proveFeasible(proofCtx, t.origin, polish.Start(result.Point, sdp.LMI, witness.Feasible, t.bits), result.Earlier)
		t.proveAssisted(proofCtx, t.origin, sdp.Point{Y: result.Point.Y}, t.bits)
		return t.standing()
	},
}
