// Package limit carries a run's limits to every phase of it: the deadline and
// Ctrl-C, as any context does, and beside them a budget of memory.
//
// A phase calls [Afford] before it allocates much, and [Err] in every loop that
// can run for more than a few milliseconds. A limit can only withhold a result:
// whoever gets an error discards what was half computed.
package limit

import (
	"cmp"
	"context"
	"errors"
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

// Await runs a step that cannot poll, such as one large factorisation. If ctx ends
// first it returns the error of [Err] at once, and the step runs to its end unheeded:
// the caller must then leave alone all that the step writes, and change nothing that it reads.
func Await[T any](ctx context.Context, step func() T) (result T, err error) {
	if ctx.Done() == nil {
		return step(), nil
	} else if err := Err(ctx); err != nil {
		return result, err
	}
	done := make(chan T, 1)
	go func() { done <- step() }()
	select {
	case result = <-done:
		return result, nil
	case <-ctx.Done():
		return result, Err(ctx)
	}
}

// Attempt is [Await] for a step that can fail.
func Attempt[T any](ctx context.Context, step func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	o, left := Await(ctx, func() (o outcome) {
		o.value, o.err = step()
		return o
	})
	return o.value, cmp.Or(left, o.err)
}
