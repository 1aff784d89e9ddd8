package search

import (
	"context"
	"math"
	"time"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
)

const (
	// The limits of Ito et al. for their solvers.
	maxGeneralSteps, generalTolerance = 20000, 1e-6
	generalLook                       = 50
)

// general reports whether the model has constraints that its face and a [polyhedron] do not imply.
func (r *run) general() bool {
	f := r.Formulation
	return f.Literal || f.Linear == qop.E0 || f.Integrality == qop.CSum || len(r.Quadrics) > 0
}

// sweeper is the alternating direction method for Σ yᵢAᵢ + S + P = C, with a symmetric
// Gauss-Seidel sweep over y and S. It takes any constraints, at the price of a factor of
// their Gram matrix. Its matrices have each row over its size.
type sweeper struct {
	*run
	rows     [][]link  // the constraints on the upper triangle, with norm 1
	norms, b []float64 // their norms before that, and their right sides
	factor   dense.Matrix
	cone     *projector

	y       []float64
	x, s, p dense.Matrix
	// excess is Σ yᵢAᵢ + S + P − C + X/σ.
	excess, work, inner dense.Matrix
	sigma               float64
}

// splitGeneral solves the model with each constraint as it is written, and proves its best bound.
func (r *run) splitGeneral(ctx context.Context) Stop {
	count := float64(len(r.Constraints))
	if !limit.Fits(ctx, 8*(count*count+firstOrderMatrices*float64(r.n*r.n))) {
		return TooLarge
	}
	w := r.newSweeper(ctx)
	if w == nil {
		return stopFor(ctx)
	}
	stop := w.iterate(ctx)
	if r.proveDual(ctx); stop == Finished && !r.satisfied() && (r.options.Tolerance > 0 || r.n <= cheapPrimal) {
		r.provePrimal(ctx, r.coordinates(w.primal()), nil)
	}
	return stop
}

// newSweeper returns nil if ctx ends.
func (r *run) newSweeper(ctx context.Context) *sweeper {
	n, count := r.n, len(r.Constraints)
	w := &sweeper{
		run: r, y: make([]float64, count), factor: dense.New(count, count), cone: newProjector(r.m), inner: dense.New(r.m, r.m),
		x: dense.New(n, n), s: dense.New(n, n), p: dense.New(n, n), excess: dense.New(n, n), work: dense.New(n, n),
	}
	kernel.Axpy(-1, r.cost.Data, w.excess.Data)
	r.rescale(w.excess, 1)
	w.sigma = float64(n) / max(norm(w.excess), r.unit)
	floor := make([]float64, count)
	for i, c := range r.Constraints {
		var row []link
		var length float64
		for _, e := range c.Entries {
			v := e.Value.Float64() * r.size[e.Row] * r.size[e.Col]
			row, length = append(row, link{e.Row*n + e.Col, v}), math.Hypot(length, v*math.Sqrt(weight(e)))
		}
		length = max(length, 1e-300)
		for k := range row {
			row[k].value /= length
		}
		w.rows, w.norms, w.b, floor[i] = append(w.rows, row), append(w.norms, length), append(w.b, c.RHS.Float64()/length), 1e-10
		if i == lift.Trace { // it is the one inequality, and has a step of its own
			continue
		}
		w.add(w.work, 1, i)
		for j := range i + 1 {
			if j != lift.Trace {
				w.factor.Set(j, i, w.at(w.work, j))
			}
		}
		if w.add(w.work, -1, i); ctx.Err() != nil {
			return nil
		}
	}
	if !(dense.Until{Context: ctx}).Cholesky(w.factor, floor) {
		return nil
	}
	return w
}

func norm(a dense.Matrix) float64 { return math.Sqrt(kernel.Dot(a.Data, a.Data)) }

// add adds c·Aᵢ to a symmetric matrix.
func (w *sweeper) add(a dense.Matrix, c float64, i int) {
	for _, e := range w.rows[i] {
		a.Data[e.to] += c * e.value
		a.Data[e.to%w.n*w.n+e.to/w.n] = a.Data[e.to]
	}
}

// at returns the inner product of Aᵢ with a symmetric matrix.
func (w *sweeper) at(a dense.Matrix, i int) (sum float64) {
	for _, e := range w.rows[i] {
		if sum += e.value * a.Data[e.to]; e.to%(w.n+1) != 0 {
			sum += e.value * a.Data[e.to]
		}
	}
	return sum
}

