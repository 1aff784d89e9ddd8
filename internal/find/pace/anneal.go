package pace

import (
	"math"

	"github.com/surebound/surebound/sdp/admm"
)

const (
	// A sweep needs an iterate that has had warmUp steps, or half as many if time is short.
	warmUp = 60
	// A full sweep has sweepSteps, or sweepGrowth times the steps before it.
	sweepSteps, sweepGrowth = 260, 1.5
	// slowRun is the length of a run from which sweeps pay.
	slowRun = 580
	// restShare of the steps so far follow a sweep at the usual penalty, which suits the primal matrix.
	restShare = 0.2
)

// Annealer decides when a solver sweeps its penalty. The zero value is ready for use.
type Annealer struct {
	restUntil float64
}

// Plan is given the further steps that the solver would need with no sweep, and those that there is time for.
// It starts a sweep if the run would be slow or cut short, and shortens one that no longer fits.
func (a *Annealer) Plan(solver *admm.Solver, needed, room float64) {
	if left := solver.Annealing(); left > 0 {
		solver.Anneal(int(max(min(float64(left), room), 1)))
		return
	}
	steps := float64(solver.Status().Steps)
	length := max(sweepSteps, sweepGrowth*steps)
	if room < 1.5*length { // too little would be left for another
		length = room
	}
	ready := steps >= max(a.restUntil, min(warmUp, max(warmUp, room)/2))
	slow := needed > min(max(slowRun-steps, steps/2), room)
	if ready && slow && 2*length >= steps { // sweeps that do not grow with the run keep it from converging
		solver.Anneal(int(length))
		a.restUntil = (1 + restShare) * (steps + length)
	}
}

// Needed guesses how many further steps bring the doubt down to goal, if it falls as their third power.
func (s Sample) Needed(goal float64) float64 { return float64(s.Steps) * (math.Cbrt(s.Doubt/goal) - 1) }
