package surebound

import (
	"context"
	"fmt"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

var bothSides = [...]sdp.Side{sdp.Standard, sdp.LMI}

// smallProblem is the memory, in bytes, of a solve so quick that both sides get a
// try unasked, and largeProblem that of one that should not be wasted.
const smallProblem, largeProblem = 1 << 18, 1 << 24

// run works until the bounds are good enough or the effort is spent.
func (s *search) run(ctx context.Context) error {
	opt := &s.options
	bits := opt.Precision
	need := ipm.Memory(s.problem, bits)
	if opt.MaxMemory > 0 && need > float64(opt.MaxMemory) {
		advice := "another solver's point takes less to check"
		if bits > arith.Binary64 {
			advice = "a lower precision takes less"
		}
		return fmt.Errorf("solving this problem takes about %s of memory, and the limit is %s; %s", gibibytes(need), gibibytes(float64(opt.MaxMemory)), advice)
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
	s.roughly(ctx, root)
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
