package plan

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
)

// contradiction looks for equations of one side that contradict each other. They
// give the other side a ray, and leave only its feasibility to be solved for.
var contradiction = strategy{
	name: "contradictory equations",
	applies: func(t task) bool {
		return t.unsolved() && slices.ContainsFunc(conic.Sides[:], func(side sdp.Side) bool { return !t.node.Independent(side) })
	},
	run: func(ctx context.Context, t task) string {
		n := t.node
		for _, side := range conic.Sides {
			if n.Independent(side) {
				continue
			}
			if c := n.DropDependent(ctx, side); c.Ended() {
				defer n.solving(t.bits)()
				t.proveUnbounded(ctx, n, polish.Contradiction(n.problem(), c.Steps[len(n.Steps)]))
				return t.standing()
			}
		}
		return nothing
	},
}
