package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/surebound/surebound/internal/app/machine"
	"github.com/surebound/surebound/internal/num/limit"
)

// maxThreads keeps a mistyped count from exhausting the process.
const maxThreads = 1024

// readingGrace is how long a file may still be read after a limit. Nothing is lost if that is cut short.
const readingGrace = 500 * time.Millisecond

// withinLimits runs an action under --threads, --time-limit and --max-memory. Work
// that a limit ends before it has a result is partial, and no fault of the input.
func (s *invocation) withinLimits(ctx context.Context, act action, operands []string) (exitCode, error) {
	if s.threads < 0 || s.threads > maxThreads {
		return exitBadInput, fmt.Errorf("--threads must be from 1 to %d", maxThreads)
	}
	if s.threads > 0 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(s.threads))
	}
	ctx, stopWatching := machine.Watch(limit.WithMemory(ctx, machine.Budget(s.maxMemory)))
	defer stopWatching()
	s.untimed = ctx
	ctx, cancel := s.timed()
	defer cancel()
	ctx, endGrace := limit.WithGrace(ctx)
	defer endGrace()
	var endReading context.CancelFunc
	s.ctx, endReading = limit.Grace(ctx)
	defer endReading()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(readingGrace, endReading) })()

	code, err := act(ctx, operands)
	switch why := limit.Err(ctx); {
	case limit.Stopped(err) && !s.printed:
		err = fmt.Errorf("%s ended the work before it had a result", limitName(why))
		return exitPartial, errors.Join(err, s.printUnproved(err))
	case errors.Is(why, limit.ErrMemory):
		s.warn(limitName(why) + " ended the work early")
	}
	return code, err
}

// timed returns a context whose --time-limit starts now.
func (s *invocation) timed() (context.Context, context.CancelFunc) {
	if s.timeLimit > 0 {
		return context.WithTimeout(s.untimed, time.Duration(s.timeLimit))
	}
	return context.WithCancel(s.untimed)
}

// afresh returns a context for building an output, after a search that may have used all its time.
func (s *invocation) afresh() (context.Context, context.CancelFunc) {
	ctx, cancel := s.timed()
	late, end := limit.Grace(ctx)
	return late, func() { end(); cancel() }
}

// limitName names the limit that ended a context.
func limitName(why error) string {
	switch {
	case errors.Is(why, limit.ErrMemory):
		return "the memory limit"
	case errors.Is(why, context.Canceled):
		return "an interrupt"
	}
	return "the time limit"
}
