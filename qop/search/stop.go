package search

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

const (
	// Unasked, the solver stops when the bound seems within both of these shares of
	// the relaxation's value: one of its size, and one of the gap. It takes roughShare
	// of the size if more accuracy would not change the rounded bound.
	sizeShare, gapShare, roughShare = 1e-5, 0.03, 1e-4
	// finest is the share of its size to which a bound can be resolved.
	finest = 1e-10
	// From patience steps on, it also stops when the later half of the steps has
	// gained less than stallShare of the gap for each patience steps so far.
	patience, stallShare = 1000, 3e-3
)

// judge decides whether to stop.
func (a *ascent) judge(ctx context.Context, now pace.Sample) (stop Stop, done bool) {
	if now.Steps >= a.retryAt && a.best > a.proved && a.enough(a.best) {
		if a.silent {
			return Finished, true
		}
		a.proveDual(ctx)
		a.retryAt = now.Steps * 5 / 4
	}
	if a.satisfied() && (a.automatic() || a.proved > math.Inf(-1)) {
		return Finished, true
	}
	doubt, size := a.history.Doubt(), math.Abs(now.Bound)
	stuck := a.history.Stuck(doubt)
	if math.IsInf(now.Bound, -1) {
		return Stalled, now.Steps >= patience
	}
	if tolerance := a.options.Tolerance; tolerance > 0 {
		if now.Steps >= a.retryAt && doubt <= tolerance*max(size, 1)/2 {
			return a.enclose(ctx)
		}
		return Stalled, stuck
	}
	costs, hope := a.costs(), now.Bound+2*doubt
	rounded := qop.Range{Lower: a.lattice.RoundUp(sdp.Float(now.Bound))}
	if a.futile = a.automatic() && len(a.result.Certificate.Bounds().Relaxations) > 0 && a.proved == math.Inf(-1) &&
		costs.Lower.Float64() >= hope; a.futile {
		return Finished, true
	}
	gap := min(costs.Upper.Float64()-now.Bound, max(size, a.unit))
	switch settled := rounded.Reaches(sdp.Float(hope)); {
	case doubt <= finest*max(size, a.unit), settled && a.automatic() && doubt <= roughShare*size,
		rounded.Reaches(costs.Upper) && doubt <= sizeShare*max(size, a.lattice.Step.Float64()):
		return Finished, true
	case a.enough(hope) && now.Steps < 10*patience && doubt > 1e-7*max(size, a.unit) && !a.lattice.Step.IsZero(), a.options.Target != nil && a.enough(hope):
		return Stalled, stuck
	case doubt <= min(sizeShare*size, gapShare*gap), a.history.Slow(stallShare * gap * float64(now.Steps) / patience):
		return Finished, true
	}
	return Stalled, stuck
}

// enclose proves both sides of the relaxation's value. If they are too far apart
// it plans another try, unless the last few have brought them no closer.
func (a *ascent) enclose(ctx context.Context) (stop Stop, done bool) {
	if a.proveDual(ctx); !a.satisfied() {
		a.provePrimal(ctx, a.coordinates(a.state.y), nil)
	}
	if a.satisfied() {
		return Finished, true
	}
	a.retryAt, done = a.history.Missed(a.own(a.Formulation).Width())
	return Stalled, done
}
