package search

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

const (
	// bracketShare is the relative width at which the bisection ends.
	bracketShare = 4e-5
	// A projection is judged every projectionLook steps, and all together get maxProjectionSteps.
	maxProjectionSteps, projectionLook = 15000, 25
	// Algorithm B gets looseSteps to start the bisection, and aloneSteps for the paper's (36).
	looseSteps, aloneSteps = 100, 10000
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
	age      int          // the steps that have built the momentum of that
	primal   dense.Matrix
	stepTime time.Duration
}

func (r *run) newBisection() *bisection {
	b := &bisection{run: r, cone: newProjector(r.m), definite: dense.New(r.m, r.m), signless: make([]bool, r.m*r.m), scale: make([]float64, r.m*r.m)}
	size := slices.Clone(r.size)
	size[0] = 1
	for at := range b.signless {
		u, v := r.Kept[at/r.m], r.Kept[at%r.m]
		b.scale[at], b.signless[at] = size[u]*size[v], u != v && r.Sign(u, v) == lift.Free
	}
	b.g, b.h = b.matrix(r.Objective), b.matrix(r.Constraints[lift.Normalisation].Entries)
	return b
}

// matrix returns the one with the given entries, scaled and on the kept rows.
func (b *bisection) matrix(entries []sdp.Entry) dense.Matrix {
	whole := dense.New(b.n, b.n)
	addEntries(whole, 1, entries)
	a := b.reduce(whole)
	a.MirrorUpper()
	floats.Mul(a.Data, b.scale)
	return a
}

// start takes the penalty's own semidefinite part, and then runs Algorithm B. It returns that one's y.
func (b *bisection) start(ctx context.Context, steps int) float64 {
	for _, k := range b.Equations {
		for _, u := range k {
			for _, v := range k {
				b.definite.Row(u.Index)[v.Index] += b.Formulation.Penalty * u.Value.Float64() * v.Value.Float64() * b.scale[u.Index*b.m+v.Index]
			}
		}
	}
	y := b.alternate(ctx, b.g, steps, b.h)[0]
	b.ahead = b.definite.Clone()
	// For a large penalty the products within groups make a far cheaper shift than the trace.
	byTrace, bound := b.shifter, b.boundAt(ctx, y)
	if b.AllBinary() && b.Bordered() {
		best, kept := b.best, b.kept
		if b.shifter = b.shifterAlong(b.groupProducts()); !(b.boundAt(ctx, y) > bound) {
			b.shifter, b.best, b.kept = byTrace, best, kept
		}
	}
	return y
}

