package machine

import (
	"context"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
)

const (
	// allowance is for the program itself, which no phase counts in its estimate.
	allowance  = 32 << 20
	watchEvery = 10 * time.Millisecond
)

// Watch holds the process to the budget of ctx, where the estimates of its phases
// fall short. Garbage is collected before the budget is passed, and if the data in
// use pass it, the returned context ends with a cause that wraps [limit.ErrMemory].
func Watch(ctx context.Context) (context.Context, context.CancelFunc) {
	budget := limit.Memory(ctx)
	if budget == 0 {
		return ctx, func() {}
	}
	most := liveBytes() + budget + allowance
	previous := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(previous, most))
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		ticker := time.NewTicker(watchEvery)
		defer ticker.Stop()
		for liveBytes() <= most {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
		}
		cancel(fmt.Errorf("%w: %w: the work passed the limit of %s", context.Canceled, limit.ErrMemory, limit.Size(float64(budget))))
	}()
	return ctx, func() {
		cancel(nil)
		debug.SetMemoryLimit(previous)
	}
}

// liveBytes returns those that the last collection found in use.
func liveBytes() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
