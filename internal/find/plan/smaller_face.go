package plan

import (
	"context"
)

// smallerFace replaces a face by a smaller one of the same side, if solving it was not enough.
var smallerFace = strategy{
	name:  "smaller face",
	sided: true,
	applies: func(t task) bool {
		n := t.node
		return n.parent != nil && n.parent.children[t.side] == n && n.last.bits > 0 && t.mayReduce(n)
	},
	run: func(ctx context.Context, t task) string { return t.reduce(ctx, t.node.parent) },
}
