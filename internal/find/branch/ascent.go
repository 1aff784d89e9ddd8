package branch

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp/admm"
)

const (
	// A node gets up to mostSteps before it is split, and a local search every improveGap.
	mostSteps, improveGap = 1000, 50
	// Without branching, the solver stops when the later half of its steps has
	// gained less than stallShare of the gap, or of all that was gained.
	stallShare = 0.03
)

// ascent is a run of the solver on a node.
type ascent struct {
	*Search
	solver
	node Node

	// bound is the estimate for the kept dual matrix, and heading the solver's last.
	bound, heading float64
	history        []sample
	began          time.Time
	stepTime       float64 // in seconds, of the slowest recent step
	lookTime       float64 // of the last look
	// insured is the last proof on the way, or nil, and proving the seconds that it took.
	insured      *tree.Growth
	insuredAt    time.Time
	insuredSteps int
	proving      float64
	// complete says that the solver's last step was not cut short.
	complete bool
	// last says that the node will not be split.
	last bool
}

// sample is the best estimate after some steps, or the heading of a solver that leads with it.
type sample struct {
	steps int
	bound float64
}

func (s *Search) newAscent(node Node, start *Warm) (a *ascent, err error) {
	a, p := &ascent{Search: s, node: node, bound: math.Inf(-1), began: time.Now(), insuredAt: time.Now()}, &pool{}
	if s.options.Cuts {
		var inherited []cut
		if start != nil {
			inherited = start.cuts
		}
		p = newPool(node, s.tree.Prover().Variables(), s.sums(), inherited)
	}
	if binary, ok := node.(Binary); ok {
		a.solver = newSpheres(binary, start, p)
	} else {
		a.solver, err = newSplitting(node, start, p, s.options.Checkpoint != "")
	}
	return a, err
}

// advance takes some steps, and keeps the dual matrix if it is the best so far.
// It takes fewer if the rest, and a proof, would not end before the deadline.
func (a *ascent) advance(ctx context.Context, steps int) (err error) {
	before := a.steps()
	for ; steps > 0 && err == nil; steps-- {
		began := time.Now()
		err = a.Step(ctx)
		a.complete, a.stepTime = err == nil, max(time.Since(began).Seconds(), 0.9*a.stepTime)
		if err == nil && a.timeLeft(ctx) < 0 {
			err = errOutOfTime
		}
	}
	a.locked(func() { a.status.Steps += a.steps() - before })
	if a.complete {
		began := time.Now()
		var estimate float64
		estimate, a.heading = a.look(ctx, a.bound)
		if a.lookTime = time.Since(began).Seconds(); estimate > a.bound {
			a.bound = estimate
		}
		if estimate = a.bound; a.schedule().leads && !a.last {
			estimate = a.heading
		}
		a.history = append(a.history, sample{a.steps(), estimate})
	}
	return err
}

// timeLeft returns the seconds that the deadline leaves for steps, beside a last look and proof.
func (a *ascent) timeLeft(ctx context.Context) float64 {
	const proofSteps, writtenPerSecond = 8, 30e6
	deadline, ok := ctx.Deadline()
	if !ok {
		return math.Inf(1)
	}
	var writing float64
	a.locked(func() { writing = float64(a.stored) / writtenPerSecond })
	return time.Until(deadline).Seconds() - max(proofSteps*a.stepTime, 2*a.proving+a.stepTime) - 2*a.lookTime - writing
}

// room returns the steps that there is time for, with the work between them.
func (a *ascent) room(ctx context.Context) float64 {
	return a.timeLeft(ctx) * float64(a.steps()) / time.Since(a.began).Seconds()
}

// gain returns what the later half of the steps added to the bound.
func (a *ascent) gain() float64 {
	earlier := math.Inf(-1)
	for _, at := range a.history {
		if 2*at.steps <= a.steps() {
			earlier = at.bound
		}
	}
	return a.history[len(a.history)-1].bound - earlier
}

