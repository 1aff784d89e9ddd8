package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"time"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/admm"
)

const (
	// leastSteps is the number of steps for which there must be time if the
	// relaxation is to be chosen automatically. Fewer rarely beat the cheap bounds.
	leastSteps = 4
	// tabuShare is the work of the tabu search against that of the solver.
	tabuShare = 0.04
	// spareShare is the share of the gap that the witness gives away if a tree will overtake it.
	spareShare = 0.002
)

// ascent is a run of the solver on the doubly nonnegative relaxation.
type ascent struct {
	*search
	*model
	size  footprint
	saver *saver

	history  pace.History
	annealer pace.Annealer
	looked   int     // the step of the last sample
	bound    float64 // the estimate for the kept dual matrix
	proved   float64 // the estimate for the last one that was proved
	loss     float64 // by which that proof fell short of its estimate
	spare    float64 // what the next one may lose for the sake of a smaller witness
	retryAt  int     // the step before which no further proof is tried
}

// planDNN finds the symmetries, or returns why the relaxation is out of reach.
func (s *search) planDNN(ctx context.Context, steps int) (symmetries, Stop, error) {
	n := s.q.Size()
	if n > record.MaxDNNSize {
		return symmetries{}, TooLarge, fmt.Errorf("the dnn relaxation is limited to size %d", record.MaxDNNSize)
	}
	order := len(s.q.Pairs())
	judge := func(f footprint) (Stop, error) {
		if err := limit.Afford(ctx, "the dnn relaxation", f.solverMatrices()*matrixBytes(order)); err != nil {
			return TooLarge, err
		}
		if s.clock.predict(float64(steps)*f.stepWork(order)+1.5*dualWork(n, order)) > s.clock.left() {
			return TimeLimit, nil
		}
		return Finished, nil
	}
	if stop, err := judge(footprint{}); stop != Finished { // no symmetry could help
		return symmetries{}, stop, err
	}
	group := findSymmetries(ctx, s.tabu.rounded, order)
	stop, err := judge(group.footprint())
	return group, stop, err
}

func matrixBytes(order int) float64 { return 8 * float64(order) * float64(order) }

// solveDNN runs the solver until there is a reason to stop, and proves its best bound.
func (s *search) solveDNN(ctx context.Context, group symmetries) (Stop, error) {
	m, err := newModel(s.tabu.rounded, s.q.Pairs(), group)
	if err != nil {
		return Stalled, err
	}
	a := &ascent{search: s, model: m, size: group.footprint(), history: pace.History{Patience: patience, Finest: finest}, bound: math.Inf(-1), proved: math.Inf(-1)}
	a.annealer.Patient = s.options.Checkpoint != "" || s.options.Tolerance > 0
	if a.saver, err = a.resume(); err != nil {
		return Stalled, err
	}
	stop, err := a.iterate(ctx)
	if err != nil {
		return stop, err
	}
	s.result.Steps = a.Status().Steps
	a.saver.save()
	if a.treeFollows(ctx) && stop == Finished && !a.claimsEnough() {
		a.spare = spareShare * (a.tabu.bestCost - a.bound)
	}
	a.proveDual(ctx)
	if a.treeFollows(ctx) && stop == Finished && !s.satisfied() {
		a.handOver()
	} else if work := primalWork(len(a.pairs)); !s.satisfied() && s.clock.fits(work) && (ctx.Err() == nil || s.clock.predict(work) < 1) {
		a.provePrimal(ctx)
	}
	return stop, nil
}

func (a *ascent) iterate(ctx context.Context) (Stop, error) {
	order := len(a.pairs)
	step, look := a.size.stepWork(order), a.size.entries*assignmentsWork(a.n, order)
	reserve := step + look + dualWork(a.n, order)
	if a.claimsEnough() && a.proveEnough(ctx) {
		return Finished, nil
	}
	for a.clock.fits(reserve) {
		start, endsSweep := time.Now(), a.Annealing() == 1
		if err := a.Step(ctx); errors.Is(err, admm.ErrDiverged) {
			return Stalled, nil
		} else if err != nil {
			return stopFor(ctx), nil
		}
		if a.size.blocks <= 16 { // many tiny blocks say little about the pace of a proof
			a.clock.note(step, start)
		}
		// Looks at gaps of √steps balance their cost against that of noticing late.
		steps := a.Status().Steps
		if (steps-a.looked)*(steps-a.looked) < max(steps, 9) && a.clock.fits(reserve) && !endsSweep {
			continue
		}
		now := a.look(ctx)
		if stop, done := a.judge(ctx, now); done {
			return stop, nil
		}
		if err := a.saver.saveIfDue(); err != nil {
			return Stalled, err
		}
		if !a.treeFollows(ctx) {
			each := (1+tabuShare)*step + look/math.Sqrt(float64(steps))
			a.annealer.Plan(a.Solver, a.needed(now), a.clock.room(each, reserve))
		}
	}
	return TimeLimit, nil
}

// look keeps the dual matrix if it is the best so far, and starts the tabu
// search from what the dual and the primal matrix suggest.
func (a *ascent) look(ctx context.Context) pace.Sample {
	status := a.Status()
	estimate, suggested := a.estimate()
	if estimate > a.bound {
		a.bound = estimate
		a.Keep()
	}
	work := tabuShare * float64(status.Steps-a.looked) * a.size.stepWork(len(a.pairs))
	a.looked = status.Steps
	for _, start := range [][]int{suggested, a.roundRow(a.tabu.random.IntN(a.n), a.tabu.random.Float64())} {
		a.improve(ctx, start, max(a.n, int(work/2/tabuWork(a.n))))
	}

	now := a.history.Look(a.Solver, a.bound, a.tabu.bestCost)
	if a.options.Progress != nil {
		a.options.Progress(Progress{Steps: now.Steps, Estimate: now.Bound, Doubt: now.Doubt, Cost: a.tabu.bestCost})
	}
	return now
}

