package plan

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/sharp"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// irrationalFace looks for an exact point over a number field, on a side that has no
// proved point and whose face has no rational basis, as far as the search for one shows.
var irrationalFace = strategy{
	name:  "irrational face",
	sided: true,
	applies: func(t task) bool {
		n, p := t.node, t.node.problem()
		// A fraction close to an irrational basis can pass for a thin interior, until more bits find no point in it.
		suspect := n.faces[t.side].unfinished || t.bits > 2*arith.DoubleDouble && n.last.unproved
		return t.bits > arith.DoubleDouble && suspect && n.children[t.side] == nil && n.feasible&t.side == 0 &&
			n.restricted&^t.side == 0 && !t.infeasible(t.side) && exactData(p) &&
			!slices.ContainsFunc(p.Blocks, func(b sdp.Block) bool { return b.Cone > sdp.PSD })
	},
	run: func(ctx context.Context, t task) string {
		ctx, cancel := t.effort.limit(ctx)
		defer cancel()
		if !t.feasiblePoint(ctx, t.node.Chain, t.side, t.bits, func(best *sharp.Estimate) *big.Rat { return best.Short(t.aim / 100) }) {
			return nothing
		}
		return "an exact point; " + t.standing()
	},
}

// feasiblePoint proves an exact point of a side's minimal face, whose value is chosen beside a nearly optimal one.
func (s *Search) feasiblePoint(ctx context.Context, c facial.Chain, side sdp.Side, bits uint, value func(best *sharp.Estimate) *big.Rat) bool {
	p, opt := c.Prover.Problem(), ipm.Options{Bits: bits}
	best := sharp.NewEstimate(p, side, interior(ctx, p, opt), bits)
	if best == nil {
		return false
	}
	centre := sharp.NewEstimate(p, side, interior(ctx, sharp.Centred(p, side), opt), bits)
	return s.rounder(c, nil).Feasible(ctx, best, centre, value(best)) != nil
}
