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
		opt, last := ipm.Options{Bits: t.bits}, &t.node.last
		if last.unproved && t.bits > arith.DoubleDouble { // the solution may be far larger than the start
			opt.StartScale = math.Exp2(float64(t.bits) / 6)
		}
		// If only the width is lacking, or steps are dear, the solver first stops when the
		// width is met. A thin interior needs every digit, so that is tried only once.
		dear := t.bits > arith.Binary64 && t.node.memory(t.bits) >= largeProblem
		if (t.node.feasible == sdp.Both || dear) && !last.stoppedEarly && !last.unproved {
			opt.Tolerance = t.aim / 100
		}
		found := t.solvePresolved(ctx, opt)
		if opt.Tolerance > 0 && last.stoppedEarly && dear && !t.done() && t.stopped == "" && ctx.Err() == nil {
			opt.Tolerance, last.unproved = 0, false
			found += "; then " + t.solvePresolved(ctx, opt)
		}
		return strings.TrimPrefix(t.node.presolved().String()+"; "+found, "; ")
	},
}

func (t task) solvePresolved(ctx context.Context, opt ipm.Options) string {
	return t.solve(ctx, opt, func(ctx context.Context, _ *sdp.Problem, opt ipm.Options) *ipm.Result {
		result, _ := t.node.presolved().Solve(ctx, opt) // it stays nil if the problem is too large
		return result
	})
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
