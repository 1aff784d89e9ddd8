package search

import (
	"context"
	"sync"

	"github.com/surebound/surebound/internal/num/limit"
)

// guard stands between a caller and work that it may stop waiting for.
type guard struct {
	mutex sync.Mutex
	// saved is the result as of the last proof or point. The work changes none of it.
	saved  Result
	closed bool
}

// guarded is run, but it returns once the grace has ended, with what was proved by
// then. A factorisation that is under way runs to its end unheeded.
func (s *search) guarded(ctx context.Context) error {
	g, worker := &guard{saved: s.result}, *s
	worker.guard, worker.result.Certificate = g, s.result.Certificate.Clone()
	if show := s.options.Progress; show != nil {
		worker.options.Progress = func(at Progress) {
			g.unlessClosed(func() { g.saved.Steps = at.Steps; show(at) })
		}
	}
	late, cancel := limit.Grace(ctx)
	defer cancel()
	err, left := limit.Await(late, func() error { return worker.run(ctx) })
	if left == nil {
		s.result, s.local, worker.guard = worker.result, worker.local, nil
		return err
	}
	g.unlessClosed(func() { s.result, g.closed = g.saved, true })
	s.result.Stop = stopFor(ctx)
	return nil
}

func (g *guard) unlessClosed(f func()) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if !g.closed {
		f()
	}
}

// publish hands the result so far to the caller of guarded, in case that stops waiting.
func (s *search) publish() {
	if g := s.guard; g != nil {
		g.unlessClosed(func() {
			g.saved = s.result
			g.saved.Certificate = s.result.Certificate.Clone()
		})
	}
}
