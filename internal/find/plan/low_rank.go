package plan

import (
	"context"

	"github.com/surebound/surebound/internal/find/lowrank"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// lowRank writes X as VVᵀ for a narrow V, where the equations only fix sums of its
// diagonal. Unless that gives a point of each side, interiorPoint follows.
var lowRank = strategy{
	name:    "low-rank method",
	applies: func(t task) bool { return t.bits <= arith.Binary64 && t.unsolved() && lowrank.Suits(t.node.problem()) },
	run: func(ctx context.Context, t task) string {
		found := t.solve(ctx, ipm.Options{Bits: t.bits}, func(ctx context.Context, p *sdp.Problem, opt ipm.Options) *ipm.Result {
			return lowrank.Solve(ctx, p, opt.Progress)
		})
		if t.node.feasible != sdp.Both {
			t.node.last = solveRecord{}
		}
		return found
	},
}
