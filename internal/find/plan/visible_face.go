package plan

import (
	"context"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/sdp"
)

// visibleFace gives a node a child for a face that the data show, before any solve.
// The side that is restricted first is the one whose value the face is sure to keep.
var visibleFace = strategy{
	name:  "visible face",
	sided: true, once: true,
	applies: func(t task) bool {
		n, other := t.node, sdp.Both&^t.side
		if len(t.options.Faces) > 0 || t.options.Effort < 0 || n.restricted&t.side != 0 || n.children[t.side] != nil {
			return false
		}
		if n != t.root {
			return !t.options.KeepPoint // a point does not lift through faces of both sides
		}
		return t.settled()&t.side == 0 && (t.sought != other || n.tried[trial{t.strategy, other}] > 0)
	},
	run: func(ctx context.Context, t task) string {
		ctx, cancel := t.effort.limit(ctx)
		defer cancel()
		c, _ := t.node.Reduce(ctx, t.side, facial.Options{Cheap: true})
		if len(c.Steps) == len(t.node.Steps) {
			return nothing
		}
		t.adopt(t.node, t.side, c)
		return describeChain(t.problem, c)
	},
}
