package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/find/splitting"
	"github.com/surebound/surebound/qap/internal/find/tune"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

const (
	// The solver's relative error without cuts, and with them.
	plainTolerance, cutTolerance = 1e-9, 1e-7
	finestTolerance              = 1e-14
	// An upper bound in the standard form factors a matrix with a row for each
	// equation several times. Above this many it is proved only for a Tolerance.
	fewEquations = 2500
	// From this size on the first-order method gets the models that it takes, which need about modelBytes·n³.
	leastForSplitting, modelBytes = 49, 600
	// Its relative error without cuts, and with them.
	splittingTolerance, splittingCutTolerance = 1e-5, 5e-5
	mostSplittingSteps                        = 20000
)

// proveLange proves one of Lange's relaxations, in each orientation that the
// settings ask for. The Gilmore-Lawler bound stands in if the solver is cut short,
// and is exact at the sizes that are too small for a model.
func (s *search) proveLange(ctx context.Context) (Stop, error) {
	name, n := s.options.Relaxation, s.q.Size()
	if n >= lange.MinSize {
		if err := tune.CheckSize(name, s.options.Settings, n); err != nil {
			return TooLarge, err
		}
		equations := 1.5 * float64((n-1)*(n-1)) // at the least: X and one symmetric matrix
		if name == qap.VL {
			equations = float64(n * n * (n - 2))
		}
		bytes := 8 * equations * equations
		if s.splits() {
			bytes = modelBytes * float64(n*n*n)
		}
		if err := s.affords(ctx, bytes); err != nil {
			return TooLarge, err
		}
	}
	if s.proveCheap(ctx, relax.GilmoreLawler{}); n < lange.MinSize {
		return Finished, nil
	}
	s.improve(ctx, s.tabu.best, min(runLength*n, s.tabuSteps()))
	// The first variant picks the orientation for the others.
	swaps, stop := tune.Swaps(s.q, name, s.options.Settings), Finished
	for v, settings := range tune.Variants(name, s.options.Settings) {
		for i, swap := range swaps {
			if v+i > 0 && (stop == TimeLimit || s.reachesTarget(s.certificate.Bounds().Optimum.Lower)) {
				return stop, nil
			}
			model, err := s.buildModel(ctx, settings, swap)
			if ctx.Err() != nil {
				return stopFor(ctx), nil
			}
			if err != nil {
				return Finished, err
			}
			if err := s.affords(ctx, ipm.Memory(model.Problem, arith.Binary64)); err != nil && !s.splits() {
				return TooLarge, err
			}
			s.result.Model = cmp.Or(s.result.Model, model.Problem)
			stop = s.solveModel(ctx, model, s.options.Target != nil)
		}
		swaps = []bool{s.result.Swapped}
	}
	return stop, nil
}

func (s *search) buildModel(ctx context.Context, settings qap.Settings, swap bool) (*lange.Model, error) {
	parameters, err := tune.Parameters(ctx, s.q, s.options.Relaxation, settings, swap)
	if err != nil {
		return nil, err
	}
	return lange.Build(ctx, s.q, parameters)
}

// splits reports whether the first-order method is to solve the models. It is too slow for a narrow
// enclosure, and with cuts it proves no upper end.
func (s *search) splits() bool {
	return splitting.Suits(s.options.Relaxation, s.options.Settings) && s.q.Size() >= leastForSplitting &&
		(s.options.Tolerance == 0 || s.options.Tolerance >= splittingTolerance && s.options.Settings.Cuts == 0)
}

func (s *search) affords(ctx context.Context, bytes float64) error {
	return limit.Afford(ctx, fmt.Sprintf("the relaxation %s at size %d", s.options.Relaxation, s.q.Size()), bytes)
}

// solveModel solves a model and proves its bounds. If hasty is set it stops as soon
// as the target seems reached, and starts again should that be wrong. It gives up
// once the model seems weaker than one that is proved.
func (s *search) solveModel(ctx context.Context, model *lange.Model, hasty bool) Stop {
	solving, cancel := context.WithCancel(ctx)
	defer cancel()
	var stop Stop
	reached, beaten, start := false, false, time.Now()
	rival, rivalled := s.certificate.Bounds().Relaxations[s.options.Relaxation]
	options := ipm.Options{Tolerance: plainTolerance, Progress: func(it ipm.Iterate) {
		estimate := it.LMI
		if model.Problem.Negated {
			estimate = -it.Standard
		}
		doubt := it.Error * max(1, math.Abs(estimate))
		if beaten = rivalled && it.Error < 0.1 && estimate+2*doubt < rival.Lower.Float64(); beaten {
			cancel()
		}
		if s.options.Progress != nil {
			s.options.Progress(Progress{Steps: s.result.Steps + it.Number, Estimate: estimate, Doubt: doubt, Cost: s.certificate.Bounds().Optimum.Upper.Float64()})
		}
		if it.Number > 0 && s.clock.left() < 1.5*time.Since(start).Seconds()/float64(it.Number) {
			stop = TimeLimit // the next step would not end
			cancel()
		}
		if reached = hasty && it.Error < 1e-2 && estimate-doubt > s.options.Target.Float64(); reached {
			cancel()
		}
	}}
	if s.options.Settings.Cuts != 0 {
		options.Tolerance = cutTolerance
	}
	if s.options.Tolerance > 0 {
		options.Tolerance = s.options.Tolerance / 20
	}
	known := s.certificate.Bounds().Optimum
	if size := max(math.Abs(known.Lower.Float64()), math.Abs(known.Upper.Float64())); size > 0 && size < 1 { // the solver's error is then absolute
		options.Tolerance = max(options.Tolerance*size, finestTolerance)
	}
	result, err := s.runSolver(solving, model, options)
	if err != nil {
		return TooLarge
	}
	if s.result.Steps += result.Iterations; beaten {
		return Finished
	}
	proved := s.proveModel(ctx, model, result)
	switch {
	case reached && !s.reachesTarget(s.certificate.Bounds().Optimum.Lower) && ctx.Err() == nil:
		return s.solveModel(ctx, model, false)
	case result.Status == ipm.Interrupted:
		return cmp.Or(stopFor(ctx), stop)
	case !proved || result.Best.Error > 1e-4:
		return Stalled
	}
	return Finished
}

