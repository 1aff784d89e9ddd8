// Package limit carries a run's limits to every phase of it: the deadline and
// Ctrl-C, as any context does, and beside them a budget of memory.
//
// A phase calls [Afford] before it allocates much, and [Err] in every loop that
// can run for more than a few milliseconds. A limit can only withhold a result:
// whoever gets an error discards what was half computed.
package limit

import (
	"context"
	"errors"
	"time"
)

// Err returns nil while work may go on, and then the reason to stop, which matches
// [context.DeadlineExceeded] or [context.Canceled]. It takes a few nanoseconds and no
// lock, so that every row of an elimination can call it, from any goroutine.
func Err(ctx context.Context) error {
	err := ctx.Err()
	if err == nil {
		return nil
	}
	if cause := context.Cause(ctx); errors.Is(cause, err) {
		return cause
	}
	return err
}

// Stopped reports whether err tells of a context's end, and not of a fault in the input.
func Stopped(err error) bool {
	return errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
}

// A run may overstay by the larger of leastGrace and graceShare of its time.
const (
	leastGrace = 600 * time.Millisecond
	graceShare = 0.03
)

type graceKey struct{}

// WithGrace returns a context like ctx for a whole run, whose [Grace] ends shortly
// after it does. It leaves a context that has a grace as it is.
func WithGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	if ctx.Value(graceKey{}) != nil {
		return ctx, func() {}
	}
	late, cancel := extend(ctx)
	return context.WithValue(ctx, graceKey{}, late), cancel
}

// Grace returns a context for proving and saving what was found before ctx ended. It
// has ctx's budget, and ends 0.6 s or 3% of the time allowed after the run does: the
// run given to [WithGrace], so that all who ask share one grace, or else ctx itself.
func Grace(ctx context.Context) (context.Context, context.CancelFunc) {
	late, ok := ctx.Value(graceKey{}).(context.Context)
	if !ok {
		late, cancel := extend(ctx)
		return context.WithValue(late, graceKey{}, late), cancel
	}
	return context.WithCancel(context.WithValue(WithMemory(late, Memory(ctx)), graceKey{}, late))
}

// extend returns a context with the values of ctx that ends a little later.
func extend(ctx context.Context) (context.Context, context.CancelFunc) {
	late, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	release := context.CancelFunc(func() {})
	if deadline, ok := ctx.Deadline(); ok {
		grace := max(leastGrace, time.Duration(graceShare*float64(time.Until(deadline))))
		late, release = context.WithDeadline(late, deadline.Add(grace))
	}
	stop := context.AfterFunc(ctx, func() {
		if errors.Is(ctx.Err(), context.Canceled) {
			time.AfterFunc(leastGrace, func() { cancel(context.Cause(ctx)) })
		}
	})
	return late, func() { stop(); release(); cancel(nil) }
}
