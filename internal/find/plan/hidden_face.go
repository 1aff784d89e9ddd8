package plan

import (
	"context"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
)

// hiddenFace searches for a face of a side that has none yet, after a solve has fallen short.
var hiddenFace = strategy{
	name:  "hidden face",
	sided: true,
	applies: func(t task) bool {
		n := t.node
		// With a face of the other side in hand, this one is needed only for its own value.
		needless := n.hasFace() && t.sought&t.side == 0 && n.memory(t.bits) >= largeProblem
		return n.restricted&t.side == 0 && n.children[t.side] == nil && t.mayReduce(n) && !needless
	},
	run: func(ctx context.Context, t task) string { return t.reduce(ctx, t.node) },
}

// faceSearch is the outcome of a search for a face, and its precision.
type faceSearch struct {
	bits uint
	// minimal says that no further search is needed, and unfinished that there seems to be a smaller face.
	minimal, unfinished bool
}

// unfinished reports whether a side seems to have a smaller face than was found.
func (s *Search) unfinished(side sdp.Side) bool {
	if child := s.root.children[side]; child != nil {
		return child.faces[side].unfinished
	}
	return s.root.faces[side].unfinished
}

// mayReduce reports whether the task's side of the given node is open to a search at this precision.
func (t task) mayReduce(from *node) bool {
	last := from.faces[t.side]
	return last.bits < t.bits && !last.minimal && (t.settled()&t.side == 0 || from.restricted&^t.side != 0)
}

// reduce makes a face of the task's node the child of parent.
func (t task) reduce(ctx context.Context, parent *node) string {
	ctx, cancel := t.effort.limit(ctx)
	defer cancel()
	from, side := t.node, t.side
	t.report(Progress{Stage: "searching for a face of " + conic.SideName(t.problem, side)})
	// A proved point is interior but for exact zeros, which the data usually shows.
	proved := from.feasible&side != 0
	size := from.memory(t.bits)
	// Equations that binary64 cannot tell from dependent ones call for more bits first.
	blurred := t.bits <= arith.Binary64 && size >= largeProblem && !from.Independent(side)
	c, outcome := from.Reduce(ctx, side, facial.Options{Bits: t.bits, Cheap: blurred || proved && size >= smallProblem})
	if outcome == facial.Unfinished && proved {
		outcome = facial.Minimal
	}
	result := faceSearch{t.bits, outcome == facial.Minimal && !blurred, outcome == facial.Unfinished}
	if len(c.Steps) == len(from.Steps) {
		from.faces[side] = result
		return nothing
	}
	t.adopt(parent, side, c).faces[side] = result
	return describeChain(t.problem, c)
}
