package branch

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp/admm"
)

const (
	// A node that stays open gets from leastSteps to mostSteps before it is split.
	leastSteps, mostSteps = 24, 1000
	// The least gaps, in steps, between looks at the bound, between rounds of cuts
	// and between local searches. A solver with no start gets coldSteps more before its first cuts.
	lookGap, cutGap, improveGap, coldSteps = 6, 12, 50, 20
	// Without branching, the solver stops when the later half of its steps has
	// gained less than stallShare of the gap, or of all that was gained.
	stallShare = 0.03
)

// ascent is a run of the solver on a node.
type ascent struct {
	*Search
	node     Node
	solver   *admm.Solver
	pool     *pool
	constant float64

	// bound is the estimate for the kept dual matrix, and cuts are those that go with it.
	bound    float64
	cuts     []cut
	history  []sample
	stepTime float64 // in seconds, of the slowest recent step
	// complete says that the solver's last step was not cut short.
	complete bool
	// last says that the node will not be split.
	last bool
}

// sample is the best estimate after some steps.
type sample struct {
	steps int
	bound float64
}

func (s *Search) newAscent(node Node, start *Warm) (*ascent, error) {
	a := &ascent{Search: s, node: node, bound: math.Inf(-1), pool: &pool{}}
	program, constant := node.Program(start)
	solver, err := admm.New(program)
	if a.solver, a.constant = solver, constant; err != nil || !s.options.Cuts {
		return a, err
	}
	var inherited []cut
	if start != nil {
		inherited = start.cuts
	}
	a.pool = newPool(node, s.tree.Prover().Variables(), s.sums(), inherited)
	return a, a.pool.install(solver)
}

func (a *ascent) steps() int { return a.solver.Status().Steps }

// advance takes some steps, and keeps the dual matrix if it is the best so far.
// It takes fewer if the rest, and a proof, would not end before the deadline.
func (a *ascent) advance(ctx context.Context, steps int) (err error) {
	const proofSteps, writtenPerSecond = 8, 30e6
	before := a.steps()
	for ; steps > 0 && err == nil; steps-- {
		began := time.Now()
		err = a.solver.Step(ctx)
		a.complete, a.stepTime = err == nil, max(time.Since(began).Seconds(), 0.9*a.stepTime)
		if deadline, ok := ctx.Deadline(); ok && err == nil {
			var writing float64
			a.locked(func() { writing = float64(a.stored) / writtenPerSecond })
			if time.Until(deadline).Seconds() < proofSteps*a.stepTime+writing {
				err = errOutOfTime
			}
		}
	}
	a.locked(func() { a.status.Steps += a.steps() - before })
	if a.complete {
		cuts, constant := a.pool.active(a.solver)
		if estimate := a.node.Estimate(a.solver) + a.constant + constant; estimate > a.bound {
			a.bound, a.cuts = estimate, cuts
			a.solver.Keep()
		}
		a.history = append(a.history, sample{a.steps(), a.bound})
	}
	return err
}

// gain returns what the later half of the steps added to the bound.
func (a *ascent) gain() float64 {
	earlier := math.Inf(-1)
	for _, at := range a.history {
		if 2*at.steps <= a.steps() {
			earlier = at.bound
		}
	}
	return a.bound - earlier
}

// futile reports whether further steps promise less than they cost.
func (a *ascent) futile(enough float64, root bool) bool {
	steps, gap := a.steps(), min(enough-a.bound, math.Abs(a.bound)+1)
	if a.last { // they are all that there is
		worthwhile := stallShare * max(gap, a.bound-a.history[min(1, len(a.history)-1)].bound)
		return steps >= 100 && !(a.gain() > max(min(worthwhile, gap/2), 1e-9*math.Abs(a.bound))) || steps >= 10*mostSteps
	}
	reach := 1.5 * a.gain()
	if status := a.solver.Status(); !a.options.Cuts { // the solver knows about where it is heading
		reach = min(reach, 2*(max(status.Value, status.Objective)+a.constant-a.bound)+reach/4)
	}
	if root { // all other nodes inherit from it
		reach *= 4
	}
	return steps >= leastSteps && !(reach > gap) || steps >= mostSteps
}

