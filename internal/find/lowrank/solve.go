package lowrank

import (
	"context"
	"math"
	"time"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

const (
	// A search is not begun with a budget below leastSweeps, and none goes beyond mostSweeps.
	leastSweeps, mostSweeps = 1500, 200_000
	// Sweep k has the damping friction/k, as in Nesterov's method. A stage ends with
	// a share of sweeps that are damped more and more, which stills the fastest motions.
	friction, cooling = 14, 0.03
	// finest is the slope at which V has stopped moving.
	finest = 1e-13
	// Within cheapWork nanoseconds, and while it is brisk, the search goes on beyond the width that is wanted.
	cheapWork = 3e7
	// mostStrips limits the width of V.
	mostStrips = 4
	// proofTests is about how many of the oracle's answers take as long as finishing does.
	proofTests = 8
)

// Options adjusts a search.
type Options struct {
	// Width is the relative width at which to stop.
	Width float64
	// Alone says that no interior-point method can take over.
	Alone bool
	// Progress gets the number of sweeps, the value, and the share of the way that is done.
	Progress func(sweeps int, value, done float64)
}

// Result is the end of a search.
type Result struct {
	// Y is a point of the lmi side, or nil.
	Y []sdp.Number
	// X returns a point of the standard side, as yet without a radius. It lies
	// deeper in the cone in proportion to room, which is at least 1.
	X            func(room float64) witness.Witness
	Sweeps, Rank int
	// Value estimates the optimum, and Slope is the relative error in the conditions for one.
	Value, Slope float64
	// Finest says that V is optimal as far as binary64 can tell.
	// Late says that the search stopped to leave time for a proof.
	Finest, Late bool
}

// sweepCost is about the time of a sweep of one strip, in nanoseconds.
func (m *Model) sweepCost() float64 {
	cost := 30*len(m.cost) + 3*m.nonzeros
	for _, q := range m.normals {
		cost += 20 * len(q.Index)
	}
	return float64(cost)
}

// budget is about half the time of an interior-point method, in nanoseconds.
func (m *Model) budget() (cost float64) {
	parts := m.parts()
	if len(m.normals) > 0 {
		parts = []int{len(m.cost)}
	}
	for _, size := range parts {
		n := float64(size)
		cost += n * n * (600 + n/4)
	}
	return cost
}

// Pays reports whether a search may well be faster than an interior-point method.
func (m *Model) Pays() bool { return m.budget() >= 2*leastSweeps*m.sweepCost() }

// Memory returns about the bytes of a search and its proof, apart from the slack's factor.
func (m *Model) Memory() float64 { return float64(2000*len(m.cost) + 200*m.nonzeros) }

// search is an iterate with what decides when to stop.
type search struct {
	*iterate
	Options
	oracle *oracle
	// work is the cost of the sweeps so far, and tested what it was at the last test.
	work, tested float64
	// age sets the damping, which stays above floor. best is the least slope so far.
	age         int
	floor, best float64
	// brisk says that the last stage gained most of a digit.
	brisk bool
}

// Solve searches for points of p, which is the problem after the model's steps. It gives up
// after about half the time of an interior-point method, unless it is alone, and when ctx
// ends. It fails if the slack's factor does not fit in memory, or if ctx ends at once.
func (m *Model) Solve(ctx context.Context, p *sdp.Problem, opt Options) (*Result, error) {
	o, err := newOracle(ctx, p)
	if err != nil {
		return nil, err
	}
	s, r := &search{iterate: m.start(), Options: opt, oracle: o, best: 1}, &Result{}
	if len(m.normals) > 0 {
		s.floor = 0.01
	}
	budget, began := m.budget(), time.Now()
	late := func() bool {
		deadline, timed := ctx.Deadline()
		spent := float64(time.Since(began))
		r.Sweeps++
		r.Late = ctx.Err() != nil || timed && r.Sweeps > 20 && float64(time.Until(deadline)) < min(3*spent, proofTests*o.cost*spent/s.work)
		return r.Late
	}
	for r.Y == nil && !r.Late && r.Sweeps < mostSweeps && (opt.Alone || s.work < budget) {
		s.stage(late)
		opt.Progress(r.Sweeps, s.objective(), max(0, min(1, math.Log(s.slope)/math.Log(s.wanted()))))
		if r.Late || !s.ripe() {
			continue
		}
		if r.Y = s.test(ctx, s.wanted()); r.Y != nil || s.slope > s.wanted()/10 {
			continue
		}
		// V is stationary, and yet the slack is not definite.
		if len(s.v) < mostStrips && s.full() && limit.Fits(ctx, m.Memory()+float64(16*kernel.Strip*len(s.v)*len(m.cost))) {
			s.widen(0.01)
			s.age, s.best = 0, 1
		} else if !(s.slope >= finest) {
			break
		}
	}
	r.Finest = s.slope < 2*s.least() && !s.full()
	s.finish(ctx, r)
	return r, nil
}

// stage sweeps until the age has grown by a quarter, or until stop says so after a sweep.
func (s *search) stage(stop func() bool) {
	sweep := func(damping float64) bool {
		s.sweep(max(s.floor, min(0.5, damping)))
		s.work += s.sweepCost() * float64(len(s.v))
		return !stop()
	}
	for end := max(32, s.age+s.age/4); s.age < end && sweep(friction/float64(s.age+1)); {
		s.age++
	}
	for left := int(cooling * float64(s.age)); left > 0 && sweep(8/float64(left)); {
		left--
	}
	before := s.slope
	s.measure()
	s.brisk = s.slope < before/5
	// The multipliers of a face can fall out of step with V.
	if s.best = min(s.best, s.slope); len(s.normals) > 0 && s.slope > finest && (s.slope > 10*s.best || s.age > 100 && s.slope > 0.01) {
		s.penalty, s.floor, s.best = 2*s.penalty, 1.5*s.floor, s.slope
		s.setPull()
		s.ascend(0)
	}
}

func (s *search) objective() float64 { return s.value*s.unit + s.problem.Offset.Float64() }

// wanted returns the shift of the slack that costs the width, or else the least that a proof may allow.
func (s *search) wanted() float64 {
	return max(s.least(), s.Width*max(1, math.Abs(s.objective()))/(s.unit*float64(len(s.members))))
}

// least is about the shift that the rounding errors of a proof call for.
func (s *search) least() float64 { return 2e-14 * float64(min(len(s.cost), 50_000)) }

// ripe reports whether a test may succeed, and is not dear beside the sweeps since the last.
func (s *search) ripe() bool {
	switch {
	case s.slope < finest:
		return true
	case s.work < cheapWork, s.brisk:
		return s.slope < s.least() && s.work-s.tested >= s.oracle.cost
	}
	return s.slope < 6*s.wanted() && s.work-s.tested >= s.oracle.cost
}

// test returns the y with about the least shift that the prover accepts, if that is at most the given one.
func (s *search) test(ctx context.Context, most float64) []sdp.Number {
	s.tested = s.work
	for shift := max(s.slope/2, s.least()); ctx.Err() == nil && shift < 1e9; shift *= 8 {
		if shift > most/2 {
			shift = most
		}
		if y := s.multipliers(s.y, shift); s.oracle.accepts(ctx, y) {
			return y
		}
		if shift == most {
			break
		}
	}
	return nil
}

// finish completes a result, with a y that is as good as it gets.
func (s *search) finish(ctx context.Context, r *Result) {
	ctx, stop := limit.Grace(ctx)
	defer stop()
	if r.Y == nil {
		r.Y = s.test(ctx, math.Inf(1))
	}
	it := s.iterate
	r.Value, r.Slope = s.objective(), s.slope
	ranks := it.narrow(min(s.wanted(), max(s.slope, s.least())) / 100)
	for k, b := range s.problem.Blocks {
		if b.Cone == sdp.PSD {
			r.Rank = max(r.Rank, ranks[k])
		}
	}
	r.X = func(room float64) witness.Witness { return it.witness(ranks, room) }
}
