// Package presolve rewrites a problem so that the interior-point method solves it
// faster or better, and takes the answer back. It is a finder: the point that it
// returns is proved, or not, on the problem as it was given.
package presolve

import (
	"context"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// rewriting is a problem with the same optimal values as another, and the way back to that one.
type rewriting struct {
	problem *sdp.Problem
	lift    func(sdp.Point) sdp.Point
	// swapped says that the sides have changed places, and the values their signs.
	swapped bool
	notes   []string
}

func unchanged(p *sdp.Problem) rewriting {
	return rewriting{problem: p, lift: func(point sdp.Point) sdp.Point { return point }}
}

// then appends a rewriting of r's problem.
func (r rewriting) then(next rewriting) rewriting {
	lift := func(point sdp.Point) sdp.Point { return r.lift(next.lift(point)) }
	return rewriting{next.problem, lift, r.swapped != next.swapped, slices.Concat(r.notes, next.notes)}
}

// Solver solves one valid problem, at rising precisions. Each solve goes on from the last if it can.
type Solver struct {
	// merged is zero unless symmetry has been used, and scaled includes it.
	merged, scaled rewriting
	// asked is the precision of the last solve.
	asked uint
	// final is accurate to the given number of bits.
	final  rewriting
	bits   uint
	resume *ipm.Checkpoint
}

// New returns a solver for p.
func New(p *sdp.Problem) *Solver { return &Solver{scaled: equilibrate(p)} }

// Scaled reports whether the problem's numbers are so far apart that it has been rescaled.
func (s *Solver) Scaled() bool { return len(s.scaled.notes) > len(s.merged.notes) }

// Merged returns the problem that symmetry has left, or nil.
func (s *Solver) Merged() *sdp.Problem { return s.merged.problem }

// String says how the problem was rewritten for the last solve.
func (s *Solver) String() string { return strings.Join(s.final.notes, ", ") }

// Problem returns what a solve at the given precision hands to the interior-point method.
func (s *Solver) Problem(ctx context.Context, bits uint) *sdp.Problem {
	if s.final.problem == nil || bits > s.bits && s.final.problem != s.scaled.problem {
		s.bits = max(bits, arith.DoubleDouble)
		s.final = s.scaled.then(smallest(ctx, s.scaled.problem, s.bits))
	}
	return s.final.problem
}

// Solve is ipm.Solve.
func (s *Solver) Solve(ctx context.Context, opt ipm.Options) (*ipm.Result, error) {
	p, back := s.Problem(ctx, opt.Bits), &s.final
	if progress := opt.Progress; progress != nil {
		opt.Progress = func(it ipm.Iterate) { progress(back.iterate(it)) }
	}
	opt.Resume, s.asked = s.resume, opt.Bits
	r, err := ipm.Solve(ctx, p, opt)
	if err != nil {
		return nil, err
	}
	s.resume = r.Resume
	back.result(r)
	return r, nil
}

func (r rewriting) iterate(it ipm.Iterate) ipm.Iterate {
	if r.swapped {
		it.Standard, it.LMI = -it.LMI, -it.Standard
	}
	return it
}

// result turns an answer to r's problem into one to the original.
func (r rewriting) result(answer *ipm.Result) {
	answer.Point, answer.Best = r.lift(answer.Point), r.iterate(answer.Best)
	for k, earlier := range answer.Earlier {
		answer.Earlier[k] = func() sdp.Point { return r.lift(earlier()) }
	}
	switch {
	case r.swapped && answer.Status == ipm.StandardInfeasible:
		answer.Status = ipm.LMIInfeasible
	case r.swapped && answer.Status == ipm.LMIInfeasible:
		answer.Status = ipm.StandardInfeasible
	}
}

// leastRows is the size of a linear system below which no rewriting repays its trouble.
const leastRows = 150

// smallest returns p or its dual without free variables, whichever takes clearly the least to solve.
func smallest(ctx context.Context, p *sdp.Problem, bits uint) rewriting {
	m, coordinates := len(p.Constraints), 0
	for _, b := range p.Blocks {
		coordinates += b.Len()
	}
	best := unchanged(p)
	if systemOrder(p) < leastRows {
		return best
	}
	least := 0.0
	consider := func(r rewriting, share float64) {
		if ctx.Err() != nil || r.problem.Validate() != nil {
			return
		}
		if least == 0 {
			least = ipm.Memory(p, arith.Binary64)
		}
		if memory := ipm.Memory(r.problem, arith.Binary64); memory < share*least {
			best, least = r, memory
		}
	}
	if systemOrder(p) > m {
		consider(eliminate(ctx, p, bits), 0.9)
	}
	// Without its free variables, the dual has an equation for each degree of freedom of p.
	if 3*(coordinates-m) < 2*systemOrder(best.problem) && selfDual(p) {
		dual := dualize(p)
		consider(dual.then(eliminate(ctx, dual.problem, bits)), 0.6)
	}
	return best
}

// systemOrder counts the equations and the free variables.
func systemOrder(p *sdp.Problem) int {
	order := len(p.Constraints)
	for _, b := range p.Blocks {
		if b.Cone == sdp.Free {
			order += b.Size
		}
	}
	return order
}