// ascend bounds a task's node. It returns the growth with the best bound and
// the dual behind it, either of which may be nil, even with an error.
func (a *ascent) ascend(ctx context.Context, t *task) (*tree.Growth, *dual, error) {
	root, separated, improved, retryAt := t.node.Part() == a.tree.Scope(), 0, 0, 0
	if t.start == nil {
		separated = coldSteps
	}
	var stop error
	for stop == nil {
		stop = a.advance(ctx, max(lookGap, int(math.Sqrt(float64(a.steps())))))
		enough := a.enough()
		a.locked(func() {
			t.estimate = max(t.estimate, a.bound)
			a.report()
		})
		if stop != nil {
			break
		}
		if a.bound > enough && a.steps() >= retryAt {
			if g, d, err := a.prove(ctx, t.node, a.bound-enough); err != nil || g != nil && len(g.Open()) == 0 {
				return g, d, err
			}
			retryAt = a.steps() * 4 / 3
		}
		if a.steps() >= improved+improveGap {
			a.node.Improve(ctx, a.solver, a.steps()-improved)
			improved = a.steps()
		}
		if a.futile(enough, root) {
			break
		}
		if a.options.Cuts && a.steps() >= separated+cutGap {
			separated, stop = a.steps(), a.pool.separate(ctx, a.solver, len(a.node.Variables()))
		}
		if root && a.saveIsDue() {
			a.keepStart(a.warm())
			a.saveIfDue()
		}
	}
	if errors.Is(stop, admm.ErrDiverged) {
		stop = nil
	}
	if stop == nil && a.complete {
		a.node.Improve(ctx, a.solver, a.steps()-improved)
	}
	// A bound that may be the last word gets more digits than one that only its children inherit.
	enough := a.enough()
	loss := min(math.Abs(enough-a.bound), math.Abs(a.bound)+1) / 50
	if a.bound < enough && (root || a.last || stop != nil) {
		loss /= 1000
	}
	if (a.last || stop != nil) && !(a.bound > t.node.Bound().Lower.Float64()) { // the witness would be of no use
		return nil, nil, stop
	}
	g, d, err := a.prove(ctx, t.node, loss)
	return g, d, errors.Join(stop, err)
}

// prove makes a witness that loses about so much of the estimate, and has it
// proved. It tries more digits if that fails to close a node that it should.
func (a *ascent) prove(ctx context.Context, n *tree.Node, loss float64) (g *tree.Growth, d *dual, err error) {
	if !(a.bound > math.Inf(-1)) {
		return nil, nil, nil
	}
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	if d, err = newDual(ctx, a.solver, a.node, a.cuts, a.pool.sets); err != nil {
		return nil, nil, nil // the node keeps its bound
	}
	noise := max(loss/(2*a.node.Sensitivity()), 1e-300)
	for range 3 {
		witness, err := d.witness(noise).Encode()
		if err == nil {
			g, err = a.try(ctx, n, tree.Steps{}.Bound(witness).Leaf())
		}
		if errors.Is(err, tree.ErrStorage) {
			return nil, nil, err
		} else if err != nil {
			return nil, d, nil
		}
		if len(g.Open()) == 0 || a.bound <= a.enough() {
			break
		}
		noise /= 8
	}
	return g, d, nil
}

// warm returns the solver's iterate.
func (a *ascent) warm() *Warm {
	w := NewWarm(a.solver, a.node.Variables())
	w.cuts, _ = a.pool.active(a.solver)
	return w
}

func (s *Search) keepStart(w *Warm) { s.locked(func() { s.start = w }) }
