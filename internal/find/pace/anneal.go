package pace

import (
	"math"

	"github.com/surebound/surebound/sdp/admm"
)

const (
	// A sweep needs an iterate that has had warmUp steps, or half as many if time is short.
	warmUp = 60
	// A full sweep has at least sweepSteps, and twice as many as the one before.
	sweepSteps = 260
	// slowRun is the length of a run from which sweeps pay.
	slowRun = 580
	// From lateSteps on, the course of a run says how it will go on.
	lateSteps = 300
	// restShare of the steps so far follow a sweep at the usual penalty, which suits the primal matrix.
	restShare = 0.2
)

// Annealer decides when a solver sweeps its penalty. The zero value is ready for use.
type Annealer struct {
	// Patient says that the deadline alone is no reason for a sweep. It suits a run that may be resumed,
	// or that needs the primal matrix too.
	Patient bool

	length, restUntil float64 // of the last sweep
}

// Plan is given the further steps that the solver would need with no sweep, and those that there is time for.
// It starts a sweep if the run would be slow or cut short, and shortens one that no longer fits.
func (a *Annealer) Plan(solver *admm.Solver, needed, room float64) {
	if left := solver.Annealing(); left > 0 {
		solver.Anneal(int(max(min(float64(left), room), 1)))
		return
	}
	steps := float64(solver.Status().Steps)
	length := max(sweepSteps, steps/2, 2*a.length)
	if a.Patient {
		if room < length {
			return
		}
	} else if room < 1.5*length { // too little would be left for another
		length = room
	}
	ready := steps >= max(a.restUntil, min(warmUp, max(warmUp, room)/2))
	slow := needed > min(max(slowRun-steps, steps/2), room)
	if ready && slow && 2*length >= steps { // sweeps that do not grow with the run keep it from converging
		solver.Anneal(int(length))
		a.length, a.restUntil = length, (1+restShare)*(steps+length)
	}
}

// Needed guesses how many further steps bring the doubt down to goal.
//
// Early on the doubt falls as about the third power of the steps, until it is down to rough. Later the
// guess is that it goes on by the same factor as in the later half of the steps since the last sweep.
func (h *History) Needed(goal, rough float64) float64 {
	now := h.Last()
	if now.Steps < lateSteps {
		return float64(now.Steps) * (math.Cbrt(now.Doubt/max(goal, rough)) - 1)
	}
	first := len(h.samples) - 1
	for first > 0 && !h.samples[first-1].annealing {
		first--
	}
	middle, earlier, least := h.samples[first].Steps/2+now.Steps/2, math.Inf(1), math.Inf(1)
	for i := first + 1; i < len(h.samples); i++ { // one low doubt may be luck
		if least = min(least, max(h.samples[i-1].Doubt, h.samples[i].Doubt)); h.samples[i].Steps <= middle {
			earlier = least
		}
	}
	return float64(now.Steps-middle) * math.Log(least/goal) / math.Log(earlier/least)
}
