package branch

import (
	"context"
	"errors"

	"github.com/surebound/surebound/internal/proof/tree"
)

// expandMixed is expand for a node with variables that need not be 0 or 1.
func (s *Search) expandMixed(ctx context.Context, t *task, node Mixed) (_ []*task, err error) {
	if witness := node.Witness(ctx); witness != nil {
		g, err := s.try(ctx, t.node, tree.Steps{}.Bound(witness).Leaf())
		if errors.Is(err, tree.ErrStorage) {
			return []*task{t}, err
		}
		if err == nil && (len(g.Open()) == 0 || tree.Below(t.node.Bound().Lower, g.Open()[0].Bound().Lower)) {
			if t, err = s.adopt(t, g); t == nil {
				return nil, err
			}
		}
	}
	if steps := node.Confine(ctx); steps != nil {
		if tasks, err := s.replace(ctx, t, steps, t.depth); err == nil || errors.Is(err, tree.ErrStorage) {
			return tasks, err
		}
	}
	var view *outlook
	if err = ctx.Err(); err == nil && !node.Easy() {
		if t, view, err = s.relax(ctx, t, node); t == nil {
			return nil, err
		}
	}
	if err != nil {
		return []*task{t}, err
	}
	if !s.options.Branch {
		s.abandon(t)
		return nil, nil
	}
	if l, ok := node.Division(t.node.Bound().Lower.Float64()); ok && t.node.Part().Divisible() {
		return s.replace(ctx, t, tree.Steps{}.Divide(l.Variable, l.Value).Leaf().Leaf(), t.depth+1)
	}
	return s.split(ctx, t, node, view)
}

// replace grows a task's node, and returns a task for each open leaf. If that fails it returns the task itself.
func (s *Search) replace(ctx context.Context, t *task, steps tree.Steps, depth int) (tasks []*task, err error) {
	nodes, err := s.grow(ctx, t.node, steps)
	if err != nil {
		return []*task{t}, err
	}
	for _, n := range nodes {
		tasks = append(tasks, &task{node: n, start: t.start, estimate: t.estimate, depth: depth})
	}
	return tasks, nil
}
