package surebound

import (
	"context"
	"fmt"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/arith"
	"github.com/surebound/surebound/internal/polish"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

var bothSides = [...]sdp.Side{sdp.Standard, sdp.LMI}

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

// smallProblem is the memory, in bytes, of a solve so quick that both sides get a try unasked.
const smallProblem = 1 << 18

// run works until the bounds are good enough or the effort is spent.
func (s *search) run(ctx context.Context) error {
	opt := &s.options
	bits := opt.Precision
	need := ipm.Memory(s.problem, bits)
	if opt.MaxMemory > 0 && need > float64(opt.MaxMemory) {
		return fmt.Errorf("solving this problem takes about %s of memory, and the limit is %s", gibibytes(need), gibibytes(float64(opt.MaxMemory)))
	}
	if opt.Regularize > 0 {
		s.solveRegularized(ctx, bits)
		s.stopped = regularized
		return nil
	}
	if opt.KeepPoint || len(opt.Assume.Trace)+len(opt.Assume.Dual) > 0 {
		if s.solve(ctx, s.origin, bits); s.done() {
			return nil
		}
	}
	s.thorough = s.sought == 0 && need < smallProblem
	root, err := s.plant(ctx)
	if err != nil {
		return err
	}
	s.explore(ctx, root, bits)
	s.thorough = false
	for !s.done() && !s.endedInfeasible() {
		if s.stopped = s.obstacle(ctx, root, bits); s.stopped != "" {
			break
		}
		s.goal, bits = s.aim, nextPrecision(bits)
		s.explore(ctx, root, bits)
	}
	return nil
}

func (s *search) infeasible(side sdp.Side) bool { return s.ledger.bounds().Infeasible()&side != 0 }

// endedInfeasible reports whether a side that is sought is proved infeasible.
func (s *search) endedInfeasible() bool {
	sides := s.ledger.bounds().Infeasible()
	return sides&s.sought != 0 || sides != 0 && s.sought == 0
}

// plant returns the root of the tree, which has independent equations. It gets a
// child at once if the caller knows a face or the data shows one.
func (s *search) plant(ctx context.Context) (*node, error) {
	root, opt := s.origin, &s.options
	for _, side := range bothSides {
		if root.Independent(side) {
			continue
		}
		if c := root.DropDependent(ctx, side); c.Ended() {
			s.newNode(c, 0) // the other side is still open
		} else if len(c.Steps) > len(root.Steps) {
			root = s.newNode(c, 0)
		}
	}
	switch {
	case len(opt.Faces) > 0:
		c, err := s.origin.Restrict(ctx, opt.FaceSide, opt.Faces, opt.Precision)
		if err != nil && ctx.Err() == nil {
			return nil, fmt.Errorf("known face: %w", err)
		}
		s.goal = s.aim
		s.explore(ctx, s.newNode(c, opt.FaceSide), opt.Precision)
	case opt.Effort >= 0:
		s.readOff(ctx, root, sdp.Standard)
		s.readOff(ctx, root, sdp.LMI)
	}
	return root, nil
}

// readOff gives the root a child for a face that the data shows, if solving that
// child is likely to be all that is needed.
func (s *search) readOff(ctx context.Context, root *node, side sdp.Side) {
	if side == sdp.Standard && s.sought&sdp.LMI != 0 || s.infeasible(side) {
		return
	}
	c, _ := root.Reduce(ctx, side, facial.Options{Cheap: true})
	if len(c.Steps) == len(root.Steps) {
		return
	}
	if side == sdp.Standard || s.sought == sdp.LMI || c.Ended() ||
		c.Lift(sdp.Point{X: sdp.NewVector(c.Prover.Problem().Blocks)}, len(root.Steps)).X != nil {
		s.adopt(ctx, root, side, c)
		s.goal = s.aim
	}
}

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
	if s.done() || n.reducedAt[side] >= bits || from.minimal&side != 0 || s.infeasible(side) && n.restricted == 0 || !s.effort.affords(0) {
		return
	}
	ctx, cancel := s.effort.limit(ctx)
	defer cancel()
	n.reducedAt[side], s.goal = bits, s.aim
	s.report(Progress{Stage: "searching for a face of " + sideName(s.problem, side)})
	// A proved point is interior but for exact zeros, which the data usually shows.
	proved := from.feasible&side != 0
	c, outcome := from.Reduce(ctx, side, facial.Options{Bits: bits, Cheap: proved && ipm.Memory(from.problem(), bits) >= smallProblem})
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
	if outcome == facial.Minimal {
		from.minimal |= side
	}
}

// obstacle returns what keeps the search from the next precision, if anything.
func (s *search) obstacle(ctx context.Context, root *node, bits uint) ending {
	cheapest := root
	for _, child := range root.children {
		if child != nil && child.took > 0 && (cheapest.took == 0 || child.took < cheapest.took) {
			cheapest = child
		}
	}
	switch limit := s.options.MaxMemory; {
	case ctx.Err() != nil || s.cutShort:
		return interrupted
	case s.options.Effort < 0:
		return withoutExtra
	case bits >= s.effort.top:
		return ladderEnded
	case limit > 0 && ipm.Memory(s.problem, nextPrecision(bits)) > float64(limit):
		return memorySpent
	case !s.effort.affords(cheapest.took * slowdown(bits)):
		return effortSpent
	}
	return ""
}

func (s *search) report(p Progress) {
	if s.options.Progress != nil {
		s.options.Progress(p)
	}
}
