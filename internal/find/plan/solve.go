package plan

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// proofIterations is about how many of the solver's iterations a proof may take as long as.
const proofIterations = 5

// longSolve is the time of a solve beside which a garbage collection is short.
const longSolve = 100 * time.Millisecond

// leastPace is a low estimate of the time of an iteration that factors p's blocks.
func leastPace(p *sdp.Problem) (pace time.Duration) {
	for _, b := range p.Blocks {
		if n := time.Duration(b.Size); b.Cone == sdp.PSD {
			pace += n * n * (n/200 + 20)
		}
	}
	return pace
}

// solver is a method that may decline a problem, by returning nil.
type solver func(context.Context, *sdp.Problem, ipm.Options) *ipm.Result

// runSolver solves p within the effort. It stops early enough before a deadline to
// leave time for a proof, and returns a context for that proof.
func (s *Search) runSolver(ctx context.Context, p *sdp.Problem, opt ipm.Options, solve solver) (*ipm.Result, context.Context, context.CancelFunc) {
	limited, cancel := s.effort.limit(ctx)
	defer cancel()
	bits := opt.Bits
	stage, target := "solving", max(opt.Tolerance, math.Exp2(-0.6*float64(min(bits, 1500))))
	if p != s.problem {
		stage += " a reduced problem"
	}
	if bits > arith.Binary64 {
		stage += fmt.Sprintf(" at %d bits", bits)
	}
	began, least := time.Now(), leastPace(p)
	pace := least
	opt.Progress = func(it ipm.Iterate) {
		pace = max(least, time.Since(began)/time.Duration(max(1, it.Number)))
		if deadline, ok := ctx.Deadline(); ok && it.Number > 0 && time.Until(deadline) < pace+proofIterations*min(pace, 4*least+pace/5) {
			s.stopped = interrupted
			cancel()
		}
		if p.Negated {
			it.LMI = -it.LMI
		}
		s.report(Progress{Stage: stage, Iteration: it.Number, Value: it.LMI, Done: max(0, min(1, math.Log(it.Error)/math.Log(target)))})
	}
	result := solve(limited, p, opt)
	if result != nil {
		s.effort.begin(time.Since(began))
	}
	if time.Since(began) > longSolve {
		runtime.GC() // the proof can then reuse the solver's pages
	}
	s.report(Progress{Stage: "proving", Done: 1})
	proofCtx, stop := limit.Grace(ctx)
	if !s.effort.spared {
		return result, proofCtx, stop
	}
	proofCtx, release := s.effort.limit(proofCtx) // what was not asked for is not worth an overrun
	return result, proofCtx, func() { release(); stop() }
}

// unsolved reports whether the node awaits a solve at this precision. One with a face
// can give one bound at most, so it is solved only if that is cheap.
func (t task) unsolved() bool {
	n := t.node
	return n.last.bits < t.bits && (!n.hasFace() || n.memory(t.bits) < largeProblem)
}

// solving notes that a solve begins, and returns a function that notes its end.
func (n *node) solving(bits uint) (end func()) {
	start := time.Now()
	return func() { n.last.bits, n.last.took = bits, time.Since(start) }
}

// solve solves the node's problem, and proves what it can from the answer.
func (t task) solve(ctx context.Context, opt ipm.Options, solve solver) string {
	n, end := t.node, t.node.solving(t.bits)
	result, proofCtx, stop := t.runSolver(ctx, n.problem(), opt, solve)
	defer stop()
	if end(); result == nil {
		return nothing
	}
	t.keep(n, result.Point)
	if t.bits <= arith.Binary64 && (t.nearby == nil || result.Best.Error < t.nearby.Error) {
		t.nearby = &result.Best
	}
	switch result.Status {
	case ipm.StandardInfeasible:
		t.proveUnbounded(ctx, n, polish.Start(result.Point, sdp.LMI, witness.Ray, t.bits))
	case ipm.LMIInfeasible:
		t.proveUnbounded(ctx, n, polish.Start(result.Point, sdp.Standard, witness.Ray, t.bits))
	default:
		for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
			proved := t.proveFeasible(proofCtx, n, polish.Start(result.Point, side, witness.Feasible, t.bits), result.Earlier)
			n.last.unproved = n.last.unproved || !proved && t.bits > arith.Binary64
		}
		t.proveAssisted(proofCtx, n, result.Point, t.bits)
		n.last.stoppedEarly = n.last.stoppedEarly || opt.Tolerance > 0 && result.Status == ipm.Converged
	}
	return fmt.Sprintf("%s after %s, with an error of %.0e; %s", result.Status, count(result.Iterations, "iteration"), result.Best.Error, t.standing())
}

// keep stores a solver's point for the caller, if it is one of the problem as given.
func (s *Search) keep(n *node, point sdp.Point) {
	if n == s.origin && s.options.KeepPoint {
		s.point = point
	}
}