// judge decides whether to stop.
func (a *ascent) judge(ctx context.Context, now pace.Sample) (stop Stop, done bool) {
	if now.Steps >= a.retryAt && a.claimsEnough() && a.proveEnough(ctx) {
		return Finished, true
	}
	size, gap := math.Abs(now.Bound), a.tabu.bestCost-now.Bound
	if a.treeFollows(ctx) && a.readyForTree(gap) {
		return Finished, true
	}
	if tolerance := a.options.Tolerance; tolerance > 0 {
		if now.Steps >= a.retryAt && a.history.Within(tolerance*max(size, 1)/2) {
			return a.enclose(ctx)
		}
		return Stalled, a.history.Stuck(now.Doubt)
	}
	if a.history.Within(finest*max(size, math.Abs(a.tabu.bestCost))) || a.history.Within(min(sizeShare*size, gapShare*gap)) && !a.onTheBrink(now) {
		return Finished, true
	}
	if a.history.Slow(stallShare*gap) && !a.targetInReach(now) {
		return Finished, true
	}
	return Stalled, a.history.Stuck(now.Doubt)
}

// needed guesses how many more steps the run would take with no sweep.
func (a *ascent) needed(now pace.Sample) float64 {
	size, gap := math.Abs(now.Bound), a.tabu.bestCost-now.Bound
	if now.Doubt > 0.8*gap { // the relaxation seems to be tight, and the solver is then fast
		return float64(2 * now.Steps)
	}
	goal := cmp.Or(a.options.Tolerance*max(size, 1), min(sizeShare*size, gapShare*gap))
	return a.history.Needed(goal, sizeShare*size)
}

// enclose proves both sides of the relaxation's value. If they are too far apart
// it plans another try, unless the last few have brought them no closer.
func (a *ascent) enclose(ctx context.Context) (stop Stop, done bool) {
	a.proveDual(ctx)
	if possible := a.provePrimal(ctx); a.satisfied() || !possible {
		return Finished, true
	}
	a.retryAt, done = a.history.Missed(a.certificate.Bounds().Relaxations[qap.DNN].Width())
	return Stalled, done
}

// onTheBrink reports whether a little more accuracy may reach the target, or
// round up to the next possible cost when the one after is far off.
func (a *ascent) onTheBrink(now pace.Sample) bool {
	rounded := func(doubts float64) sdp.Number { return a.q.RoundUp(sdp.Float(now.Bound - a.loss + doubts*now.Doubt)) }
	return a.targetInReach(now) || now.Doubt > 1e-7*math.Abs(now.Bound) && !rounded(0).Equal(rounded(2)) && rounded(2).Equal(rounded(20))
}

func (a *ascent) targetInReach(now pace.Sample) bool {
	return a.reachesTarget(a.q.RoundUp(sdp.Float(min(now.Bound+2*now.Doubt, a.tabu.bestCost))))
}

// claimsEnough reports whether the kept dual matrix promises to reach the target or to close the gap.
func (a *ascent) claimsEnough() bool {
	if !(a.bound > a.proved) {
		return false
	}
	lower := a.q.RoundUp(sdp.Float(a.bound - a.loss - finest*math.Abs(a.bound)))
	return a.reachesTarget(lower) || a.options.Tolerance == 0 && record.AtLeast(lower, a.certificate.Bounds().Optimum.Upper)
}

// proveEnough proves the kept dual matrix, and reports whether it kept that promise.
func (a *ascent) proveEnough(ctx context.Context) bool {
	a.proveDual(ctx)
	a.retryAt = a.Status().Steps * 5 / 4
	return a.satisfied()
}

// proveDual proves the kept dual matrix, unless that has been done. If it fails, the bounds stay as they are.
func (a *ascent) proveDual(ctx context.Context) {
	if !(a.bound > a.proved) {
		return
	}
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	a.proved = a.bound
	a.makeRoom()
	if w, err := a.dual(ctx, a.spare); err == nil && a.prove(ctx, w) == nil {
		a.loss = max(0, a.bound-a.certificate.Bounds().Relaxations[qap.DNN].Lower.Float64())
	}
}

// provePrimal bounds the relaxation's value from above, and reports whether that is possible at all.
func (a *ascent) provePrimal(ctx context.Context) bool {
	if _, ok := a.core(); !ok || a.history.Empty() || !limit.Fits(ctx, a.size.primalMatrices()*matrixBytes(len(a.pairs))) {
		return false
	}
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	if work := primalWork(len(a.pairs)); a.clock.fits(work) {
		a.makeRoom()
		if w := a.primal(); w != nil {
			a.makeRoom()
			_ = a.prove(ctx, w) // if it fails, the permutation's cost is still a bound
		}
	}
	return true
}

// makeRoom frees working storage at once, so that what comes next does not add to the peak.
func (a *ascent) makeRoom() {
	const worthwhile = 2 << 20
	if matrixBytes(len(a.pairs)) > worthwhile {
		a.Release()
		debug.FreeOSMemory()
	}
}
