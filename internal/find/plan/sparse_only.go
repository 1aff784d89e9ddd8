package plan

import (
	"context"

	"github.com/surebound/surebound/internal/find/cliques"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
)

// runSparse is Run for a problem that is too large to be stored dense, for the given reason.
// It has one try, by the low-rank method or else by cliques.
func (s *Search) runSparse(ctx context.Context, tooLarge error) (err error) {
	opt := s.options
	if s.bits > arith.Binary64 || opt.KeepPoint || opt.Regularize > 0 || len(opt.Faces) > 0 {
		return tooLarge
	}
	try := func(name string, solve func(task) (string, error)) {
		task{Search: s, node: s.root, strategy: &strategy{name: name, run: func(_ context.Context, t task) (found string) {
			found, err = solve(t)
			return found
		}}}.perform(ctx)
	}
	if m := s.root.lowRankModel(); m != nil {
		if err := limit.Afford(ctx, "solving this problem with a low rank", m.Memory()); err != nil {
			return err
		}
		try(lowRank.name, func(t task) (string, error) { return t.solveLowRank(ctx, m, true) })
	} else if d := cliques.New(ctx, s.problem, 1); d != nil {
		try(byCliques.name, func(t task) (string, error) { return t.solveByCliques(ctx, d) })
	} else {
		err = tooLarge
	}
	switch {
	case ctx.Err() != nil:
		s.stopped, err = interrupted, nil
	case s.stopped == "" && !s.done():
		s.stopped = onlySparse
	}
	return err
}
