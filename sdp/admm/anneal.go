package admm

import "math"

// No one penalty suits a program whose costs have many scales. With a large one the dual matrix
// travels fast, and with a small one it becomes feasible fast. A sweep takes each in turn.
const (
	// A sweep of n steps starts at 1 + (n/warmSteps)⁴ times the balanced penalty, or at hottest times, and ends at coldest times.
	warmSteps, hottest, coldest = 48, 1000, 0.02
	// stages is the number of penalties in a sweep, if they last leastStage steps.
	stages, leastStage = 32, 3
	// sweepFloor takes the place of floorShare, since rows whose weight is passing would otherwise be stretched too far.
	sweepFloor = 1
)

// sweep is the state of the annealing.
type sweep struct {
	left  int     // steps
	heat  float64 // falls evenly from 1 to 0
	first float64 // the first penalty, over base
	base  float64 // the balanced penalty, or 0 until it is known
}

// Anneal starts a sweep of so many steps, in which the penalty falls from far above its usual value to far
// below. During a sweep it sets the number of steps that are left.
//
// A sweep suits an iterate that has had a few dozen steps, and a program whose Totals cover all its entries.
// Its early dual matrices are poor, and so is its last primal one, but its last dual one is as a rule far
// better than the usual penalty gives. It does harm to other programs.
func (s *Solver) Anneal(steps int) {
	if s.sweep.left == 0 && steps > 0 {
		s.sweep = sweep{heat: 1, first: min(1+math.Pow(float64(steps)/warmSteps, 4), hottest)}
		s.adaptAt = s.status.Steps
	}
	if s.sweep.heat > 0 {
		s.sweep.left = max(steps, 1)
	}
}

// Annealing returns the number of steps that the sweep has left, or 0 outside one.
func (s *Solver) Annealing() int { return s.sweep.left }

// cool counts a step of the sweep. After its last, the penalty is balanced again at once.
func (s *Solver) cool() {
	if w := &s.sweep; w.left > 0 {
		w.heat *= float64(w.left-1) / float64(w.left)
		if w.left--; w.left == 0 {
			s.adaptAt = s.status.Steps
		}
	}
}

// stage returns the present penalty, and the number of steps for which it holds. It falls fast at first.
func (w *sweep) stage() (penalty float64, steps int) {
	return w.base * coldest * math.Pow(w.first/coldest, math.Pow(w.heat, 4)), max(leastStage, int(float64(w.left)/w.heat/stages))
}
