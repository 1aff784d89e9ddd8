package limit

import (
	"context"
	"errors"
	"fmt"
)

// ErrMemory is wrapped by every error for work beyond the budget.
var ErrMemory = errors.New("not enough memory")

type memoryKey struct{}

// WithMemory returns a context like ctx whose budget is at most this many bytes.
// A number that is not positive sets no budget of its own.
func WithMemory(ctx context.Context, bytes int64) context.Context {
	if now := Memory(ctx); bytes <= 0 || 0 < now && now <= bytes {
		return ctx
	}
	return context.WithValue(ctx, memoryKey{}, bytes)
}

// Memory returns the bytes that a phase may plan to use, or 0 if there is no budget.
func Memory(ctx context.Context) int64 {
	bytes, _ := ctx.Value(memoryKey{}).(int64)
	return bytes
}

// Fits reports whether this many bytes are within the budget. They are a float,
// so that a product of sizes from a file cannot overflow.
func Fits(ctx context.Context, bytes float64) bool {
	budget := Memory(ctx)
	return budget == 0 || bytes <= float64(budget)
}

// Afford returns an error if work, such as "reading the graph", is expected to take more
// bytes than the budget. A caller who knows a cheaper choice wraps it with that advice.
func Afford(ctx context.Context, work string, bytes float64) error {
	if Fits(ctx, bytes) {
		return nil
	}
	return refusal{work, bytes, float64(Memory(ctx))}
}

type refusal struct {
	work          string
	bytes, budget float64
}

func (r refusal) Error() string {
	return fmt.Sprintf("%s takes about %s of memory, and the limit is %s", r.work, Size(r.bytes), Size(r.budget))
}

func (refusal) Unwrap() error { return ErrMemory }

// Size writes a number of bytes to about three digits, as in "1.5 GiB".
func Size(bytes float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB"}
	for len(units) > 1 && bytes >= 999.5 {
		bytes, units = bytes/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}
