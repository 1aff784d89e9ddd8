package plan

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/presolve"
	"github.com/surebound/surebound/internal/find/sharp"
	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Goal asks for more than an enclosure: the optimum itself, or that it is at least or at most a value.
type Goal struct {
	Optimum         bool
	AtLeast, AtMost *algebraic.Real
}

// exactSearch is the work towards a Goal.
type exactSearch struct {
	*Search
	Goal
	// problems are the one as given, and then at most one face of each side.
	problems [sdp.Both]*exactProblem
	minimal  sdp.Side
	field    *algebraic.Field
	furthest [sdp.Both]sharp.Failure
	level    uint
	// pivoted says that the simplex method has run, and exhausted that the effort is spent.
	pivoted, exhausted bool
}

type exactProblem struct {
	facial.Chain
	solver *presolve.Solver
	solved *ipm.Result
	values [sdp.Both]*big.Rat // near those of the exact points so far
}

// Reach encloses the optimum as Run does, and then looks for exact points that meet the goal.
func (s *Search) Reach(ctx context.Context, goal Goal) error {
	if goal == (Goal{}) {
		return s.Run(ctx)
	}
	if err := s.affordMemory(ctx); err != nil {
		return err
	}
	enclosing, cancel := context.WithCancel(ctx)
	if deadline, timed := ctx.Deadline(); timed {
		cancel()
		enclosing, cancel = context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	defer cancel()
	if err := s.Run(enclosing); err != nil {
		return err
	}
	x := &exactSearch{Search: s, Goal: goal}
	s.exact = &sharp.Solution{Problem: s.problem}
	if s.shortOfGoal = x.barrier(); s.shortOfGoal == "" && !x.reached() {
		x.climb(ctx)
		s.shortOfGoal = x.reason()
	}
	if !x.reached() && !s.endedInfeasible() && ctx.Err() == nil && (s.stopped == interrupted || x.hasTarget()) {
		// More digits may yet part the target from the optimum.
		if s.stopped, s.effort = "", newEffort(s.options); x.hasTarget() {
			s.enough = func(verify.Bounds) bool { return x.targetSettled() }
			defer func(aim float64) { s.aim = aim }(s.aim)
			s.aim = MinWidth
		}
		if err := s.Run(ctx); err != nil {
			return err
		}
	}
	if x.reached() || !goal.Optimum && x.eitherHolds() {
		s.shortOfGoal = ""
	}
	x.meetTarget(ctx)
	return nil
}

// accountForGoal adds the exact points, and the reason why the goal is not met.
func (s *Search) accountForGoal(a *Account) {
	if a.Exact = s.exact; s.exact != nil && s.options.KeepPoint {
		a.Point = s.exact.Over(a.Point)
	}
	if s.shortOfGoal != "" {
		a.Reason = strings.TrimSuffix(s.shortOfGoal+"; "+a.Reason, "; ")
	}
}

func (x *exactSearch) hasTarget() bool { return x.AtLeast != nil || x.AtMost != nil }

// standing returns what is proved, and the sides that the result will show. It returns nil after a false assumption.
func (x *exactSearch) standing() (*conic.Proved, sdp.Side) {
	proved, err := x.ledger.Proved()
	if err != nil {
		return nil, 0
	}
	return proved, proved.Summary(proved.Solved(x.wanted), x.aim).HoldsFor
}

func (x *exactSearch) targetSettled() bool {
	proved, sides := x.standing()
	return proved == nil || proved.Judge(sides, x.AtLeast, x.AtMost) != conic.Undecided
}

// eitherHolds reports whether one of the two inequalities is proved, where both were asked for.
func (x *exactSearch) eitherHolds() bool {
	proved, sides := x.standing()
	return proved != nil && x.AtLeast != nil && x.AtMost != nil &&
		(proved.Judge(sides, x.AtLeast, nil) == conic.Confirmed || proved.Judge(sides, nil, x.AtMost) == conic.Confirmed)
}

func (x *exactSearch) reached() bool {
	proved, sides := x.standing()
	return proved == nil || (!x.Optimum || proved.Optimum(sides) != nil || proved.Summary(x.wanted, x.aim).Infeasible) && x.targetSettled()
}

// barrier says why there can be no exact point, if that is plain from the start.
func (x *exactSearch) barrier() string {
	switch {
	case x.problem.Relaxed != 0:
		return "an optimum of the relaxation need not be one of the problem; try --relax-integers"
	case !exactData(x.problem):
		return "data that are intervals have no single optimum"
	case slices.ContainsFunc(x.problem.Blocks, func(b sdp.Block) bool { return b.Cone > sdp.PSD }):
		return "exact points are sought only in free, nonnegative, second-order and semidefinite blocks"
	case x.endedInfeasible():
		return "a side is infeasible"
	}
	return ""
}

// roundedEffort is the least default effort for data that look rounded, whose optimum is seldom of low degree.
const roundedEffort = 20 * time.Second

// climb rounds the solver's points at rising precisions, within an effort of its own.
func (x *exactSearch) climb(ctx context.Context) {
	budget := newEffort(x.options)
	_, timed := ctx.Deadline()
	budget.unlimited = timed && x.options.Effort == 0
	budget.allowed = max(budget.allowed, 0)
	if budget.allowed == 0 && looksRounded(x.problem) && !sharp.Linear(x.problem) {
		budget.allowed = max(roundedEffort, effortRatio*time.Since(x.started))
	}
	budget.begin(time.Since(x.started))
	ctx, cancel := budget.limit(ctx)
	defer cancel()
	defer func() { x.exhausted = ctx.Err() != nil }()
	for bits := x.options.Precision; bits <= max(unaskedBits, x.options.Precision); bits = min(max(2*bits, arith.DoubleDouble), arith.MaxBits) {
		if ctx.Err() != nil || !limit.Fits(ctx, ipm.Memory(x.problem, bits)) {
			return
		}
		for _, side := range []sdp.Side{0, sdp.Standard, sdp.LMI} {
			if p := x.onFace(ctx, side, bits); p != nil && ctx.Err() == nil {
				x.attempt(ctx, p, side, bits)
			}
			if x.reached() {
				return
			}
		}
		if ctx.Err() == nil {
			x.level = bits
		}
		if bits >= arith.DoubleDouble && !x.pivoted && sharp.Linear(x.problem) {
			if x.pivot(ctx, bits); x.reached() {
				return
			}
		}
		if bits == arith.MaxBits {
			return
		}
	}
}

// onFace returns the problem as given, for side 0, or on the smallest face of a side that
// is known at this precision. There the other side attains its optimum.
func (x *exactSearch) onFace(ctx context.Context, side sdp.Side, bits uint) *exactProblem {
	last := x.problems[side]
	var chain facial.Chain
	switch {
	case side == 0 && last == nil:
		chain = x.origin.DropDependent(ctx, sdp.Both)
	case side == 0, x.minimal&side != 0, bits <= arith.DoubleDouble, x.problems[0] == nil, x.wanted != 0 && x.wanted&side == 0:
		return last
	default:
		from := x.problems[0]
		if last != nil {
			from = last
		}
		var outcome facial.Outcome
		if chain, outcome = from.Reduce(ctx, side, facial.Options{Bits: bits}); outcome != facial.Unfinished {
			x.minimal |= side
		}
		if chain.Depth() == from.Depth() {
			return last
		}
	}
	if chain.Ended() {
		return last
	}
	x.problems[side] = &exactProblem{Chain: chain, solver: presolve.New(chain.Prover.Problem())}
	return x.problems[side]
}

// attempt solves a problem and rounds each side that has no optimal exact point yet.
func (x *exactSearch) attempt(ctx context.Context, p *exactProblem, face sdp.Side, bits uint) {
	report, start := Attempt{Name: fmt.Sprintf("exact points, at %d bits", bits)}, time.Now()
	if face != 0 {
		report.Name += ", on a face of " + conic.SideName(x.problem, face)
	}
	x.tell(report)
	x.report(Progress{Stage: "looking for " + report.Name})
	p.solved, _ = p.solver.Solve(ctx, ipm.Options{Bits: bits}) // it stays nil if the problem is too large
	for _, side := range conic.Sides {
		e, failure := sharp.NewEstimate(p.Prover.Problem(), side, p.solved, bits), sharp.Succeeded
		if e == nil || p.values[side] == nil || !e.Near(p.values[side]) {
			var point *exactpoint.Point
			if point, failure = x.rounder(p.Chain, x.field).Optimal(ctx, e); point != nil {
				p.values[side], _, _ = point.Field.Enclose(point.Value, int(bits)) // nil only costs another rounding
				x.field = point.Field
			}
		}
		x.furthest[side] = max(x.furthest[side], failure)
		report.Found += fmt.Sprintf("; %s: %s", side, [...]string{"not solved", "no clear kernel", "kernel not recognised", "no exact point", "found"}[failure])
	}
	report.Found, report.Took = report.Found[2:], time.Since(start)
	x.tell(report)
}

// pivot finishes a linear program whose optimal face the solver has not shown.
func (x *exactSearch) pivot(ctx context.Context, bits uint) {
	p := x.problems[0]
	if x.pivoted = true; p == nil {
		return
	}
	report, start := Attempt{Name: "exact simplex method"}, time.Now()
	x.tell(report)
	x.report(Progress{Stage: "running the " + report.Name})
	report.Found = count(x.rounder(p.Chain, nil).Vertex(ctx, p.Prover.Problem(), p.solved, bits), "pivot") + "; " + x.Search.standing()
	report.Took = time.Since(start)
	x.tell(report)
}

// rounder hands exact points of a chain's problem to the ledger.
func (s *Search) rounder(c facial.Chain, hint *algebraic.Field) sharp.Rounder {
	return sharp.Rounder{Hint: hint, Accept: func(ctx context.Context, w witness.Witness) bool {
		if !slices.ContainsFunc(s.nodes, func(n *node) bool { return n.Chain.Prover == c.Prover }) {
			s.newNode(c, 0)
		}
		if _, err := s.ledger.Check(ctx, c.Prover, w); err != nil {
			return false
		}
		if s.exact != nil && s.ledger.IsSharpest(w) {
			s.exact.Add(ctx, c, w)
		}
		return true
	}}
}

// meetTarget looks for an exact point whose value is a target that the enclosure already clears.
func (x *exactSearch) meetTarget(ctx context.Context) {
	proved, sides := x.standing()
	if proved == nil || !x.options.KeepPoint || x.barrier() != "" {
		return
	}
	for side, ends := range [][2]*algebraic.Real{sdp.Standard: {nil, x.AtMost}, sdp.LMI: {x.AtLeast, nil}}[1:] {
		target, side := cmp.Or(ends[:]...), sdp.Side(side+1)
		if target == nil || target.Degree() > 1 || proved.Judge(sides, ends[0], ends[1]) != conic.Confirmed {
			continue
		}
		if x.problem.Negated {
			target, side = target.Neg(), sdp.Both&^side
		}
		chain := x.origin.DropDependent(ctx, sdp.Both)
		for bits := uint(arith.DoubleDouble); bits <= 4*arith.DoubleDouble && x.exact.Points[side] == nil && !chain.Ended(); bits *= 2 {
			x.feasiblePoint(ctx, chain, side, bits, func(*sharp.Estimate) *big.Rat { return target.Rat() })
		}
	}
}

// reason says why the goal is not met, and what to try.
func (x *exactSearch) reason() string {
	if sharp.Linear(x.problem) {
		if x.exhausted {
			return "no exact value was found: the limits ended the search; try a longer --time-limit"
		}
		return "no exact value was found: its numbers are too long, or the memory too small"
	}
	failure := min(x.furthest[sdp.Standard], x.furthest[sdp.LMI])
	text := [...]string{
		sharp.NotSolved:     "the solver did not come near an optimum",
		sharp.NoKernel:      "the solution has no clear kernel, as when the optimum is not attained",
		sharp.NotRecognised: fmt.Sprintf("the solution's kernel is not recognised: its degree is too high (at most %d is tried), or its numbers too long", sharp.MaxDegree),
		sharp.NoPoint:       "the face of the solution holds no exact optimal point, as when the optimum is not attained or is of too high a degree",
		sharp.Succeeded:     "the exact points of the two sides have different values",
	}[failure]
	switch {
	case x.level == 0:
		text = "the limits left no room to look for one"
	case x.level < unaskedBits || x.exhausted:
		text += fmt.Sprintf("; the limits allowed %d bits, and a longer --time-limit may allow more", x.level)
	}
	if looksRounded(x.problem) {
		text = "the data look rounded, so try --rationalize; " + text
	}
	return "no exact value was found: " + text
}