// bisect is Algorithm A of Kim, Kojima and Toh. Theirs trusts a small residual.
// Here each projection's iterate is made into a valid bound, and the best is proved.
func (r *run) bisect(ctx context.Context) Stop {
	b := r.newBisection()
	if r.Formulation.PADM {
		return b.stepDown(ctx)
	}
	b.start(ctx, looseSteps)
	high := min(b.feasibleValue(ctx), r.costs().Upper.Float64())
	low, share := max(r.best, r.standard.CostRange().Lower.Float64()-math.Abs(high)), bracketShare
	if r.options.Tolerance > 0 {
		share = r.options.Tolerance / 4
	}
	// Only the lower end is certain. So when the two ends meet, the upper one goes back to
	// the one before, for as long as that pays.
	highs, reopened := []float64{high}, math.Inf(-1)
	for round := 0; !r.enough(r.best) && b.goesOn(ctx); round++ {
		width := share * max(math.Abs(low), math.Abs(high), 1e-3)
		if high = highs[len(highs)-1]; !(high-low > width) {
			if len(highs) == 1 || low < high && low < reopened+width {
				break
			}
			highs, reopened = highs[:len(highs)-1], low
			continue
		}
		y := max((low+high)/2, high-math.Ldexp(max(math.Abs(high), 1), 2*round-7)) // first find a feasible y, from above
		if !b.project(ctx, y, (high-y)/8) {
			highs = append(highs, y)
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

// penaltyOfPADM runs Algorithm B on their (9), where the penalty is a variable too, and returns that and y.
// The model must have the penalty 0.
func (r *run) penaltyOfPADM(ctx context.Context) (penalty, y float64) {
	b := r.newBisection()
	found := b.alternate(ctx, b.g, aloneSteps, b.h, b.matrix(r.Penalty))
	return -found[1], found[0]
}

// stepDown is their (36): it lowers the y of Algorithm B by steps of 1% until that is feasible.
func (b *bisection) stepDown(ctx context.Context) Stop {
	var y float64
	if b.padm == nil { // the penalty was given
		y = b.start(ctx, aloneSteps)
	} else {
		y, _ = *b.padm, b.start(ctx, looseSteps)
	}
	step := cmp.Or(math.Abs(y), 1) / 100
	for b.best < y-step/100 && b.goesOn(ctx) && !b.project(ctx, y, step/100) {
		y -= step
	}
	finished := b.hasTime(ctx)
	if b.proveDual(ctx); !finished {
		return stopFor(ctx)
	}
	if b.options.Tolerance > 0 && !b.satisfied() { // the relaxation's value is asked for, at that penalty
		return b.split(ctx)
	}
	return Finished
}

func (b *bisection) goesOn(ctx context.Context) bool {
	return b.age < maxProjectionSteps && b.hasTime(ctx)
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

// alternate is their Algorithm B, a proximal alternating direction method. It maximises y₀ with
// Σ yᵢAᵢ + S + P = C, for one or two matrices Aᵢ.
func (b *bisection) alternate(ctx context.Context, c dense.Matrix, steps int, a ...dense.Matrix) (y [2]float64) {
	const length = 1.6
	x, nonnegative, residual := dense.New(b.m, b.m), dense.New(b.m, b.m), dense.New(b.m, b.m)
	b.primal = x
	for at, v := range c.Data {
		nonnegative.Data[at] = b.nonnegativePart(at, v-b.definite.Data[at])
		residual.Data[at] = v - b.definite.Data[at] - nonnegative.Data[at]
	}
	sigma, gram := float64(b.m)/max(norm(residual), b.unit), [2][2]float64{{0, 0}, {0, 1}}
	for i, u := range a {
		for j, v := range a {
			gram[i][j] = kernel.Dot(u.Data, v.Data)
		}
	}
	if len(a) > 1 { // the penalty has far to go, and moves in proportion to 1/σ
		sigma /= 1000
	}
	gram[1][1] = cmp.Or(gram[1][1], 1) // there is nothing to penalise
	addMultiples := func(weight float64, sum dense.Matrix) {
		for i, u := range a {
			kernel.Axpy(weight*y[i], u.Data, sum.Data)
		}
	}
	for range steps {
		for at, v := range c.Data {
			residual.Data[at] = b.definite.Data[at] + nonnegative.Data[at] - v + x.Data[at]/sigma
		}
		right := [2]float64{1 / sigma}
		for i, u := range a {
			right[i] -= kernel.Dot(u.Data, residual.Data)
		}
		determinant := gram[0][0]*gram[1][1] - gram[0][1]*gram[0][1]
		y = [2]float64{(gram[1][1]*right[0] - gram[0][1]*right[1]) / determinant, (gram[0][0]*right[1] - gram[0][1]*right[0]) / determinant}
		addMultiples(1, residual)
		kernel.Axpy(-0.5, residual.Data, b.definite.Data)
		if !b.step(ctx, b.definite) {
			break
		}
		for at, v := range residual.Data {
			nonnegative.Data[at] = b.nonnegativePart(at, nonnegative.Data[at]-v/2)
			x.Data[at] += length * sigma * (b.definite.Data[at] + nonnegative.Data[at] - c.Data[at])
		}
		addMultiples(length*sigma, x)
	}
	return y
}

// feasibleValue returns the objective at a feasible matrix near the last iterate of Algorithm B.
func (b *bisection) feasibleValue(ctx context.Context) float64 {
	x, values := b.primal, make([]float64, b.m)
	for at, v := range x.Data {
		x.Data[at] = v + b.nonnegativePart(at, -v)
	}
	if ctx.Err() != nil || !dense.Eigenvalues(values, x) {
		return math.Inf(1)
	}
	for c := range b.m {
		x.Row(c)[c] += max(0, -values[0]) + 1e-12
	}
	return kernel.Dot(b.g.Data, x.Data) / kernel.Dot(b.h.Data, x.Data)
}

// project is their Algorithm C, an accelerated gradient method for the distance of
// G − yH from the dual cone. It reports whether that seems to be 0: whether an iterate
// proves y, less the slack, before the distance stops falling.
//
// The solution lies at the end of a long, flat valley. Only momentum gets there, so that is
// never reset, not even for a new y. At a feasible y the distance then falls about as
// 1/age, and y is given up only for a far slower fall.
func (b *bisection) project(ctx context.Context, y, slack float64) bool {
	target, ahead, next := b.g.Clone(), b.ahead, dense.New(b.m, b.m)
	kernel.Axpy(-y, b.h.Data, target.Data)
	x, patience := dense.New(b.m, b.m), max(4, b.age/projectionLook/8)
	var distances []float64
	for step := 1; b.age < maxProjectionSteps; step++ {
		for at, v := range ahead.Data {
			next.Data[at] = target.Data[at] - b.nonnegativePart(at, target.Data[at]-v)
			x.Data[at] = v - next.Data[at]
		}
		if !b.step(ctx, next) {
			return false
		}
		momentum := float64(b.age) / float64(b.age+3)
		for at, v := range next.Data {
			ahead.Data[at] = v + momentum*(v-b.definite.Data[at])
		}
		b.definite, next, b.age = next, b.definite, b.age+1
		if step%projectionLook != 0 {
			continue
		}
		if bound := b.boundAt(ctx, y); bound >= y-slack || b.enough(b.best) {
			return true
		}
		k := len(distances)
		if distances = append(distances, norm(x)); k > 0 {
			distances[k] = min(distances[k], distances[k-1])
		}
		if since := float64((k - k/2) * projectionLook); k >= patience && distances[k] > (1-0.4*since/float64(b.age))*distances[k/2] {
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
