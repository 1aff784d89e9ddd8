package limit

import (
	"context"
	"errors"
	"time"
)

// A run may overstay by leastGrace or, if that is more, by a share of its time. The
// share is larger after an interrupt, for which no solver could plan its last proof.
const (
	leastGrace                    = 600 * time.Millisecond
	deadlineShare, interruptShare = 0.03, 0.1
)

type runKey struct{}

// run holds the deadline of a run, which may be zero, and the context of its grace.
type run struct {
	deadline time.Time
	late     context.Context
}

// WithGrace returns a context like ctx for a whole run, whose [Grace] ends shortly after
// it does. Within a run it starts another only if ctx has an earlier deadline.
func WithGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, limited := ctx.Deadline()
	if outer, ok := ctx.Value(runKey{}).(run); ok && (!limited || !outer.deadline.IsZero() && !deadline.Before(outer.deadline)) {
		return ctx, func() {}
	}
	late, cancel := extend(ctx)
	return context.WithValue(ctx, runKey{}, run{deadline, late}), cancel
}

// Grace returns a context for proving and saving what was found before ctx ended. It
// has ctx's budget, and ends 0.6 s or 3% of the time allowed after the run does: the
// run given to [WithGrace], so that all who ask share one grace, or else ctx itself.
func Grace(ctx context.Context) (context.Context, context.CancelFunc) {
	end := context.CancelFunc(func() {})
	if ctx.Value(runKey{}) == nil {
		ctx, end = WithGrace(ctx)
	}
	r, _ := ctx.Value(runKey{}).(run)
	late, cancel := context.WithCancel(context.WithValue(WithMemory(r.late, Memory(ctx)), runKey{}, r))
	return late, func() { cancel(); end() }
}

// extend returns a context with the values of ctx that ends a little later.
func extend(ctx context.Context) (context.Context, context.CancelFunc) {
	start := time.Now()
	graceFor := func(share float64, end time.Time) time.Duration {
		return max(leastGrace, time.Duration(share*float64(end.Sub(start))))
	}
	late, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	release := context.CancelFunc(func() {})
	if deadline, ok := ctx.Deadline(); ok {
		late, release = context.WithDeadline(late, deadline.Add(graceFor(deadlineShare, deadline)))
	}
	stop := context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) {
			time.AfterFunc(graceFor(interruptShare, time.Now()), func() { cancel(context.Cause(ctx)) })
		}
	})
	return late, func() { stop(); release(); cancel(nil) }
}
