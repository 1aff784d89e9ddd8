package facial

import (
	"context"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Limits on an iteration of a search by structure: a share of one of the solver's, but at
// least the work of about a millisecond or, if the search need not be cheap, twenty. A side
// that has shown one face is likely to have more, and gets a larger share.
const (
	cheapShare, cheapWork       = 0.1, 2e7
	likelyShare                 = 0.6
	thoroughShare, thoroughWork = 2, 5e8
)

// step tries the searches for a face, cheapest first. It may instead report that the
// side appears to have an interior point.
func (c Chain) step(ctx context.Context, side sdp.Side, opt Options) (next Chain, found, interior bool) {
	if next, found = c.cheapStep(ctx, side); found {
		return next, true, false
	}
	p := c.Prover.Problem()
	core := newCore(ctx, p, side)
	if core.empty() {
		return c, false, true
	}
	solve := iterationWork(p)
	work := max(thoroughShare*solve, thoroughWork)
	if opt.Cheap {
		work = max(cheapShare*solve, cheapWork)
		if slices.ContainsFunc(c.Steps, func(s witness.Step) bool { return s.Side == side && len(s.Faces) > 0 }) {
			work = max(work, likelyShare*solve)
		}
	}
	if side == sdp.LMI {
		next, found = c.forcedStep(ctx, work)
	}
	for _, paired := range []bool{false, true} {
		if !found && ctx.Err() == nil {
			next, found = c.dominantStep(ctx, core, paired, work)
		}
	}
	if found || ctx.Err() != nil || opt.Cheap && !core.within(ctx, cheapShare*solve) {
		return next, found, false
	}
	return c.auxiliaryStep(ctx, side, opt.Bits)
}

// iterationWork is a low estimate of the multiplications in an iteration of the solver.
func iterationWork(p *sdp.Problem) float64 {
	users, entries := make([]float64, len(p.Blocks)), 0.0
	for _, c := range p.Constraints {
		for k, e := range c.Entries {
			if k == 0 || c.Entries[k-1].Block != e.Block {
				users[e.Block]++
			}
		}
		entries += float64(len(c.Entries))
	}
	var cones, schur float64
	for k, b := range p.Blocks {
		if n := float64(b.Size); b.Cone == sdp.PSD {
			cones, schur = cones+10*n*n*n, schur+users[k]*users[k]*(users[k]/3+500)
		}
	}
	m := float64(len(p.Constraints))
	return cones + min(schur, m*m*(m/3+500)) + 500*entries
}
