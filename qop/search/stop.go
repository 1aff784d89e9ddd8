package search

import (
	"context"
	"math"
	"sort"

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

// sample is the state of the solver at one look.
type sample struct {
	steps int
	// bound is the best so far, value an estimate of the relaxation's, and doubt how far apart they may be.
	bound, value, doubt float64
	residual            float64 // the least so far
}

type history []sample

func (h history) last() sample { return h[len(h)-1] }

// doubt is the larger of the last two.
func (h history) doubt() float64 {
	if len(h) < 2 {
		return math.Inf(1)
	}
	return max(h.last().doubt, h[len(h)-2].doubt)
}

// judge decides whether to stop.
func (a *ascent) judge(ctx context.Context, now sample) (stop Stop, done bool) {
	if now.steps >= a.retryAt && a.best > a.proved && a.enough(a.best) {
		if a.silent {
			return Finished, true
		}
		a.proveDual(ctx)
		a.retryAt = now.steps * 5 / 4
	}
	if a.satisfied() && (a.automatic() || a.proved > math.Inf(-1)) {
		return Finished, true
	}
	doubt, size := a.history.doubt(), math.Abs(now.bound)
	half := a.history[max(0, sort.Search(len(a.history), func(i int) bool { return a.history[i].steps > now.steps/2 })-1)]
	gain, patient := now.bound-half.bound, now.steps >= patience
	stuck := patient && (now.residual < 1e-14 || now.residual > 0.9*half.residual && !(gain > max(0.01*doubt, finest*size)))
	if math.IsInf(now.bound, -1) {
		return Stalled, patient
	}
	if tolerance := a.options.Tolerance; tolerance > 0 {
		if now.steps >= a.retryAt && doubt <= tolerance*max(size, 1)/2 {
			return a.enclose(ctx, now)
		}
		return Stalled, stuck
	}
	costs, hope := a.costs(), now.bound+2*doubt
	rounded := qop.Range{Lower: a.lattice.RoundUp(sdp.Float(now.bound))}
	if a.futile = a.automatic() && len(a.result.Certificate.Bounds().Relaxations) > 0 && a.proved == math.Inf(-1) &&
		costs.Lower.Float64() >= hope; a.futile {
		return Finished, true
	}
	gap := min(costs.Upper.Float64()-now.bound, max(size, a.unit))
	switch settled := rounded.Reaches(sdp.Float(hope)); {
	case doubt <= finest*max(size, a.unit), settled && a.automatic() && doubt <= roughShare*size,
		rounded.Reaches(costs.Upper) && doubt <= sizeShare*max(size, a.lattice.Step.Float64()):
		return Finished, true
	case a.enough(hope) && now.steps < 10*patience && doubt > 1e-7*max(size, a.unit) && !a.lattice.Step.IsZero(), a.options.Target != nil && a.enough(hope):
		return Stalled, stuck
	case doubt <= min(sizeShare*size, gapShare*gap), patient && gain <= stallShare*gap*float64(now.steps)/patience:
		return Finished, true
	}
	return Stalled, stuck
}

// enclose proves both sides of the relaxation's value. If they are too far apart
// it plans another try, unless the last few have brought them no closer.
func (a *ascent) enclose(ctx context.Context, now sample) (stop Stop, done bool) {
	if a.proveDual(ctx); !a.satisfied() {
		a.provePrimal(ctx, a.coordinates(a.state.y), nil)
	}
	if a.satisfied() {
		return Finished, true
	}
	const tries = 3
	a.retryAt = now.steps * 4 / 3
	a.widths = append(a.widths, a.own(a.Formulation).Width())
	last := len(a.widths) - 1
	return Stalled, now.steps >= patience && last >= tries && !(a.widths[last] < 0.9*a.widths[last-tries])
}
