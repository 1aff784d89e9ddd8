package search

import (
	"context"
	"math"
	"time"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
)

const (
	// bracketShare is the relative width at which the bisection ends.
	bracketShare = 2e-4
	// A projection gets at most maxProjectionSteps, and is judged every projectionLook.
	maxProjectionSteps, projectionLook = 1000, 25
)

// bisection solves the Lagrangian relaxation, which is to find the largest y for
// which G − yH is the sum of a semidefinite and a nonnegative matrix.
type bisection struct {
	*run
	g, h     dense.Matrix
	scale    []float64 // by which each entry is multiplied, which keeps both cones
	signless []bool    // the entries off the diagonal that have no sign
	cone     *projector
	definite dense.Matrix // the semidefinite part, kept from one y to the next
	ahead    dense.Matrix // its extrapolation, and
	t        float64      // the momentum of that
	primal   dense.Matrix
	stepTime time.Duration
}

// bisect is Algorithm A of Kim, Kojima and Toh. Theirs trusts a small residual.
// Here each projection's iterate is made into a valid bound, and the best is proved.
func (r *run) bisect(ctx context.Context) Stop {
	d := r.newMultipliers()
	b := &bisection{run: r, g: r.reduce(r.cost), cone: newProjector(r.m), definite: dense.New(r.m, r.m), signless: make([]bool, r.m*r.m)}
	d.y[lift.Normalisation] = -1
	b.h, _ = r.slack(0, d)
	for _, k := range r.Equations { // the penalty's own semidefinite part is a good start
		for _, u := range k {
			for _, v := range k {
				b.definite.Row(u.Index)[v.Index] += r.Formulation.Penalty * u.Value.Float64() * v.Value.Float64()
			}
		}
	}
	b.scale = make([]float64, r.m*r.m)
	for at := range b.signless {
		b.scale[at] = r.size[r.Kept[at/r.m]] * r.size[r.Kept[at%r.m]]
		b.g.Data[at], b.h.Data[at], b.definite.Data[at] = b.g.Data[at]*b.scale[at], b.h.Data[at]*b.scale[at], b.definite.Data[at]*b.scale[at]
		b.signless[at] = at/r.m != at%r.m && r.Sign(r.Kept[at/r.m], r.Kept[at%r.m]) == lift.Free
	}
	high := min(b.alternate(ctx), b.startFromFace(ctx), r.costs().Upper.Float64())
	b.ahead, b.t = b.definite.Clone(), 1
	low, share := max(r.best, r.standard.CostRange().Lower.Float64()-math.Abs(high)), bracketShare
	if r.options.Tolerance > 0 {
		share = r.options.Tolerance / 4
	}
	for round := 0; round < 100 && high-low > share*max(math.Abs(low), math.Abs(high), 1e-3) && !r.enough(r.best) && b.hasTime(ctx); round++ {
		y := max((low+high)/2, high-math.Ldexp(max(math.Abs(high), 1), 2*round-7)) // first find a feasible y, from above
		if b.project(ctx, y, (high-y)/8) {
			low = y
		} else {
			high = y
		}
		low = max(low, r.best)
		r.report(r.result.Steps, r.best, high-r.best)
	}
	finished := b.hasTime(ctx)
	if r.proveDual(ctx); !finished {
		return stopFor(ctx)
	}
	if scale := kernel.Dot(b.h.Data, b.primal.Data); scale > 0 && !r.satisfied() && (r.options.Tolerance > 0 || r.n <= cheapPrimal) {
		x := dense.New(r.m, r.m)
		for at, v := range b.primal.Data {
			x.Data[at] = v * b.scale[at] / scale
		}
		r.round(ctx, r.expand(x), r.local.firstWork())
		r.provePrimal(ctx, x, nil)
	}
	if r.options.Tolerance > 0 && !r.satisfied() { // bisection gives a poor primal matrix
		return r.split(ctx)
	}
	return Finished
}

func (b *bisection) hasTime(ctx context.Context) bool {
	return pace.TimeFor(ctx, proofSteps*b.stepTime)
}

// step projects on the semidefinite cone, and reports whether the work can go on.
func (b *bisection) step(ctx context.Context, a dense.Matrix) bool {
	start := time.Now()
	ok := b.hasTime(ctx) && b.cone.raise(a, 0)
	b.stepTime = max(b.stepTime*3/4, time.Since(start))
	b.result.Steps++
	return ok
}

// nonnegativePart returns the projection of an entry on the dual of its sign's cone.
func (b *bisection) nonnegativePart(at int, v float64) float64 {
	if v < 0 || b.signless[at] {
		return 0
	}
	return v
}