// runSolver runs the method that suits the model, in the variables that the settings ask for.
func (s *search) runSolver(ctx context.Context, model *lange.Model, options ipm.Options) (*ipm.Result, error) {
	if s.splits() {
		tolerance := cmp.Or(s.options.Tolerance/2, splittingTolerance)
		if s.options.Settings.Cuts != 0 {
			tolerance = splittingCutTolerance
		}
		return solveBySplitting(ctx, model, tolerance, options.Progress), nil
	}
	if !s.options.Settings.Eigenbasis {
		return ipm.Solve(ctx, model.Problem, options)
	}
	basis := tune.InEigenbasis(model)
	result, err := ipm.Solve(ctx, basis.Problem, options)
	if err != nil {
		return nil, err
	}
	result.Point = basis.Restore(result.Point)
	for k, earlier := range result.Earlier {
		result.Earlier[k] = func() sdp.Point { return basis.Restore(earlier()) }
	}
	return result, nil
}

// solveBySplitting runs the first-order method, and reports as the interior-point method does.
func solveBySplitting(ctx context.Context, model *lange.Model, tolerance float64, progress func(ipm.Iterate)) *ipm.Result {
	solver, result := splitting.New(model), &ipm.Result{Status: ipm.Stalled, Best: ipm.Iterate{Error: math.Inf(1)}}
	for result.Best.Error > tolerance && solver.Steps < mostSplittingSteps && ctx.Err() == nil && solver.Advance(ctx) {
		result.Best = ipm.Iterate{Number: solver.Steps, Standard: -solver.Bound, LMI: -solver.Bound - solver.Doubt, Error: solver.Doubt / max(1, math.Abs(solver.Bound))}
		progress(result.Best)
	}
	if ctx.Err() != nil {
		result.Status = ipm.Interrupted
	}
	result.Point, result.Earlier, result.Iterations = solver.Point(), []func() sdp.Point{solver.Centre}, solver.Steps
	return result
}

// proveModel reports whether it proved a lower bound. With the model's a-priori
// bounds any point in the cone gives one. The upper bound needs a feasible point.
func (s *search) proveModel(ctx context.Context, model *lange.Model, result *ipm.Result) bool {
	lasting, cancel := limit.Grace(ctx)
	defer cancel()
	start, proving := time.Now(), s.result.Prove
	defer func() { s.result.Prove = proving + time.Since(start) }()
	prover, err := verify.New(model.Problem)
	if err != nil {
		return false
	}
	polisher, stated := polish.Polisher{Prover: prover}, model.Problem.Stated
	before, known := s.certificate.Bounds().Relaxations[s.options.Relaxation]
	lower := polish.Start(result.Point, sdp.Both&^stated, witness.Assisted, arith.Binary64)
	if stated == sdp.Standard {
		lower.Shifts = make([]sdp.Number, len(model.Problem.Blocks))
	}
	if s.certificate.Add(lasting, relax.Lange(model, lower)) != nil { // the point is too near the boundary
		shifted, err := polisher.Assisted(lasting, lower, model.Bounds)
		if lower = shifted.Witness; err != nil || s.certificate.Add(lasting, relax.Lange(model, lower)) != nil {
			return false
		}
	}
	if now := s.certificate.Bounds().Relaxations[s.options.Relaxation]; known && now.Lower.Equal(before.Lower) {
		return true
	}
	s.result.Model, s.result.Swapped = model.Problem, model.Parameters.Swap
	if result.Status != ipm.Interrupted && result.Point.Y != nil && (stated == sdp.LMI || len(model.Problem.Constraints) <= fewEquations || s.options.Tolerance > 0) {
		if upper, err := polisher.Mixed(ctx, polish.Start(result.Point, stated, witness.Feasible, arith.Binary64), result.Earlier); err == nil {
			_ = s.certificate.Add(lasting, relax.Lange(model, lower, upper.Witness)) // if it fails, the lower bound stays
		}
	}
	return true
}
