package surebound

import (
	"context"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// node is the problem after some steps. The nodes form a tree: a child has one
// more side restricted to a face.
type node struct {
	facial.Chain
	*polish.Polisher
	// restricted are the sides that the steps restrict.
	restricted sdp.Side
	// feasible are the sides with a proved point, and minimal those that need no
	// further search for a face.
	feasible, minimal sdp.Side
	parent            *node
	children          [sdp.Both]*node
	// The highest precisions tried, and how long the last solve took.
	solvedAt  uint
	reducedAt [sdp.Both]uint
	took      time.Duration
	// hurried says that a solve has stopped short of what its precision allows, and
	// jammed that one beyond binary64 has ended at a point that could not be proved.
	hurried, jammed bool
}

func (s *search) newNode(c facial.Chain, restricted sdp.Side) *node {
	n := &node{Chain: c, Polisher: &polish.Polisher{Prover: c.Prover, Clock: &s.proving}, restricted: restricted}
	s.ledger.add(finding{node: n, bounds: c.Prover.Known()})
	return n
}

func (n *node) problem() *sdp.Problem { return n.Chain.Prover.Problem() }

// adopt makes a longer chain the node's child for a side.
func (s *search) adopt(ctx context.Context, n *node, side sdp.Side, c facial.Chain) *node {
	child := s.newNode(c, n.restricted|side)
	child.parent, n.children[side] = n, child
	if c.Ended() && len(c.Steps) == len(n.Steps)+1 && s.sought&side == 0 && (s.thorough || s.sought != 0) {
		s.proveUnbounded(ctx, n, s.options.Precision, polish.Contradiction(n.problem(), c.Steps[len(n.Steps)]))
	}
	return child
}

// explore does at one precision whatever might improve the bounds from a node and its descendants.
func (s *search) explore(ctx context.Context, n *node, bits uint) {
	if n.Ended() {
		return
	}
	for _, side := range bothSides { // a face is better posed than the whole
		if bits > arith.DoubleDouble && n.reducedAt[side] > 0 && n.children[side] == nil {
			s.reduce(ctx, n, side, bits) // the whole is now too dear to solve on the off chance
		}
		s.descend(ctx, n, side, bits)
	}
	if !s.done() {
		s.solve(ctx, n, bits)
	}
	for _, side := range bothSides {
		if n.restricted&side == 0 && n.children[side] == nil {
			s.reduce(ctx, n, side, bits)
			s.descend(ctx, n, side, bits)
		}
	}
}

// descend explores a child, and then a smaller face if that one was not enough.
func (s *search) descend(ctx context.Context, n *node, side sdp.Side, bits uint) {
	child := n.children[side]
	if child == nil || child.Ended() || s.done() {
		return
	}
	if child.solvedAt == 0 {
		s.solve(ctx, child, bits)
	}
	s.reduce(ctx, n, side, bits)
	s.explore(ctx, n.children[side], bits)
}

// reduce gives a node a child for one side, or replaces that child with a deeper one.
func (s *search) reduce(ctx context.Context, n *node, side sdp.Side, bits uint) {
	from := n
	if n.children[side] != nil {
		from = n.children[side]
	}
	if s.done() || s.cutShort || n.reducedAt[side] >= bits || from.minimal&side != 0 || s.infeasible(side) && n.restricted == 0 || !s.effort.affords(0) {
		return
	}
	ctx, cancel := s.effort.limit(ctx)
	defer cancel()
	n.reducedAt[side], s.goal = bits, s.aim
	s.report(Progress{Stage: "searching for a face of " + sideName(s.problem, side)})
	// A proved point is interior but for exact zeros, which the data usually shows.
	proved := from.feasible&side != 0
	size := ipm.Memory(from.problem(), bits)
	// Equations that binary64 cannot tell from dependent ones call for more bits first.
	blurred := bits <= arith.Binary64 && size >= largeProblem && !from.Independent(side)
	c, outcome := from.Reduce(ctx, side, facial.Options{Bits: bits, Cheap: blurred || proved && size >= smallProblem})
	if outcome == facial.Unfinished && proved {
		outcome = facial.Minimal
	}
	if len(c.Steps) > len(from.Steps) {
		from = s.adopt(ctx, n, side, c)
	}
	if n.restricted == 0 {
		if s.unfinished &^= side; outcome == facial.Unfinished {
			s.unfinished |= side
		}
	}
	if outcome == facial.Minimal && !blurred {
		from.minimal |= side
	}
}
