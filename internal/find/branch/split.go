package branch

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/proof/tree"
)

// chain is a list of splits, each of the second child of the one before.
type chain struct {
	steps      tree.Steps
	rest       tree.Part // the last second child
	symmetries [][]tree.Literal
	children   []tree.Literal // what holds in each first child
	parts      []tree.Part
}

// add splits off the part in which l holds, unless the chain has settled its variable.
func (c *chain) add(l tree.Literal) {
	if !c.rest.Free(l.Variable()) {
		return
	}
	if c.symmetries == nil {
		c.steps = c.steps.Split(l).Leaf()
	} else {
		c.steps = c.steps.Orbit(l).Leaf()
	}
	c.children, c.parts = append(c.children, l), append(c.parts, c.rest.With(l))
	orbit := tree.Orbit(l, c.symmetries)
	for i, other := range orbit {
		orbit[i] = other.Not()
	}
	c.rest = c.rest.With(orbit...)
}

// with returns the chain continued by a choice, and with its children alone. The
// bound without a witness closes the rest if that is empty.
func (c chain) with(choice Choice) chain {
	c.steps, c.children, c.parts = slices.Clip(c.steps), nil, nil
	for _, l := range choice {
		if c.rest.Assumes(l) {
			c.steps, c.children, c.parts = c.steps.Leaf(), append(c.children, l), append(c.parts, c.rest)
			return c
		}
		c.add(l)
	}
	c.steps = c.steps.Bound(nil).Leaf()
	return c
}

// split fixes the variables that reduced costs decide, branches on orbits, and returns the children.
func (s *Search) split(ctx context.Context, t *task, node Node, view *outlook) ([]*task, error) {
	c := chain{rest: t.node.Part()}
	if data := node.Symmetries(ctx); data != nil {
		if generators, err := s.tree.Prover().Symmetries(ctx, c.rest, data); err == nil && generators != nil {
			c.steps, c.symmetries = c.steps.Symmetries(data), generators
		}
	}
	given, cutoff := map[tree.Literal]float64{}, s.cutoff()
	for _, v := range node.Variables() {
		if bound := t.node.Bound().Given; v >= 0 && bound != nil && ctx.Err() == nil {
			for _, l := range []tree.Literal{tree.One(v), tree.One(v).Not()} {
				lower := bound(l)
				if given[l] = lower.Float64(); !tree.Below(lower, cutoff) {
					c.add(l)
				}
			}
		}
	}
	best, ok := s.choose(ctx, t, c, node.Choices(), view, given)
	switch {
	case ctx.Err() != nil:
		return []*task{t}, ctx.Err()
	case ok:
	case len(c.children) > 0:
		best.chain = c
		best.steps = c.steps.Leaf()
	default:
		s.abandon(t)
		return nil, nil
	}
	children, err := s.replace(ctx, t, best.steps, t.depth+1)
	if err != nil {
		return children, err
	}
	for i, child := range children {
		if at := slices.Index(best.parts, child.node.Part()); at >= 0 {
			if best.shares != nil {
				child.share = best.shares[at]
			}
			if bound, ok := given[best.children[at]]; ok {
				children[i].estimate = max(t.estimate, bound)
			}
			if best.starts != nil && best.starts[at] != nil {
				children[i].start = best.starts[at]
			}
		}
	}
	return children, nil
}
