package plan

import (
	"context"
	"time"

	"github.com/surebound/surebound/internal/find/boundary"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// firstOrder proves what a first-order solver finds, if the usual one will take long.
// It ends the search if that one cannot get far before the deadline.
var firstOrder = strategy{
	name: "first-order method",
	once: true,
	applies: func(t task) bool {
		if t.node != t.root {
			return false
		}
		solve, step := t.node.costs()
		return solve >= roughAfter && roughSteps(solve, step) >= leastRoughSteps && t.node.Independent(sdp.Standard)
	},
	cost: func(t task) time.Duration {
		_, step := t.node.costs()
		return leastRoughSteps * step
	},
	run: solveRoughly,
}

const (
	// A first-order solver goes first if the interior-point method should take
	// longer than roughAfter, and leastRoughSteps fit in roughShare of that.
	roughAfter, roughShare = 2 * time.Minute, 0.05
	leastRoughSteps        = 1000
	// The operations in a second, in a dense factorisation and in an eigensolver.
	factorRate, eigenRate = 1e11, 3e10
	usualIterations       = 30
)

// costs estimates the time of an interior-point solve whose dense Schur complement
// dominates, or 0 if that is sparse, and the time of one first-order step.
func (n *node) costs() (solve, step time.Duration) {
	p := n.merged()
	m, work := float64(len(p.Constraints)), 0.0
	for _, b := range p.Blocks {
		if work += 600 * float64(b.Len()); b.Cone == sdp.PSD {
			work += 12 * float64(b.Len()*b.Size)
		}
	}
	for _, c := range p.Constraints {
		work += 100 * float64(len(c.Entries)+30)
	}
	seconds := func(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }
	if solve = seconds(usualIterations * m * m * m / 3 / factorRate); solve > roughAfter && n.memory(arith.Binary64) < 8*m*m {
		solve = 0
	}
	return solve, seconds(work / eigenRate)
}

func roughSteps(solve, step time.Duration) int {
	return int(roughShare * float64(solve) / float64(step+1))
}

func solveRoughly(ctx context.Context, t task) string {
	n, p := t.node, t.node.problem()
	solve, step := n.costs()
	limited, steps := ctx, roughSteps(solve, step)
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, deadline.Add(-time.Until(deadline)/10))
		defer cancel()
		if time.Until(deadline) < solve/2 {
			t.stopped = interrupted
		}
	}
	point := boundary.Solve(limited, p, n.SolveNormal, steps, func(at int, value float64) {
		if p.Negated {
			value = -value
		}
		t.report(Progress{Stage: "finding rough bounds", Iteration: at, Value: value, Done: float64(at) / float64(steps)})
	})
	proofCtx, stop := limit.Grace(ctx)
	defer stop()
	for side, found := range map[sdp.Side]bool{sdp.Standard: point.X != nil, sdp.LMI: point.Y != nil} {
		if !found {
			continue
		}
		if _, err := n.Projected(proofCtx, polish.Start(point, side, witness.Feasible, arith.Binary64)); err == nil {
			n.feasible |= side
		}
	}
	return t.standing()
}
