// Package pace holds what the searches for discrete problems share in deciding
// when to stop: the reasons, the time that is left, and the course of a solver.
package pace

import (
	"context"
	"errors"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
)

// Stop is the reason why work on a relaxation ended. The public packages give
// these values types of their own.
type Stop int

// The reasons.
const (
	Finished Stop = iota
	TimeLimit
	Interrupted
	TooLarge
	Stalled
)

// StopFor returns why ctx has ended, or Finished if it has not.
func StopFor(ctx context.Context) Stop {
	switch err := limit.Err(ctx); {
	case err == nil:
		return Finished
	case errors.Is(err, limit.ErrMemory):
		return TooLarge
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	}
	return Interrupted
}

// Begin returns the context of a whole search, with its budget and its grace.
func Begin(ctx context.Context, maxMemory int64) (context.Context, context.CancelFunc) {
	return limit.WithGrace(limit.WithMemory(ctx, maxMemory))
}

// TimeFor reports whether ctx leaves at least this long.
func TimeFor(ctx context.Context, d time.Duration) bool {
	deadline, limited := ctx.Deadline()
	return ctx.Err() == nil && (!limited || time.Until(deadline) > d)
}

// Share returns a context that has one of so many parts of the time until the deadline, if there is one.
func Share(ctx context.Context, parts time.Duration) (context.Context, context.CancelFunc) {
	if deadline, limited := ctx.Deadline(); limited {
		return context.WithTimeout(ctx, time.Until(deadline)/parts)
	}
	return context.WithCancel(ctx)
}
