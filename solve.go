package surebound

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/lowrank"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify"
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

// runSolver solves p within the effort. It stops early enough before a deadline to
// leave time for a proof, and returns a context for that proof.
func (s *search) runSolver(ctx context.Context, p *sdp.Problem, opt ipm.Options) (*ipm.Result, context.Context, context.CancelFunc) {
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
	start, pace := began, least
	opt.Progress = func(it ipm.Iterate) {
		pace = max(least, time.Since(start)/time.Duration(max(1, it.Number)))
		if deadline, ok := ctx.Deadline(); ok && it.Number > 0 && time.Until(deadline) < proofIterations*pace {
			s.cutShort = true
			cancel()
		}
		if p.Negated {
			it.LMI = -it.LMI
		}
		s.report(Progress{Stage: stage, Iteration: it.Number, Value: it.LMI, Done: max(0, min(1, math.Log(it.Error)/math.Log(target)))})
	}
	var result *ipm.Result
	if bits <= arith.Binary64 && !s.fullRank {
		result = lowrank.Solve(limited, p, opt.Progress)
	}
	if s.lowRank = result != nil; !s.lowRank {
		start = time.Now()
		result, _ = ipm.Solve(limited, p, opt) // it stays nil if p is too large
	}
	s.effort.begin(time.Since(began))
	if time.Since(began) > longSolve {
		runtime.GC() // the proof can then reuse the solver's pages
	}
	s.report(Progress{Stage: "proving", Done: 1})
	grace := proofIterations * pace
	if _, ok := ctx.Deadline(); ok && s.cutShort {
		grace = 0
	}
	proofCtx, stop := withGrace(ctx, grace+100*time.Millisecond)
	return result, proofCtx, stop
}

// solve solves a node's problem, and proves what it can from the answer.
func (s *search) solve(ctx context.Context, n *node, bits uint) {
	if n.solvedAt >= bits || ctx.Err() != nil || s.cutShort || !s.effort.affords(n.took*slowdown(n.solvedAt)) {
		return
	}
	start := time.Now()
	if s.followContradiction(ctx, n, bits) {
		n.solvedAt, n.took = bits, time.Since(start)
		return
	}
	opt := ipm.Options{Bits: bits}
	// If only the width is lacking, the solver may stop when it is met. A thin
	// interior needs every digit, so that is tried only once.
	if n.feasible == sdp.Both && !n.hurried && !n.jammed {
		opt.Tolerance = s.aim / 100
	}
	if n.jammed && bits > arith.DoubleDouble {
		opt.StartScale = math.Exp2(float64(bits) / 6)
	}
	result, proofCtx, stop := s.runSolver(ctx, n.problem(), opt)
	defer stop()
	if n.solvedAt, n.took = bits, time.Since(start); result == nil {
		return
	}
	if n == s.origin && s.options.KeepPoint {
		s.point = result.Point
	}
	if result.Best.Error < s.aim/10 { // a wider result would be the proof's doing, for want of an interior
		s.goal = s.aim
	}
	switch result.Status {
	case ipm.StandardInfeasible:
		s.proveUnbounded(ctx, n, bits, polish.Start(result.Point, sdp.LMI, witness.Ray, bits))
	case ipm.LMIInfeasible:
		s.proveUnbounded(ctx, n, bits, polish.Start(result.Point, sdp.Standard, witness.Ray, bits))
	default:
		for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
			proved := s.proveFeasible(proofCtx, n, polish.Start(result.Point, side, witness.Feasible, bits), result.Earlier)
			n.jammed = n.jammed || !proved && bits > arith.Binary64
		}
		s.proveAssisted(proofCtx, n, result.Point, bits)
		n.hurried = n.hurried || opt.Tolerance > 0 && result.Status == ipm.Converged
		if s.lowRank && n.feasible != sdp.Both {
			s.fullRank, n.solvedAt = true, 0
			s.solve(ctx, n, bits)
		}
	}
}

// followContradiction reports whether one side's equations contradict each other.
// That gives the other side a ray, and leaves only its feasibility to be solved for.
func (s *search) followContradiction(ctx context.Context, n *node, bits uint) bool {
	for _, side := range bothSides {
		if n.Independent(side) {
			continue
		}
		if c := n.DropDependent(ctx, side); c.Ended() {
			s.proveUnbounded(ctx, n, bits, polish.Contradiction(n.problem(), c.Steps[len(n.Steps)]))
			return true
		}
	}
	return false
}

