package plan

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/surebound/surebound/internal/find/presolve"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// interiorPoint solves a node's problem by the interior-point method.
var interiorPoint = strategy{
	name:    "interior-point method",
	applies: task.unsolved,
	cost:    func(t task) time.Duration { return t.node.last.took * slowdown(t.node.last.bits) },
	run: func(ctx context.Context, t task) string {
		opt, last := ipm.Options{Bits: t.bits}, t.node.last
		// If only the width is lacking, the solver may stop when it is met. A thin
		// interior needs every digit, so that is tried only once.
		if t.node.feasible == sdp.Both && !last.stoppedEarly && !last.unproved {
			opt.Tolerance = t.aim / 100
		}
		if last.unproved && t.bits > arith.DoubleDouble { // the solution may be far larger than the start
			opt.StartScale = math.Exp2(float64(t.bits) / 6)
		}
		solver := t.node.presolved()
		found := t.solve(ctx, opt, func(ctx context.Context, _ *sdp.Problem, opt ipm.Options) *ipm.Result {
			result, _ := solver.Solve(ctx, opt) // it stays nil if the problem is too large
			return result
		})
		return strings.TrimPrefix(solver.String()+"; "+found, "; ")
	},
}

func (n *node) presolved() *presolve.Solver {
	if n.solver == nil {
		n.solver = presolve.New(n.problem())
	}
	return n.solver
}

// interior solves a problem that no node holds.
func interior(ctx context.Context, p *sdp.Problem, opt ipm.Options) *ipm.Result {
	result, _ := presolve.New(p).Solve(ctx, opt) // it stays nil if p is too large
	return result
}
