package ipm

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
)

// outcome is a Result whose point is yet to be converted.
type outcome struct {
	Result
	point func() sdp.Point
	// jammed says that the steps became short although rounding did not disturb them.
	jammed bool
}

// climb solves p at rising precisions, each going on from the last.
func climb(ctx context.Context, p *sdp.Problem, opt Options) *outcome {
	stage, steps := opt, 0
	if opt.Progress != nil {
		stage.Progress = func(it Iterate) { it.Number += steps; opt.Progress(it) }
	}
	var last *outcome
	for bits := uint(arith.Binary64); ; bits *= 2 {
		final := bits >= opt.Bits || bits > arith.DoubleDouble && 3*bits > 2*opt.Bits
		if from := stage.Resume; !final && (opt.StartScale > 1 || from != nil && (bits < from.bits || bits == from.bits && from.spent)) {
			continue
		}
		stage.Bits, stage.Tolerance = bits, max(1e3*opt.Tolerance, math.Exp2(-0.85*float64(min(bits, 1000))))
		if final {
			stage.Bits, stage.Tolerance = opt.Bits, opt.Tolerance
		}
		if opt.MaxIterations > 0 {
			stage.MaxIterations = max(1, opt.MaxIterations-steps)
		}
		r := solveAt(ctx, p, stage, !final)
		r.Best.Number += steps
		steps += r.Iterations
		if r.jammed && stage.Resume != nil { // the earlier steps may have led too close to the boundary
			stage.Resume = nil
			fresh := solveAt(ctx, p, stage, !final)
			fresh.Best.Number += steps
			if steps += fresh.Iterations; fresh.Status == Interrupted {
				r.Status = Interrupted
			}
			if fresh.Best.Error < r.Best.Error || fresh.Status > Interrupted || !final && fresh.Status != Interrupted {
				r = fresh
			}
		}
		if r.jammed {
			r.Resume = nil
		}
		switch {
		case last == nil:
		case r.Status == Interrupted && !(r.Best.Error < last.Best.Error):
			r, last.Status = last, Interrupted
		default:
			r.Earlier = append(r.Earlier, last.Earlier...)
			r.Earlier = r.Earlier[:min(len(r.Earlier), maxSnapshots)]
		}
		if r.Iterations = steps; final || r.Status == Interrupted || steps >= opt.MaxIterations && opt.MaxIterations > 0 {
			return r
		}
		last, stage.Resume = r, r.Resume
	}
}

// solveAt solves p at one precision. A preliminary solve ends at its checkpoint.
func solveAt(ctx context.Context, p *sdp.Problem, opt Options, preliminary bool) *outcome {
	switch bits := opt.Bits; {
	case bits <= arith.Binary64:
		return solveIn(ctx, arith.Floats(), p, opt, preliminary)
	case bits <= arith.DoubleDouble:
		return solveIn(ctx, arith.DoubleDoubles(), p, opt, preliminary)
	case arith.Holds[arith.Wide4](bits):
		return solveIn(ctx, arith.Wides[arith.Wide4](bits), p, opt, preliminary)
	case arith.Holds[arith.Wide8](bits):
		return solveIn(ctx, arith.Wides[arith.Wide8](bits), p, opt, preliminary)
	case arith.Holds[arith.Wide28](bits):
		return solveIn(ctx, arith.Wides[arith.Wide28](bits), p, opt, preliminary)
	}
	return solveIn(ctx, arith.Wides[arith.Wide130](opt.Bits), p, opt, preliminary)
}

func solveIn[T any](ctx context.Context, f arith.Field[T], p *sdp.Problem, opt Options, preliminary bool) *outcome {
	s := newSolver(ctx, newData(f, p), opt)
	s.preliminary = preliminary
	return s.run(ctx)
}