func (s *search) record(n *node, proved polish.Proved) {
	s.ledger.add(finding{n, []witness.Witness{proved.Witness}, proved.Bounds})
}

// proveFeasible repairs one side of a point until it is proved feasible, if it can.
func (s *search) proveFeasible(ctx context.Context, n *node, w witness.Witness, centres []func() sdp.Point) bool {
	if w.Side == sdp.Standard && !n.Independent(w.Side) { // the usual proof will be slow, if it works
		if proved, err := n.Snapped(ctx, w); err == nil {
			if s.record(n, proved); s.done() {
				return true
			}
		}
	}
	proved, err := n.Mixed(ctx, w, centres)
	if err != nil && w.Side == sdp.LMI {
		proved, err = n.Deepened(ctx, w)
	}
	if err == nil {
		n.feasible |= w.Side
		s.record(n, proved)
		s.lift(ctx, n, proved.Witness)
	}
	return err == nil
}

// lift proves a feasible X again in the parent's problem, if it carries over. Its
// bound then holds for the standard side too.
func (s *search) lift(ctx context.Context, n *node, w witness.Witness) {
	if n.parent == nil || w.Side != sdp.Standard || n.restricted&^n.parent.restricted != sdp.LMI {
		return
	}
	if w.X = n.Lift(sdp.Point{X: w.X}, len(n.parent.Steps)).X; w.X != nil {
		s.proveFeasible(ctx, n.parent, w, nil)
	}
}

// proveAssisted uses the a-priori bounds, if the result is not good enough without them.
func (s *search) proveAssisted(ctx context.Context, n *node, point sdp.Point, bits uint) {
	assumed := s.options.Assume
	given := [...]bool{sdp.Standard: len(assumed.Dual) > 0 && point.X != nil, sdp.LMI: len(assumed.Trace) > 0 && point.Y != nil}
	for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
		if n != s.origin || !given[side] || s.done() || n.feasible == side {
			continue
		}
		if proved, err := n.Assisted(ctx, polish.Start(point, side, witness.Assisted, bits), assumed); err == nil {
			s.record(n, proved)
		}
	}
}

// proveUnbounded proves the other side infeasible by an improving ray, and then
// looks for a feasible point from which the ray's own side is unbounded.
func (s *search) proveUnbounded(ctx context.Context, n *node, bits uint, ray witness.Witness) {
	proved, err := n.Projected(ctx, ray)
	if err != nil {
		return
	}
	s.record(n, proved)
	if s.sought != 0 && s.sought&ray.Side == 0 || !s.effort.affords(0) {
		return
	}
	result, proofCtx, stop := s.runSolver(ctx, polish.Feasibility(n.problem(), ray.Side), ipm.Options{Bits: bits})
	defer stop()
	if result == nil {
		return
	}
	point, err := n.Mixed(proofCtx, polish.Start(result.Point, ray.Side, witness.Feasible, bits), result.Earlier)
	if err != nil {
		return
	}
	n.feasible |= ray.Side
	proof := witness.Proof{Steps: n.Steps, Witnesses: []witness.Witness{proved.Witness, point.Witness}}
	if bounds, err := verify.Prove(proofCtx, s.problem, proof, witness.Assumptions{}); err == nil {
		s.ledger.add(finding{n, proof.Witnesses, bounds})
	}
}

// solveRegularized proves the one bound that the regularised problem's y gives.
func (s *search) solveRegularized(ctx context.Context, bits uint) {
	result, proofCtx, stop := s.runSolver(ctx, facial.Regularize(s.problem, sdp.Float(s.options.Regularize)), ipm.Options{Bits: bits})
	defer stop()
	if result == nil {
		return
	}
	result.Point.X = result.Point.X[:len(s.problem.Blocks)]
	if s.options.KeepPoint {
		s.point = result.Point
	}
	s.proveFeasible(proofCtx, s.origin, polish.Start(result.Point, sdp.LMI, witness.Feasible, bits), result.Earlier)
	s.proveAssisted(proofCtx, s.origin, sdp.Point{Y: result.Point.Y}, bits)
}
