package branch

import (
	"context"
	"errors"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/tree"
)

// expand bounds a node and, if that does not close it, splits it. It returns the
// tasks that are left, which include the node itself if it was cut short.
func (s *Search) expand(ctx context.Context, t *task) ([]*task, error) {
	if s.closed(t.node) { // a better solution was found meanwhile
		_, err := s.grow(ctx, t.node, tree.Steps{}.Leaf())
		return nil, err
	}
	s.locked(func() { s.status.Nodes++ })
	node := s.problem.Node(ctx, t.node.Part())
	if mixed, ok := node.(Mixed); ok {
		return s.expandMixed(ctx, t, mixed)
	}
	easy := node == nil || s.options.Branch && (s.options.Cheap || node.Easy())
	var view *outlook
	if easy || s.cheapPays() {
		g, err := s.try(ctx, t.node, tree.Steps{}.Bound(nil).Leaf())
		if err != nil {
			return []*task{t}, err
		}
		closed := len(g.Open()) == 0
		if s.noteCheap(closed); closed || easy {
			if t, err = s.adopt(t, g); t == nil || err != nil {
				return nil, err
			}
		}
	}
	if !easy {
		var err error
		if t, view, err = s.relax(ctx, t, node); t == nil {
			return nil, err
		} else if err != nil {
			return []*task{t}, err
		}
	}
	if node == nil || !s.options.Branch {
		s.abandon(t)
		return nil, nil
	}
	return s.split(ctx, t, node, view)
}

// cheapPays reports whether the bound without a witness closes nodes often
// enough to be tried first. It is tried now and then in any case.
func (s *Search) cheapPays() (pays bool) {
	s.locked(func() { pays = s.cheap.tries <= 10*s.cheap.successes+s.status.Nodes/20 })
	return pays
}

func (s *Search) noteCheap(closed bool) {
	s.locked(func() {
		if s.cheap.tries++; closed {
			s.cheap.successes++
		}
	})
}

// grow proves some steps for a node, and puts them in the tree.
func (s *Search) grow(ctx context.Context, n *tree.Node, steps tree.Steps) ([]*tree.Node, error) {
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	g, err := s.try(ctx, n, steps)
	if err != nil {
		return nil, err
	}
	return g.Open(), s.tree.Commit(g)
}

// adopt commits a new bound, and returns the task for the node as it then is, or nil if it is closed.
func (s *Search) adopt(t *task, g *tree.Growth) (*task, error) {
	if err := s.tree.Commit(g); err != nil || len(g.Open()) == 0 {
		return nil, err
	}
	n := g.Open()[0]
	return &task{node: n, start: t.start, estimate: max(t.estimate, n.Bound().Lower.Float64()), depth: t.depth}, nil
}

// relax runs the solver on a node. It returns what adopt does, and what the solver has seen, which may be nil.
func (s *Search) relax(ctx context.Context, t *task, node Node) (*task, *outlook, error) {
	a, err := s.newAscent(node, t.start)
	if err != nil { // only a damaged start can do this
		if a, err = s.newAscent(node, nil); err != nil {
			return t, nil, err
		}
	}
	root := t.node.Part() == s.tree.Scope()
	_, divisible := node.(Mixed)
	a.last = !s.options.Branch || !divisible && len(node.Choices()) == 0
	g, d, stop := a.ascend(ctx, t)
	if g != nil {
		if t, err = s.adopt(t, g); t == nil {
			return nil, nil, errors.Join(stop, err)
		}
	}
	if !a.complete {
		return t, nil, stop
	}
	t = &task{node: t.node, start: a.warm(), estimate: t.estimate, depth: t.depth}
	if root && s.options.Checkpoint != "" {
		s.keepStart(t.start)
	}
	if d == nil {
		return t, nil, stop
	}
	return t, newOutlook(t.start, d.diagonal(), a.bound, a.room(ctx)/float64(a.schedule().probe)), stop
}
