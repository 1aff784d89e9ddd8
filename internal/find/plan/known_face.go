package plan

import (
	"context"
	"fmt"
)

// knownFace gives the root a child for the face that the caller has named.
var knownFace = strategy{
	name:    "known face",
	once:    true,
	applies: func(t task) bool { return t.node == t.root && len(t.options.Faces) > 0 },
	run: func(ctx context.Context, t task) string {
		c, err := t.origin.Restrict(ctx, t.options.FaceSide, t.options.Faces, t.bits)
		if err != nil {
			if ctx.Err() == nil {
				t.failure = fmt.Errorf("known face: %w", err)
			}
			return nothing
		}
		t.node.children[0] = t.newNode(c, t.options.FaceSide)
		return describeChain(t.problem, c)
	},
}
