package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/find/cliques"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// byCliques solves a problem whose large sparse blocks are replaced by their cliques, and proves X
// as a factor. The overlaps can cost digits, so interiorPoint follows unless the width is met.
var byCliques = strategy{
	name: "clique decomposition",
	once: true,
	applies: func(t task) bool {
		return t.bits <= arith.Binary64 && t.unsolved() && t.node.merged() == t.node.problem() &&
			slices.ContainsFunc(t.node.problem().Blocks, func(b sdp.Block) bool { return b.Cone == sdp.PSD && b.Size >= cliqueOrder })
	},
	run: func(ctx context.Context, t task) string {
		d := cliques.New(ctx, t.node.problem(), cliqueGain)
		if d == nil || ipm.Memory(d.Problem, t.bits) > t.node.memory(t.bits) {
			return nothing
		}
		found, _ := t.solveByCliques(ctx, d) // another strategy follows
		return found
	},
}

// A decomposition is sought from the order cliqueOrder on, and must promise to be cliqueGain times as fast.
const cliqueOrder, cliqueGain = 500, 10

func (t task) solveByCliques(ctx context.Context, d *cliques.Decomposition) (string, error) {
	if err := limit.Afford(ctx, "solving this problem by its cliques", ipm.Memory(d.Problem, t.bits)); err != nil {
		return nothing, err
	}
	n, began, effort := t.node, time.Now(), t.effort
	result, proofCtx, stop := t.runSolver(ctx, d.Problem, ipm.Options{}, interior)
	defer stop()
	t.effort = effort // this is not the first solve, unless it is the last
	if result == nil || result.Status == ipm.StandardInfeasible || result.Status == ipm.LMIInfeasible {
		return nothing, nil
	}
	points := append([]func() sdp.Point{func() sdp.Point { return result.Point }}, result.Earlier...)
	var ys []func() sdp.Point
	for _, point := range points {
		ys = append(ys, func() sdp.Point { return sdp.Point{Y: point().Y[:len(n.problem().Constraints)]} })
	}
	if _, err := n.Mixed(proofCtx, polish.Start(ys[0](), sdp.LMI, n.kindFor(sdp.LMI), t.bits), ys[1:]); err == nil {
		n.feasible |= sdp.LMI
	}
	if n.proveCompleted(proofCtx, d, points) {
		n.feasible |= sdp.Standard
	}
	if n.feasible == sdp.Both && t.settled() != 0 {
		t.effort.begin(time.Since(began))
		n.last.bits, n.last.took, t.nearby = t.bits, time.Since(began), &result.Best
	}
	blocks, widest := d.Cliques()
	return fmt.Sprintf("%s of order up to %d; %s after %s; %s", count(blocks, "clique"), widest, result.Status, count(result.Iterations, "iteration"), t.standing()), nil
}

// proveCompleted proves the first point, or else its mixture with a later one, that is deep enough to complete.
func (n *node) proveCompleted(ctx context.Context, d *cliques.Decomposition, points []func() sdp.Point) bool {
	prover, err := verify.New(d.Problem)
	if err != nil {
		return false
	}
	complete := func(ctx context.Context, _ *verify.Prover, on witness.Witness) (verify.Bounds, error) {
		// The first try finds out the radius, and so the depth.
		proved, err := polish.Proved{}, error(nil)
		for range 2 {
			w, ok := d.Complete(on.X, 1.5*proved.Witness.Radius.Float64())
			if !ok {
				return verify.Trivial(), errShallow
			}
			if proved, err = n.Factored(ctx, w); err == nil {
				break
			}
		}
		return proved.Bounds, err
	}
	parts := polish.Polisher{Prover: prover, Check: complete, Limits: ctx, Dear: true}
	_, err = parts.Mixed(ctx, polish.Start(points[0](), sdp.Standard, witness.Feasible, arith.Binary64), points[1:])
	return err == nil
}

var errShallow = errors.New("a clique is not definite")
