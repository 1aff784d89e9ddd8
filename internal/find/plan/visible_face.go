package plan

import (
	"context"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/sdp"
)

// visibleFace gives the root a child for a face that the data show, if solving that
// child is likely to be all that is needed.
var visibleFace = strategy{
	name:  "visible face",
	sided: true, once: true,
	applies: func(t task) bool {
		return t.node == t.root && len(t.options.Faces) == 0 && t.options.Effort >= 0 && !t.infeasible(t.side) &&
			(t.side == sdp.LMI || t.sought&sdp.LMI == 0) && t.node.children[t.side] == nil
	},
	run: func(ctx context.Context, t task) string {
		c, _ := t.node.Reduce(ctx, t.side, facial.Options{Cheap: true})
		if len(c.Steps) == len(t.node.Steps) {
			return nothing
		}
		if t.side == sdp.LMI && t.sought != sdp.LMI && !c.Ended() &&
			c.Lift(sdp.Point{X: sdp.NewVector(c.Prover.Problem().Blocks)}, len(t.node.Steps)).X == nil {
			return "one that would bound that side alone"
		}
		t.adopt(ctx, t.node, t.side, c)
		return describeChain(t.problem, c)
	},
}
