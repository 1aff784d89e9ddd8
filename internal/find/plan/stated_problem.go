package plan

import (
	"context"
)

// statedProblem solves the problem just as it is given, before any step, if the
// caller wants its point or has made assumptions about it.
var statedProblem = strategy{
	name: "problem as stated",
	once: true,
	applies: func(t task) bool {
		return t.node == t.origin && (t.options.KeepPoint || len(t.options.Assume.Trace)+len(t.options.Assume.Dual) > 0)
	},
	run: func(ctx context.Context, t task) string {
		for _, way := range []*strategy{&contradiction, &lowRank, &symmetry, &interiorPoint} {
			if t.strategy = way; way.applies(t) {
				t.perform(ctx)
			}
		}
		return t.standing()
	},
}
