package referee

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// parallel calls f(0), …, f(n−1) on all cores. It returns an error if it may have left some out.
func parallel(ctx context.Context, n int, f func(i int)) error {
	var next atomic.Int64
	work := func() {
		for i := next.Add(1) - 1; i < int64(n) && ctx.Err() == nil; i = next.Add(1) - 1 {
			f(int(i))
		}
	}
	var group sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		group.Go(work)
	}
	work()
	group.Wait()
	return ctx.Err()
}

// await returns what f does, or the context's error as soon as there is one. A single
// operation on a huge fraction cannot be interrupted, so f is left to notice by itself.
func await[T any](ctx context.Context, f func() (T, error)) (none T, _ error) {
	var result T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = f()
		done <- err
	}()
	select {
	case err := <-done:
		return result, cmp.Or(ctx.Err(), err)
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
