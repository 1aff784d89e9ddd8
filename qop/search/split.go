package search

import (
	"context"
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/sdp/admm"
)

const (
	// firstOrderMatrices is about the number of matrices of Y's order that a run and its proof hold.
	firstOrderMatrices = 24
	// localShare is the work of the local search, in its own units, for each m³ of a solver's step.
	localShare = 0.004
	// proofSteps is the number of steps that take as long as the last look and proof.
	proofSteps = 8
	// cheapPrimal is the order up to which the relaxation's other side is proved unasked.
	cheapPrimal = 520
)

// split solves the model by the first-order method, and proves its best bound.
func (r *run) split(ctx context.Context) Stop {
	a := r.newAscent()
	if a == nil {
		return Stalled
	}
	stop := a.iterate(ctx)
	if a.state == nil {
		return stop
	}
	r.result.State = a.state
	if a.futile {
		return stop
	}
	r.proveDual(ctx)
	if !r.satisfied() && (r.options.Tolerance > 0 || r.n <= cheapPrimal) && pace.TimeFor(ctx, 10*proofSteps*a.stepTime) {
		r.provePrimal(ctx, r.coordinates(a.state.y), nil)
	}
	return stop
}

// ascent is a run of the first-order solver.
type ascent struct {
	*run
	polyhedron polyhedron
	solver     *admm.Solver
	state      *State // at the last look
	before     int    // the steps of earlier solvers
	stepTime   time.Duration

	history pace.History
	retryAt int  // the step before which no further proof is tried
	silent  bool // nothing is to be proved
	futile  bool // another relaxation has proved as much as this one can
}

// newAscent returns nil if the solver refuses the model, as it does for costs beyond binary64.
func (r *run) newAscent() *ascent {
	p := r.newPolyhedron()
	program := r.program(p)
	program.Start = r.warmStart()
	solver, err := admm.New(program)
	if err != nil {
		return nil
	}
	return &ascent{run: r, polyhedron: p, solver: solver, history: pace.History{Patience: patience, Finest: finest}, before: r.result.Steps}
}

func (a *ascent) iterate(ctx context.Context) Stop {
	for looked := 0; ; {
		start := time.Now()
		if err := a.solver.Step(ctx); errors.Is(err, admm.ErrDiverged) {
			return Stalled
		} else if err != nil {
			return stopFor(ctx)
		}
		steps := a.solver.Status().Steps
		a.result.Steps, a.stepTime = a.before+steps, a.stepTime+(time.Since(start)-a.stepTime)/time.Duration(min(steps, 8))
		// Looks at gaps of 2√steps balance their cost against that of noticing late.
		last := !pace.TimeFor(ctx, proofSteps*a.stepTime)
		if gap := steps - looked; gap*gap < 4*max(steps, 16) && !last {
			continue
		}
		now := a.look(ctx, steps-looked)
		if looked = steps; last {
			return stopFor(ctx)
		}
		if stop, done := a.judge(ctx, now); done {
			return stop
		}
	}
}

// look keeps the multipliers if they are the best so far, and rounds the primal matrix.
func (a *ascent) look(ctx context.Context, steps int) pace.Sample {
	y, z := dense.New(a.n, a.n), dense.New(a.n, a.n)
	for row := range a.n {
		a.solver.PrimalRow(y.Row(row), row)
		a.solver.DualRow(z.Row(row), row)
		for column, size := range a.size {
			y.Row(row)[column] *= size * a.size[row]
			z.Row(row)[column] /= size * a.size[row]
		}
	}
	a.state = &State{a.Rows, y, z}
	a.consider(ctx, a.multipliersFor(a.polyhedron, y, z))
	a.round(ctx, y, localShare*float64(steps)*math.Pow(float64(a.m), 3))

	now := a.history.Look(a.solver, a.best, a.costs().Upper.Float64())
	a.report(a.result.Steps, now.Bound, now.Doubt)
	return now
}

func (r *run) scaledBasis() *mat.Dense {
	scaled := mat.NewDense(r.n, r.m, nil)
	scaled.Apply(func(a, _ int, v float64) float64 { return v / r.size[a] }, r.basis)
	return scaled
}