// futile reports whether further steps promise less than they cost.
func (a *ascent) futile(enough float64, root bool) bool {
	steps, gap := a.steps(), min(enough-a.bound, math.Abs(a.bound)+1)
	if a.last { // they are all that there is
		worthwhile := stallShare * max(gap, a.bound-a.history[min(1, len(a.history)-1)].bound)
		return steps >= 100 && !(a.gain() > max(min(worthwhile, gap/2), 1e-9*math.Abs(a.bound))) || steps >= 10*mostSteps
	}
	reach := 1.5 * a.gain()
	if a.schedule().leads {
		gap, reach = min(gap, enough-a.heading), max(a.gain(), 0)
	} else if !a.options.Cuts { // the solver knows about where it is heading
		reach = min(reach, 2*(a.heading-a.bound)+reach/4)
	}
	if root { // all other nodes inherit from it
		reach *= 4
	}
	return steps >= a.leastSteps(root) && !(reach > gap) || steps >= mostSteps
}

// leastSteps is the number before a node may be split.
func (a *ascent) leastSteps(root bool) int {
	if root && a.options.Cuts { // the first cuts lower the bound before they raise it
		return 3 * a.schedule().least
	}
	return a.schedule().least
}

// converging reports whether the cuts at hand will do, so that new ones would only disturb the solver.
func (a *ascent) converging(enough float64) bool {
	return a.schedule().leads && a.heading-enough > (enough-a.bound)/2
}

// ascend bounds a task's node. It returns the growth with the best bound and
// the dual behind it, either of which may be nil, even with an error.
func (a *ascent) ascend(ctx context.Context, t *task) (*tree.Growth, *dual, error) {
	root, separated, improved, retryAt := t.node.Part() == a.tree.Scope(), 0, 0, 0
	if t.start == nil {
		separated = a.schedule().cold
	}
	var stop error
	for stop == nil {
		stop = a.advance(ctx, int(float64(a.schedule().look)*max(1, math.Sqrt(float64(a.steps()))/6)))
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
			a.improve(ctx, a.steps()-improved)
			improved = a.steps()
		}
		if !a.sweeping() && a.futile(enough, root) {
			break
		}
		if a.last || root && a.steps() >= a.leastSteps(root) { // it may yet do without children
			a.anneal(float64(a.steps())/2*(enough-a.bound)/a.gain(), a.room(ctx))
		}
		if a.options.Cuts && a.steps() >= separated+a.schedule().cut && !a.converging(enough) {
			separated, stop = a.steps(), a.separate(ctx)
		}
		if stop == nil {
			stop = a.insure(ctx, t.node, enough)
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
		a.improve(ctx, a.steps()-improved)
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
	return cmp.Or(g, a.insured), d, errors.Join(stop, err)
}

// insure proves the bound so far, now and then in a long run. That proof stands in if the last one
// is cut short, and shows how much time to leave for it.
func (a *ascent) insure(ctx context.Context, n *tree.Node, enough float64) error {
	const leastGap, share, growth = 2 * time.Second, 15, 1.25
	since := time.Since(a.insuredAt)
	if since < leastGap || since.Seconds() < share*a.proofTime() || float64(a.steps()) < growth*float64(a.insuredSteps) || !(a.bound > n.Bound().Lower.Float64()) {
		return nil
	}
	began := time.Now()
	g, _, err := a.prove(ctx, n, min(math.Abs(enough-a.bound), math.Abs(a.bound)+1)/200)
	a.insured, a.insuredAt, a.insuredSteps, a.proving = cmp.Or(g, a.insured), time.Now(), a.steps(), time.Since(began).Seconds()
	return err
}

// proofTime returns about the seconds that a proof takes.
func (a *ascent) proofTime() float64 { return cmp.Or(a.proving, 2*a.stepTime) }

// prove makes a witness that loses about so much of the estimate, and has it
// proved. It tries more digits if that fails to close a node that it should.
func (a *ascent) prove(ctx context.Context, n *tree.Node, loss float64) (g *tree.Growth, d *dual, err error) {
	if !(a.bound > math.Inf(-1)) {
		return nil, nil, nil
	}
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	if d, err = a.dual(ctx); err != nil {
		return nil, nil, nil // the node keeps its bound
	}
	noise := max(loss/(2*a.node.Sensitivity()), 1e-300)
	for try := range 3 {
		witness, err := d.witness(noise, d.fine && (try > 0 || a.last)).Encode()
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

func (s *Search) keepStart(w *Warm) { s.locked(func() { s.start = w }) }
