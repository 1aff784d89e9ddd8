package plan

import (
	"context"
	"time"

	"github.com/surebound/surebound/internal/num/arith"
)

// effort rations the work that follows the first solve.
type effort struct {
	allowed   time.Duration // 0 for the default
	unlimited bool
	top       uint // the highest precision
	// deadline is zero until the first solve is over, and if there is no limit.
	deadline time.Time
}

const (
	// By default the effort is the longer of leastEffort and effortRatio first solves.
	leastEffort = time.Minute
	effortRatio = 10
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

// nextPrecision returns the precision to try after bits.
func nextPrecision(bits uint) uint {
	if bits < arith.DoubleDouble {
		return arith.DoubleDouble
	}
	return min(2*bits, arith.MaxBits)
}

// slowdown is a low estimate of how much longer a solve takes at the next precision.
func slowdown(bits uint) time.Duration {
	switch {
	case bits <= arith.Binary64:
		return 8
	case bits <= arith.DoubleDouble:
		return 50
	}
	return 2
}
