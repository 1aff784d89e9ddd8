package pace

import (
	"math"
	"sort"

	"github.com/surebound/surebound/sdp/admm"
)

// Sample is the state of a first-order solver at one look.
type Sample struct {
	Steps int
	// Bound is the best estimate so far, and Doubt how far the relaxation's value may be above it.
	Bound, Doubt float64
	residual     float64 // the least so far
	annealing    bool
}

// History is the course of a run, which is judged only from Patience steps on.
// Finest is the share of its size to which a bound can be resolved.
type History struct {
	Patience int
	Finest   float64

	samples []Sample
	widths  []float64
}

// Look adds a sample, given the best estimate of the bound and the cost of the best solution.
func (h *History) Look(solver *admm.Solver, bound, best float64) Sample {
	status := solver.Status()
	now := Sample{Steps: status.Steps, Bound: bound, residual: status.Residual, annealing: solver.Annealing() > 0}
	now.Doubt = min(max(math.Abs(status.Value-bound), math.Abs(status.Objective-status.Value)), best-bound)
	if !h.Empty() {
		now.residual = min(now.residual, h.Last().residual)
	}
	h.samples = append(h.samples, now)
	return now
}

// Empty reports whether there has been no look.
func (h *History) Empty() bool { return len(h.samples) == 0 }

// Last returns the sample of the last look.
func (h *History) Last() Sample { return h.samples[len(h.samples)-1] }

// Doubt returns the larger of the last two, or +Inf. A sweep's estimates are not to be relied on.
func (h *History) Doubt() float64 {
	if len(h.samples) < 2 || h.Last().annealing || h.samples[len(h.samples)-2].annealing {
		return math.Inf(1)
	}
	return max(h.Last().Doubt, h.samples[len(h.samples)-2].Doubt)
}

// Within reports whether there are two last samples, with no more doubt than this.
func (h *History) Within(doubt float64) bool { return len(h.samples) >= 2 && h.Doubt() <= doubt }

// halfway returns the sample from the middle of the run, or from before the sweep that covers the middle.
// It reports false if the run is too short to judge, or a sweep is under way.
func (h *History) halfway() (Sample, bool) {
	steps := h.Last().Steps
	at := sort.Search(len(h.samples), func(i int) bool { return h.samples[i].Steps > steps/2 })
	for at > 0 && h.samples[at-1].annealing {
		at--
	}
	if steps < h.Patience || at == 0 || h.Last().annealing {
		return Sample{}, false
	}
	return h.samples[at-1], true
}

// Slow reports whether the later half of the steps has gained no more than this.
func (h *History) Slow(gain float64) bool {
	old, ok := h.halfway()
	return ok && h.Last().Bound-old.Bound <= gain
}

// Stuck reports whether the iterates have stopped converging, with so much doubt left.
func (h *History) Stuck(doubt float64) bool {
	old, ok := h.halfway()
	now := h.Last()
	return ok && (now.residual < 1e-14 || now.residual > 0.9*old.residual && !(now.Bound-old.Bound > max(0.01*doubt, h.Finest*math.Abs(now.Bound))))
}

// Missed notes a try to enclose the relaxation's value that was too wide. It returns the
// step for the next try, and whether the last few have brought the two sides no closer.
func (h *History) Missed(width float64) (retryAt int, hopeless bool) {
	const tries = 3
	h.widths = append(h.widths, width)
	steps, last := h.Last().Steps, len(h.widths)-1
	return steps * 4 / 3, steps >= h.Patience && last >= tries && !(width < 0.9*h.widths[last-tries])
}
