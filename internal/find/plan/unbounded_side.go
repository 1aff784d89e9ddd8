package plan

import (
	"context"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// unboundedSide follows a chain that has proved one side infeasible. The other is then
// unbounded if it has a feasible point and a ray, or else a strictly feasible point.
var unboundedSide = strategy{
	name:  "infinite value",
	sided: true,
	applies: func(t task) bool {
		child := t.node.children[sdp.Both&^t.side]
		return child != nil && child.Ended() && t.sought != 0 && t.settled()&t.side == 0 && (t.sought&t.side != 0 || t.node != t.root)
	},
	run: func(ctx context.Context, t task) string {
		n, ended := t.node, t.node.children[sdp.Both&^t.side]
		if len(ended.Steps) == len(n.Steps)+1 {
			t.proveUnbounded(ctx, n, polish.Contradiction(n.problem(), ended.Steps[len(n.Steps)]))
		}
		if t.settled()&t.side != 0 {
			return t.standing()
		}
		result, proofCtx, stop := t.runSolver(ctx, polish.Feasibility(ended.problem(), t.side), ipm.Options{Bits: t.bits}, interior)
		defer stop()
		if result != nil {
			_, _ = ended.Mixed(proofCtx, polish.Start(result.Point, t.side, witness.Interior, t.bits), result.Earlier) // the ledger has what it proves
		}
		return t.standing()
	},
}
