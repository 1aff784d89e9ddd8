package plan

import (
	"context"
)

// dependentEquations replaces the root by a problem whose equations are independent.
var dependentEquations = strategy{
	name:  "dependent equations",
	sided: true, once: true,
	applies: func(t task) bool { return t.node == t.root && !t.node.Independent(t.side) },
	run: func(ctx context.Context, t task) string {
		c := t.node.DropDependent(ctx, t.side)
		if len(c.Steps) == len(t.node.Steps) {
			return nothing
		}
		if n := t.newNode(c, 0); !c.Ended() { // after a contradiction the other side is still open
			t.root = n
		}
		return describeChain(t.problem, c)
	},
}
