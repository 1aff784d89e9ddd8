package plan

import (
	"context"
	"math"
	"time"

	"github.com/surebound/surebound/internal/num/arith"
)

// effort rations the work that follows the first solve.
type effort struct {
	allowed           time.Duration // 0 for the default
	unlimited, spared bool
	top               uint // the highest precision
	// deadline is zero until the first solve is over, and if there is no limit.
	deadline time.Time
}

const (
	// By default the effort is the longer of leastEffort and effortRatio first solves.
	leastEffort = 150 * time.Second
	effortRatio = 10
	// spareEffort is the least time for a side that was not asked for, and spareBits its least top precision.
	spareEffort, spareBits = 8 * time.Second, 4 * arith.DoubleDouble
	// unaskedBits is the highest precision that is tried without a width.
	unaskedBits = 16 * arith.DoubleDouble
)

func newEffort(opt Options) effort {
	e := effort{allowed: opt.Effort, top: opt.Precision}
	switch {
	case opt.Width > 0:
		e.top, e.unlimited = arith.MaxBits, opt.Effort == 0
	case opt.Precision == 0:
		e.top = unaskedBits
	}
	return e
}

// begin starts the clock, if it is not running, after a first solve that took the given time.
func (e *effort) begin(first time.Duration) {
	if e.unlimited || !e.deadline.IsZero() {
		return
	}
	if e.allowed == 0 {
		e.allowed = max(leastEffort, effortRatio*first)
	}
	e.deadline = time.Now().Add(e.allowed)
}

// spare leaves only a little more effort, or as much again as has been spent, at little more than the given precision.
func (e *effort) spare(spent time.Duration, bits uint) {
	deadline := time.Now().Add(max(spareEffort, spent))
	if e.deadline.IsZero() || deadline.Before(e.deadline) {
		e.deadline = deadline
	}
	e.spared, e.top = true, min(e.top, max(spareBits, 2*bits))
}

// affords reports whether work of the given length would end in time.
func (e *effort) affords(d time.Duration) bool {
	return e.deadline.IsZero() || d < time.Until(e.deadline)
}

// limit returns a context that also ends when the effort is spent.
func (e *effort) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if e.deadline.IsZero() {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, e.deadline)
}

// nextPrecision returns twice the present precision, or at once what the aim needs.
func (s *Search) nextPrecision() uint {
	// The solver's error gets down to about 2^(−0.6·bits), and a proof loses a little of that.
	needed := uint(-1.7 * math.Log2(s.aim))
	if needed <= arith.DoubleDouble+10 {
		needed = arith.DoubleDouble
	} else {
		needed = max(needed, 2*arith.DoubleDouble)
	}
	if s.bits < arith.DoubleDouble {
		return min(needed, arith.MaxBits)
	}
	return min(max(needed, 2*s.bits), arith.MaxBits)
}

// slowdown is a low estimate of how much longer a solve takes that goes on at the next precision.
func slowdown(bits uint) time.Duration {
	if bits == arith.DoubleDouble {
		return 4
	}
	return 2
}
