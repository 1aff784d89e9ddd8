package arith

import (
	"context"
	"sync/atomic"
)

// Until returns arithmetic like f whose products turn to 0, at no cost, once ctx
// ends. One factorisation in wide arithmetic can take minutes, and this cuts it
// short. The caller must discard whatever was computed if ctx has ended.
func Until[T any](ctx context.Context, f Field[T]) (limited Field[T], release func() bool) {
	wide, ok := f.(loops[T])
	if !ok {
		return f, func() bool { return true }
	}
	stopped := new(atomic.Bool)
	return loops[T]{stoppable[T]{wide.Vectors, stopped}, wide.cost}, context.AfterFunc(ctx, func() { stopped.Store(true) })
}

type stoppable[T any] struct {
	Vectors[T]
	stopped *atomic.Bool
}

func (s stoppable[T]) Mul(x, y T) (product T) {
	if s.stopped.Load() {
		return product
	}
	return s.Vectors.Mul(x, y)
}

func (s stoppable[T]) Dot(x, y []T) (sum T) {
	if s.stopped.Load() {
		return sum
	}
	return s.Vectors.Dot(x, y)
}

func (s stoppable[T]) Axpy(a T, x, y []T) {
	if !s.stopped.Load() {
		s.Vectors.Axpy(a, x, y)
	}
}
