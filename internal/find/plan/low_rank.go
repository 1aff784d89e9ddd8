package plan

import (
	"context"
	"fmt"
	"time"

	"github.com/surebound/surebound/internal/find/lowrank"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// lowRank writes X as VVᵀ for a narrow V, where the equations only fix sums of its diagonal,
// perhaps on a face. Unless that converges to a point of each side, interiorPoint follows.
var lowRank = strategy{
	name: "low-rank method",
	once: true,
	applies: func(t task) bool {
		if t.bits > arith.Binary64 || !t.unsolved() {
			return false
		}
		m := t.node.lowRankModel()
		return m != nil && m.Pays()
	},
	run: func(ctx context.Context, t task) string {
		found, _ := t.solveLowRank(ctx, t.node.lowRankModel(), false) // another strategy follows
		return found
	},
}

// lowRankModel returns nil if the node's problem has no such model.
func (n *node) lowRankModel() *lowrank.Model {
	if m := lowrank.New(n.problem(), nil); m != nil || n.parent == nil {
		return m
	}
	return lowrank.New(n.parent.problem(), n.Steps[len(n.parent.Steps):])
}

// solveLowRank solves the node's problem, and proves what it can from the answer.
func (t task) solveLowRank(ctx context.Context, m *lowrank.Model, alone bool) (string, error) {
	n, began := t.node, time.Now()
	opt := lowrank.Options{Width: 0.9 * t.aim, Alone: alone, Progress: func(sweeps int, value, done float64) {
		if t.problem.Negated {
			value = -value
		}
		t.report(Progress{Stage: "solving with a low rank", Iteration: sweeps, Value: value, Done: done})
	}}
	if t.options.Width == 0 && !alone { // another digit costs little, and a second solve much
		opt.Width /= 10
	}
	limited, cancel := t.effort.limit(ctx)
	defer cancel()
	r, err := m.Solve(limited, n.problem(), opt)
	if err != nil {
		return nothing, err
	}
	took := time.Since(began)
	t.report(Progress{Stage: "proving", Done: 1})
	proofCtx, stop := limit.Grace(ctx)
	defer stop()
	if r.Y != nil {
		w := witness.Witness{Side: sdp.LMI, Kind: n.kindFor(sdp.LMI), Y: r.Y, Bits: t.bits}
		if _, err := n.AsGiven(proofCtx, w); err == nil {
			n.feasible |= sdp.LMI
		}
	}
	for room := 1.0; room < 1e6 && proofCtx.Err() == nil; room *= 32 {
		if proved, err := n.Factored(proofCtx, r.X(room)); err == nil {
			if n.feasible |= sdp.Standard; t.options.KeepPoint {
				t.keep(n, sdp.Point{X: polish.Expand(n.problem().Blocks, proved.Witness), Y: r.Y})
			}
			break
		}
	}
	if r.Late && ctx.Err() == nil && t.effort.affords(took) {
		t.stopped = interrupted
	}
	if n.feasible == sdp.Both && (r.Finest || t.settled() != 0) {
		t.effort.begin(took)
		n.last.bits, n.last.took = t.bits, took
		t.nearby = &ipm.Iterate{Standard: r.Value, LMI: r.Value, Error: r.Slope}
	}
	return fmt.Sprintf("rank %d after %s; %s", r.Rank, count(r.Sweeps, "sweep"), t.standing()), nil
}
