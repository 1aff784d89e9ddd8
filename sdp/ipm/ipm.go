// Package ipm solves conic problems approximately, by an infeasible primal-dual
// predictor-corrector method, in binary64, double-double or wider
// arithmetic. It is a finder: nothing that it returns is proved.
package ipm

import (
	"context"
	"fmt"
	"math"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
)

// Options adjusts a solve. The zero value is a good default.
type Options struct {
	// Bits is the working precision: up to 53 for binary64, up to 106 for
	// double-double, and beyond that, up to 8192, for numbers of several
	// limbs. The solver takes its first steps in the cheaper precisions, each for as
	// long as its rounding errors do not matter.
	Bits uint
	// Tolerance is the relative gap and infeasibility at which to stop. With 0 it
	// follows from the precision, and the solver goes further while that is cheap.
	Tolerance float64
	// StartScale, if above 1, multiplies the starting point. The solver can jam on
	// a problem whose solution is far larger than that point.
	StartScale float64
	// MaxIterations is 0 for a limit that grows with the precision.
	MaxIterations int
	// Resume, if it comes from a solve of the same Problem, unchanged, is where to go
	// on from. If StartScale is above 1 it is ignored, and every step has the full precision.
	Resume *Checkpoint
	// Progress, if set, is called with each iterate.
	Progress func(Iterate)
}

// Iterate describes a point on the solver's path.
type Iterate struct {
	Number int
	// Standard and LMI are the objective values, offset included.
	Standard, LMI float64
	// Error is the largest of the relative gap and the relative infeasibilities.
	Error float64
}

// Status says what a Result's point is.
type Status uint8

// The statuses.
const (
	// Converged means that the point meets the tolerance.
	Converged Status = iota
	// Stalled means that the solver could do no better than the point.
	Stalled
	// Interrupted means that the context ended, and the point is the best so far.
	Interrupted
	// StandardInfeasible means that Y is close to an improving ray.
	StandardInfeasible
	// LMIInfeasible means that X is close to an improving ray.
	LMIInfeasible
)

// String returns the status in words.
func (s Status) String() string {
	if s > LMIInfeasible {
		return fmt.Sprintf("Status(%d)", uint8(s))
	}
	return [...]string{"converged", "stalled", "interrupted", "standard side infeasible", "lmi side infeasible"}[s]
}

// Result is the outcome of a solve.
type Result struct {
	Status Status
	// Point is the best point found, which Best describes.
	Point sdp.Point
	Best  Iterate
	// Iterations is the number of steps taken.
	Iterations int
	// Earlier gives a few earlier points, latest first, converted on demand. They
	// lie deeper in the cone, so mixing one into Point can make it provably feasible.
	Earlier []func() sdp.Point
	// Resume is for the Options of a later solve. It may be nil.
	Resume *Checkpoint
}

// Solve solves p. It returns an error only for a malformed problem or options.
func Solve(ctx context.Context, p *sdp.Problem, opt Options) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	switch {
	case opt.Bits > arith.MaxBits:
		return nil, fmt.Errorf("a precision of %d bits is beyond the limit of %d", opt.Bits, arith.MaxBits)
	case !(opt.Tolerance >= 0):
		return nil, fmt.Errorf("the tolerance %g is not a number ≥ 0", opt.Tolerance)
	case storedSize(p.Blocks) > math.MaxInt32:
		return nil, fmt.Errorf("the blocks hold more than the solver's limit of %d entries", math.MaxInt32)
	}
	if opt.Resume != nil && (opt.Resume.problem != p || opt.StartScale > 1) {
		opt.Resume = nil
	}
	parts, join := split(p)
	out := climb(ctx, parts, opt)
	r := &out.Result
	r.Point = join(out.point())
	for k, earlier := range r.Earlier {
		r.Earlier[k] = func() sdp.Point { return join(earlier()) }
	}
	if r.Resume != nil {
		r.Resume.problem = p
	}
	return r, nil
}

// roughMemory is the number of bytes below which an estimate need not allow for sparsity.
const roughMemory = 1 << 26

// Memory estimates the bytes that solving p takes at the given precision.
func Memory(p *sdp.Problem, bits uint) float64 {
	number, m, free := 8.0, float64(len(p.Constraints)), 0.0
	if bits > arith.DoubleDouble {
		number = 1.5 * float64(arith.WideBytes(bits))
	} else if bits > arith.Binary64 {
		number = 24
	}
	for _, b := range p.Blocks {
		if b.Cone == sdp.Free {
			free += float64(b.Size)
		}
	}
	system := m*m + free*(m+free)
	if number*system > roughMemory {
		p, _ = split(p)
		order := make([]int, len(p.Constraints))
		for i := range order {
			order[i] = i
		}
		if s := analyze(context.Background(), p, order); s.plan != nil {
			system = 3*float64(s.plan.Entries) + 4*(m+free)*float64(len(s.longColumns)+2*len(s.largeCones))
		}
	}
	return number * (20*float64(storedSize(p.Blocks)) + system)
}
