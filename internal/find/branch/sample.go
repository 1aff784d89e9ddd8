package branch

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/num/parallel"
)

// Forecast is what a sample says of the work that a whole tree needs. Nothing in it is proved.
type Forecast struct {
	// Nodes is the number to be bounded, and Seconds the time that they take on one thread.
	Nodes, Seconds float64
}

// sampled is a task that stands for weight of them.
type sampled struct {
	*task
	weight float64
}

// sample grows the tree level by level, but only at a random few nodes of each. A node that is
// chosen with chance p counts 1/p times, so the forecast is unbiased if no better solution turns up.
func (s *Search) sample(ctx context.Context) {
	random := rand.New(rand.NewPCG(s.options.Seed, 11))
	var level []sampled
	for s.queue.Len() > 0 {
		level = append(level, sampled{s.pop(), 1})
	}
	for len(level) > 0 && !s.halted(ctx) {
		level = thin(level, s.options.Sample, s.enough(), random)
		next := make([][]sampled, len(level))
		for first := 0; first < len(level) && s.failure == nil; first += s.workers() {
			parallel.For(min(s.workers(), len(level)-first), func(i int) { next[first+i] = s.expandSampled(ctx, level[first+i]) })
		}
		level = slices.Concat(next...)
		s.saveIfDue()
	}
}

func (s *Search) expandSampled(ctx context.Context, t sampled) (next []sampled) {
	began, counted := time.Now(), !s.closed(t.node)
	s.locked(func() { s.busy[t.task] = true })
	children, err := s.expand(ctx, t.task)
	for _, child := range children {
		next = append(next, sampled{child, t.weight})
	}
	s.locked(func() {
		if delete(s.busy, t.task); counted {
			s.status.Forecast.Nodes += t.weight
			s.status.Forecast.Seconds += t.weight * time.Since(began).Seconds()
		}
		s.failure = cmp.Or(s.failure, err)
		s.report()
	})
	return next
}

// thin keeps count of the tasks by systematic sampling, and favours those that are likely to have large trees.
func thin(level []sampled, count int, enough float64, random *rand.Rand) (kept []sampled) {
	if len(level) <= count {
		return level
	}
	size := func(t sampled) float64 {
		if gap := enough - t.estimate; gap > 0 && gap < math.MaxFloat64 {
			return gap * cmp.Or(t.share, 1)
		}
		return 0
	}
	var mean, total float64
	for _, t := range level {
		mean += size(t) / float64(len(level))
	}
	importance := func(t sampled) float64 { return t.weight * (size(t)/cmp.Or(mean, 1) + 0.1) }
	slices.SortStableFunc(level, func(a, b sampled) int { return cmp.Compare(importance(b), importance(a)) })
	for _, t := range level {
		total += importance(t)
	}
	for count > 1 && importance(level[0])*float64(count) >= total { // it is certain to be chosen
		kept, total, level, count = append(kept, level[0]), total-importance(level[0]), level[1:], count-1
	}
	position := random.Float64()
	for _, t := range level {
		chance := importance(t) * float64(count) / total
		if position += chance; position >= 1 {
			kept, position = append(kept, sampled{t.task, t.weight / chance}), position-1
		}
	}
	return kept
}
