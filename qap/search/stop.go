package search

import (
	"math"
	"sort"
)

const (
	// By default the solver stops when the bound seems within both of these
	// shares of the relaxation's value: one of its size, and one of the gap.
	sizeShare, gapShare = 1e-5, 0.03
	// finest is the share of its size to which a bound can be resolved.
	finest = 1e-11
	// From patience steps on, it also stops when the later half of the steps has
	// gained less than stallShare of the gap.
	patience, stallShare = 500, 3e-3
)

// sample is the state of the solver at one look.
type sample struct {
	steps int
	// bound is the best estimate so far, and doubt how far the relaxation's value may be above it.
	bound, doubt float64
	residual     float64 // the least so far
}

// history holds the samples of a run.
type history []sample

func (h history) last() sample { return h[len(h)-1] }

// within reports whether the last two samples have no more doubt than this.
func (h history) within(doubt float64) bool {
	return len(h) >= 2 && max(h.last().doubt, h[len(h)-2].doubt) <= doubt
}

// halfway returns the sample from the middle of the run, once that is long enough to judge.
func (h history) halfway() (sample, bool) {
	steps := h.last().steps
	at := sort.Search(len(h), func(i int) bool { return h[i].steps > steps/2 })
	if steps < patience || at == 0 {
		return sample{}, false
	}
	return h[at-1], true
}

// slow reports whether the bound has nearly stopped closing a gap.
func (h history) slow(gap float64) bool {
	old, ok := h.halfway()
	return ok && h.last().bound-old.bound <= stallShare*gap
}

// stuck reports whether the iterates have stopped converging.
func (h history) stuck() bool {
	old, ok := h.halfway()
	now := h.last()
	return ok && (now.residual < 1e-14 || now.residual > 0.9*old.residual && !(now.bound-old.bound > math.Max(0.01*now.doubt, finest*math.Abs(now.bound))))
}