func (w *sweeper) iterate(ctx context.Context) Stop {
	tolerance, before := generalTolerance, w.result.Steps
	if w.options.Tolerance > 0 {
		tolerance = w.options.Tolerance / 10
	}
	for start := time.Now(); w.result.Steps-before < maxGeneralSteps; start = time.Now() {
		var primal, dual float64
		for range generalLook {
			if primal, dual = w.step(); ctx.Err() != nil || math.IsNaN(primal+dual) {
				break
			}
			w.result.Steps++
		}
		if math.IsNaN(primal + dual) {
			return Stalled
		}
		w.consider(ctx, w.multipliers())
		y := w.primal()
		w.round(ctx, y, localShare*generalLook*math.Pow(float64(w.m), 3))
		doubt := math.Abs(product(w.Objective, y) - w.best)
		w.report(w.result.Steps, w.best, doubt)
		switch {
		case !pace.TimeFor(ctx, 2*time.Since(start)):
			return stopFor(ctx)
		case w.enough(w.best) || max(primal, dual) < tolerance && doubt < 10*tolerance*max(math.Abs(w.best), w.unit):
			return Finished
		case dual > primal:
			w.setSigma(w.sigma * 1.3)
		case primal > 10*dual:
			w.setSigma(w.sigma / 1.3)
		}
	}
	return Stalled
}

func (w *sweeper) setSigma(sigma float64) {
	kernel.Axpy(1/sigma-1/w.sigma, w.x.Data, w.excess.Data)
	w.sigma = sigma
}

// step returns about the relative residuals of the two sides, or NaN.
func (w *sweeper) step() (primal, dual float64) {
	const length = 1.618
	for at, p := range w.p.Data {
		next := p - w.excess.Data[at]
		if sign := w.Sign(at/w.n, at%w.n); sign == lift.Free || sign == lift.Nonnegative && next < 0 {
			next = 0
		}
		w.p.Data[at], w.excess.Data[at], primal = next, w.excess.Data[at]+next-p, primal+(next-p)*(next-p)
	}
	move := min(-w.y[lift.Trace], w.b[lift.Trace]/w.sigma-w.at(w.excess, lift.Trace))
	w.y[lift.Trace] += move
	w.add(w.excess, move, lift.Trace)
	w.solveEquations()
	// By Moreau's decomposition the new excess is the projection of the excess less S on the face.
	kernel.Axpy(-1, w.s.Data, w.excess.Data)
	w.work.Copy(w.excess)
	if !w.projectOnFace(w.excess) {
		return math.NaN(), math.NaN()
	}
	for at, v := range w.excess.Data {
		next := v - w.work.Data[at]
		w.s.Data[at], primal = next, primal+(next-w.s.Data[at])*(next-w.s.Data[at])
	}
	w.solveEquations()
	for at, v := range w.excess.Data {
		residual := v - w.x.Data[at]/w.sigma
		w.x.Data[at] += length * w.sigma * residual
		w.excess.Data[at], dual = v+length*residual, dual+residual*residual
	}
	return w.sigma * math.Sqrt(primal) / (1 + norm(w.x)), math.Sqrt(dual) / (w.unit + norm(w.s))
}

func (w *sweeper) projectOnFace(a dense.Matrix) bool {
	if w.m == w.n {
		return w.cone.raise(a, 0)
	}
	w.scaledFrame().Enter(w.inner, a)
	ok := w.cone.raise(w.inner, 0)
	w.scaledFrame().Leave(a, w.inner)
	a.MirrorUpper()
	return ok
}

// solveEquations minimises over the multipliers of the equations.
func (w *sweeper) solveEquations() {
	move := make([]float64, len(w.y))
	for i := range move {
		move[i] = w.b[i]/w.sigma - w.at(w.excess, i)
	}
	dense.SolveVectorTransposed(w.factor, move)
	dense.SolveVector(w.factor, move)
	for i, v := range move {
		w.y[i] += v
		w.add(w.excess, v, i)
	}
}

func (w *sweeper) primal() dense.Matrix {
	y := w.x.Clone()
	w.rescale(y, 1)
	return y
}

func (w *sweeper) multipliers() multipliers {
	d := w.newMultipliers()
	for i, y := range w.y {
		d.y[i] = y / w.norms[i]
	}
	for a := range w.n {
		for b := a + 1; b < w.n; b++ {
			d.p.Set(a, b, w.p.At(a, b)/(w.size[a]*w.size[b]))
		}
	}
	return d
}
