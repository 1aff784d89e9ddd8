package surebound

import (
	"errors"
	"fmt"
	"time"

	"github.com/surebound/surebound/internal/find/plan"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Options adjusts the search for a proof. The zero value is a good default.
type Options struct {
	// Precision is the working precision in bits: up to 53 for binary64, up to 106
	// for double-double, and up to 8192 for big.Float. With 0 it starts at 53 and
	// rises when needed. Otherwise it rises only to meet a Width.
	Precision uint
	// Width, if positive, is the relative width to reach. The precision rises until
	// it is met, the context ends or Effort, if set, is spent.
	Width float64
	// Effort limits the time spent after the first solve, on faces and higher
	// precision. With 0 it lasts until the context's deadline or, if there is none,
	// for a minute or ten times that solve, whichever is longer. A negative value allows none.
	Effort time.Duration
	// Sides are those whose optimal values are wanted. With 0 it is the side that
	// the problem states or, for a pair, whichever is enclosed first.
	Sides sdp.Side
	// Assume holds a-priori bounds, which are used only if the proof needs them.
	Assume witness.Assumptions
	// Faces, if set, are known to hold the feasible points of FaceSide, and are
	// tried first. Wrong ones can only weaken the result.
	Faces    []witness.Face
	FaceSide sdp.Side
	// Regularize, if positive, is the penalty of facial.Regularize. That problem
	// is then the only one solved, and it gives one bound only.
	Regularize float64
	// Exact asks for the optimal value itself, as Result.Optimum. That search follows the
	// enclosure, with an Effort of its own. If it fails, Result.Reason says why.
	Exact bool
	// AtLeast and AtMost, if set, ask for a proof that the optimal value is at least, or at
	// most, that number, even if it is equal to it. Result.Judge gives the verdict.
	AtLeast, AtMost *Algebraic
	// KeepPoint asks for Result.Point.
	KeepPoint bool
	// MaxMemory, if positive, is the number of bytes that a solve may be expected to take.
	MaxMemory int64
	// Progress, if set, is called at each iteration of a solver.
	Progress func(Progress)
	// Attempted, if set, is called when a strategy of the search begins, and when it ends.
	Attempted func(Attempt)
	// Proved, if set, is called when the proved range of a side has narrowed. The
	// ranges rest on Assume. If it returns true, the search takes them as narrow enough.
	// It is not called for a problem with a Relaxed side, whose ranges stay infinite.
	Proved func(standard, lmi Range) (enough bool)
}

// Progress describes work under way. None of its numbers is proved.
type Progress struct {
	// Stage says what is being done.
	Stage     string
	Iteration int
	// Value estimates the optimal value, in the author's sign.
	Value float64
	// Done estimates the share of the stage that is over, from 0 to 1.
	Done float64
}

// Attempt describes one strategy of the search. Its texts are for people, and may change.
type Attempt struct {
	Name string
	// Expected is a low estimate of its time, or 0 if there is none.
	Expected, Took time.Duration
	// Found says what it has found. It is empty when the strategy begins.
	Found string
}

// MinWidth is the least Options.Width.
const MinWidth = plan.MinWidth

func (o *Options) forPlan(p *sdp.Problem) plan.Options {
	opt := plan.Options{
		Precision: o.Precision, Width: o.Width, Effort: o.Effort, Sides: o.Sides, Assume: o.Assume,
		Faces: o.Faces, FaceSide: o.FaceSide, Regularize: o.Regularize, KeepPoint: o.KeepPoint,
	}
	if o.Progress != nil {
		opt.Progress = func(p plan.Progress) { o.Progress(Progress(p)) }
	}
	if o.Attempted != nil {
		opt.Attempted = func(a plan.Attempt) { o.Attempted(Attempt(a)) }
	}
	if o.Proved != nil && p.Relaxed == 0 {
		opt.Proved = func(standard, lmi conic.Range) bool { return o.Proved(Range(standard), Range(lmi)) }
	}
	return opt
}

func (o *Options) validate(p *sdp.Problem) error {
	switch {
	case o.Precision > arith.MaxBits:
		return fmt.Errorf("a precision of %d bits is beyond the limit of %d", o.Precision, arith.MaxBits)
	case o.Width != 0 && !(o.Width >= MinWidth && o.Width <= 1):
		return fmt.Errorf("the width %g is not a number from %g to 1", o.Width, MinWidth)
	case o.Regularize != 0 && !(o.Regularize > 0 && o.Regularize < 1e100):
		return fmt.Errorf("the penalty %g is not a number between 0 and 1e100", o.Regularize)
	case o.Sides > sdp.Both:
		return errors.New("the wanted sides are unknown")
	case len(o.Faces) > 0 && o.FaceSide != sdp.Standard && o.FaceSide != sdp.LMI:
		return errors.New("known faces need a single side")
	case len(o.Assume.Trace) != 0 && len(o.Assume.Trace) != len(p.Blocks):
		return fmt.Errorf("there are %d trace bounds for %d blocks", len(o.Assume.Trace), len(p.Blocks))
	case len(o.Assume.Dual) != 0 && len(o.Assume.Dual) != len(p.Constraints):
		return fmt.Errorf("there are %d dual bounds for %d constraints", len(o.Assume.Dual), len(p.Constraints))
	}
	for _, bounds := range [][]sdp.Number{o.Assume.Trace, o.Assume.Dual} {
		for _, b := range bounds {
			if b.Finite() && (!b.Exact() || b.Sign() < 0) {
				return fmt.Errorf("the a-priori bound %s is not a number ≥ 0", b)
			}
		}
	}
	return nil
}
