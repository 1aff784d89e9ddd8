// Package plan searches for a proof about a conic problem. It holds a tree of
// reduced problems and a list of strategies, and at each precision tries whatever
// applies until the bounds are good enough. It is a finder: every bound that it
// knows comes from a conic.Ledger.
package plan

import (
	"context"
	"fmt"
	"time"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
)

// plan lists the strategies in the order in which they are tried on a problem.
var plan = []*strategy{
	&regularized,
	&statedProblem,
	&dependentEquations,
	&knownFace,
	&lowRank,
	&visibleFace,
	&unboundedSide,
	&symmetry,
	&firstOrder,
	&contradiction,
	&smallerFace,
	&faceFirst,
	&byCliques,
	&interiorPoint,
	&hiddenFace,
	&irrationalFace,
}

// strategy is one way to improve the bounds.
type strategy struct {
	name string
	// sided offers it for each side in turn, and once not again at each precision.
	sided, once bool
	// applies says whether it is worth trying now.
	applies func(task) bool
	// cost, if set, is a low estimate of its time. It is skipped if the effort does not allow that.
	cost func(task) time.Duration
	// run tries it, and says in a few words what it found.
	run func(context.Context, task) string
}

// task is a strategy applied to one node of the tree, at the search's present precision.
type task struct {
	*Search
	strategy *strategy
	node     *node
	side     sdp.Side
}

// Run works until the bounds are good enough, or something stands in the way.
func (s *Search) Run(ctx context.Context) error {
	if err := s.affordMemory(ctx); err != nil {
		return s.runSparse(ctx, err)
	}
	if _, timed := ctx.Deadline(); timed && s.options.Effort == 0 {
		s.effort.unlimited = true // a time limit is there to be used
	}

	// Enclose what was asked for.
	s.climb(ctx)

	// Of a pair, the author may have meant the other side, so that gets a short try.
	if s.sought == 0 && s.stopped == "" && !s.content && s.enough == nil && s.options.Effort >= 0 {
		s.sought = sdp.Both
		s.effort.spare(time.Since(s.started), s.bits)
		s.climb(ctx)
		s.stopped = ""
	}

	// Find out whether the last digits of the data have decided the result.
	s.diagnose(ctx)
	return s.failure
}

// climb goes through the plan at rising precisions.
func (s *Search) climb(ctx context.Context) {
	for {
		// Try all that applies at this precision. A task may add a node, and so more tasks.
		for !s.done() && s.failure == nil && s.stopped == "" && ctx.Err() == nil {
			t, found := s.next(s.root)
			if !found {
				break
			}
			t.perform(ctx)
		}

		// Stop if that was enough, if a side is infeasible, or if a limit is reached.
		if s.done() || s.endedInfeasible() || s.failure != nil {
			return
		}
		if s.stopped == "" {
			s.stopped = s.obstacle(ctx)
		}
		if s.stopped != "" {
			return
		}

		// Otherwise go round again with more bits.
		s.bits = s.nextPrecision()
	}
}

// next returns the first task that is due in the tree below n. Children go first,
// since a face is better posed than the whole.
func (s *Search) next(n *node) (task, bool) {
	if n.Ended() {
		return task{}, false
	}
	for side, child := range n.children {
		if child == nil || n == s.root && s.settled()&sdp.Side(side) != 0 {
			continue
		}
		if t, found := s.next(child); found {
			return t, true
		}
	}
	for _, way := range plan {
		for _, side := range conic.Sides {
			t := task{s, way, n, side}
			if !way.sided {
				t.side = 0
			}
			if !t.tried() && way.applies(t) && s.effort.affords(t.expected()) {
				return t, true
			}
		}
	}
	return task{}, false
}

func (t task) tried() bool {
	at := t.node.tried[trial{t.strategy, t.side}]
	return at >= t.bits || t.strategy.once && at > 0
}

func (t task) expected() time.Duration {
	if t.strategy.cost == nil {
		return 0
	}
	return t.strategy.cost(t)
}

// perform runs the task, and tells the caller before and after.
func (t task) perform(ctx context.Context) {
	t.node.tried[trial{t.strategy, t.side}] = t.bits
	report, start := Attempt{Name: t.String(), Expected: t.expected()}, time.Now()
	t.tell(report)
	report.Found = t.strategy.run(ctx, t)
	report.Took = time.Since(start)
	t.tell(report)
}

// String says what the task does, to which problem and at which precision.
func (t task) String() string {
	text := t.strategy.name
	if t.side != 0 {
		text += " of " + conic.SideName(t.problem, t.side)
	}
	if t.node.restricted != 0 {
		text += ", on a face"
	}
	if t.bits > arith.Binary64 {
		text += fmt.Sprintf(", at %d bits", t.bits)
	}
	return text
}

func (s *Search) affordMemory(ctx context.Context) error {
	if err := sdp.ValidateBlocks(s.problem.Blocks); err != nil {
		return fmt.Errorf("%w, except for bounds alone on a block with small cliques, or with equations only on its diagonal", err)
	}
	if t := (task{Search: s, strategy: &symmetry, node: s.origin}); !limit.Fits(ctx, s.origin.memory(s.bits)) && !t.tried() && symmetry.applies(t) {
		t.perform(ctx)
	}
	need := s.origin.memory(s.bits)
	err := limit.Afford(ctx, "solving this problem", need)
	switch {
	case err == nil:
		return nil
	case s.bits > arith.Binary64:
		return fmt.Errorf("%w; a lower precision takes less", err)
	}
	return fmt.Errorf("%w; another solver's point takes less to check", err)
}

// obstacle returns what keeps the search from the next precision, if anything.
func (s *Search) obstacle(ctx context.Context) ending {
	var cheapest time.Duration
	for _, n := range s.nodes {
		if n.last.bits == s.bits && (cheapest == 0 || n.last.took < cheapest) {
			cheapest = n.last.took
		}
	}
	switch {
	case ctx.Err() != nil:
		return interrupted
	case s.options.Effort < 0:
		return withoutExtra
	case s.bits >= arith.DoubleDouble && !exactData(s.problem):
		return dataTooWide
	case s.bits >= s.effort.top:
		return ladderEnded
	case !limit.Fits(ctx, s.origin.memory(s.nextPrecision())):
		return memorySpent
	case !s.effort.affords(cheapest * slowdown(s.bits)):
		return effortSpent
	}
	return ""
}