// alternate is their Algorithm B, a proximal alternating direction method, run
// loosely. It returns the objective at a feasible matrix near its last iterate.
func (b *bisection) alternate(ctx context.Context) float64 {
	const steps, length = 100, 1.6
	x, nonnegative, residual := dense.New(b.m, b.m), dense.New(b.m, b.m), dense.New(b.m, b.m)
	b.primal = x
	for at, v := range b.g.Data {
		nonnegative.Data[at] = b.nonnegativePart(at, v-b.definite.Data[at])
		residual.Data[at] = v - b.definite.Data[at] - nonnegative.Data[at]
	}
	sigma, squares, y := 1/max(math.Sqrt(kernel.Dot(residual.Data, residual.Data)), 1e-100), kernel.Dot(b.h.Data, b.h.Data), 0.0
	excess := func(at int) float64 {
		return y*b.h.Data[at] + b.definite.Data[at] + nonnegative.Data[at] - b.g.Data[at]
	}
	for range steps {
		y = 0
		for at := range residual.Data {
			residual.Data[at] = excess(at) + x.Data[at]/sigma
		}
		y = (1/sigma - kernel.Dot(b.h.Data, residual.Data)) / squares
		kernel.Axpy(y, b.h.Data, residual.Data)
		kernel.Axpy(-0.5, residual.Data, b.definite.Data)
		if !b.step(ctx, b.definite) {
			break
		}
		for at, v := range residual.Data {
			nonnegative.Data[at] = b.nonnegativePart(at, nonnegative.Data[at]-v/2)
			x.Data[at] += length * sigma * excess(at)
		}
	}
	if b.boundAt(ctx, y); ctx.Err() != nil {
		return math.Inf(1)
	}
	for at, v := range x.Data {
		x.Data[at] = v + b.nonnegativePart(at, -v)
	}
	values := make([]float64, b.m)
	dense.Eigenvalues(values, x)
	for c := range b.m {
		x.Row(c)[c] += max(0, -values[0]) + 1e-12
	}
	return kernel.Dot(b.g.Data, x.Data) / kernel.Dot(b.h.Data, x.Data)
}

// startFromFace takes the multipliers of the relaxation with no penalty, if they
// beat those of Algorithm B. It returns about that relaxation's value, which is higher.
func (b *bisection) startFromFace(ctx context.Context) float64 {
	if !b.Bordered() {
		return math.Inf(1)
	}
	d, value := b.solveOnFace(ctx, qop.Formulation{Relaxation: qop.DNN, Integrality: qop.C})
	if d.y == nil {
		return value
	}
	for _, pair := range b.Conflicts {
		d.p.Row(pair[0])[pair[1]] += b.Formulation.Penalty
	}
	d.p.MirrorUpper()
	earlier, before, y := b.definite.Clone(), b.best, d.y[lift.Normalisation]
	for at, p := range d.p.Data {
		b.definite.Data[at] = b.g.Data[at] - y*b.h.Data[at] - p*b.scale[at]
	}
	if b.boundAt(ctx, y) < before {
		b.definite = earlier
	}
	return value
}

// project is their Algorithm C, an accelerated gradient method for the distance of
// G − yH from the dual cone, with restarts. It reports whether that seems to be 0:
// whether an iterate proves y, less the slack, before the distance stops falling.
func (b *bisection) project(ctx context.Context, y, slack float64) bool {
	target, ahead, next := b.g.Clone(), b.ahead, dense.New(b.m, b.m)
	kernel.Axpy(-y, b.h.Data, target.Data)
	x, patience := dense.New(b.m, b.m), max(4, b.result.Steps/projectionLook/8)
	var distances []float64
	for step := 1; step <= maxProjectionSteps; step++ {
		for at, v := range ahead.Data {
			next.Data[at] = target.Data[at] - b.nonnegativePart(at, target.Data[at]-v)
			x.Data[at] = v - next.Data[at]
		}
		if !b.step(ctx, next) {
			return false
		}
		var against float64
		for at, v := range next.Data {
			against += (ahead.Data[at] - v) * (v - b.definite.Data[at])
		}
		if against > 0 {
			b.t = 1
		}
		later := (1 + math.Sqrt(1+4*b.t*b.t)) / 2
		for at, v := range next.Data {
			ahead.Data[at] = v + (b.t-1)/later*(v-b.definite.Data[at])
		}
		b.definite, next, b.t = next, b.definite, later
		if step%projectionLook != 0 {
			continue
		}
		if bound := b.boundAt(ctx, y); bound >= y-slack || b.enough(b.best) {
			return true
		}
		distances = append(distances, math.Sqrt(kernel.Dot(x.Data, x.Data)))
		if k := len(distances) - 1; k >= patience && distances[k] > 0.97*distances[k/2] {
			break
		}
	}
	b.primal = x
	return false
}

// boundAt considers the multipliers that the semidefinite part leaves at y.
func (b *bisection) boundAt(ctx context.Context, y float64) float64 {
	d := b.newMultipliers()
	d.y[lift.Normalisation] = y
	for i, a := range b.Kept {
		for j := i + 1; j < b.m; j++ {
			at := i*b.m + j
			d.p.Set(a, b.Kept[j], b.nonnegativePart(at, b.g.Data[at]-b.definite.Data[at])/b.scale[at])
		}
	}
	return b.consider(ctx, d)
}
