package search

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/find/frame"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// repairer turns a nearly feasible X into an exactly feasible one. It projects X on
// the equations, mixes in a point from the interior, rounds, and solves the equations exactly.
type repairer struct {
	*run
	zeros     []bool           // the entries of Y that must be 0, if only by implication
	equations []echelon.Vector // homogeneous, in the upper triangle of X
	system    *echelon.System
	centre    dense.Matrix // empty until it is found
	room      float64      // scales what is left for rounding
	patience  int          // the steps for each depth in the last search for it
}

// repair returns the repairer, or nil if ctx ends before its equations are solved.
func (r *run) repair(ctx context.Context) *repairer {
	if r.repairer != nil {
		return r.repairer
	}
	block := sdp.Block{Cone: sdp.PSD, Size: r.m}
	p := &repairer{run: r, room: 1, zeros: make([]bool, r.n*r.n)}
	add := func(entries []sdp.Entry) {
		reduced, _ := r.Reduce(ctx, entries) // it fails only if ctx has ended
		if v := appendUnknowns(nil, block, 0, reduced); v != nil {
			p.equations = append(p.equations, v)
		}
	}
	first, f := r.Constraints[lift.Normalisation], r.Formulation
	for _, c := range r.Constraints[1:] {
		if entries := slices.Clone(c.Entries); !c.AtMost {
			for _, e := range first.Entries {
				e.Value = e.Value.Mul(c.RHS).Neg()
				entries = append(entries, e)
			}
			add(entries)
		}
	}
	implied := f.Relaxation == qop.DNN && !f.Penalised() && r.OnFace()
	for _, pair := range r.Conflicts {
		if a, b := pair[0], pair[1]; implied || r.Sign(a, b) == lift.Zero {
			p.zeros[a*r.n+b] = true
			add([]sdp.Entry{{Row: a, Col: b, Value: sdp.Float(0.5)}})
		}
	}
	slices.SortStableFunc(p.equations, func(u, v echelon.Vector) int { return len(u) - len(v) })
	var err error
	if p.system, err = echelon.Eliminate(ctx, block.Len(), p.equations); err != nil || ctx.Err() != nil {
		return nil
	}
	r.repairer = p
	return p
}

// scaledFrame returns that of the scaled basis.
func (r *run) scaledFrame() *frame.Frame {
	if r.scaled == nil {
		r.scaled = frame.New(r.scaledBasis(), nil)
	}
	return r.scaled
}

// coordinates returns the X whose BXBᵀ is nearest to y.
func (r *run) coordinates(y dense.Matrix) dense.Matrix {
	scaled, x, t := y.Clone(), dense.New(r.m, r.m), dense.New(r.m, r.m)
	r.rescale(scaled, -1)
	r.scaledFrame().Enter(t, scaled)
	r.scaledFrame().Coordinates(x, t)
	return x
}

// rescale multiplies each row and column of y by a power of its size.
func (r *run) rescale(y dense.Matrix, power float64) {
	factors := make([]float64, r.n)
	for a, size := range r.size {
		factors[a] = math.Pow(size, power)
	}
	for a, factor := range factors {
		for b, other := range factors {
			y.Row(a)[b] *= factor * other
		}
	}
}

// provePrimal bounds the relaxation's value from above by a feasible matrix near x.
// inner may hold points that lie deeper in the cone. If it fails, the bounds stay as they are.
func (r *run) provePrimal(ctx context.Context, x dense.Matrix, inner []dense.Matrix) {
	if r.Formulation.Literal && len(r.Equations) > 0 { // no feasible matrix is definite
		return
	}
	p := r.repair(ctx)
	if p == nil {
		return
	}
	p.project(ctx, x)
	for p.room = r.fineness(); !p.proveMixture(ctx, x, inner) && p.room < 1 && ctx.Err() == nil; {
		p.room = min(16*p.room, 1)
	}
}

// proveMixture mixes x with the best of the inner points, or with the centre, and reports whether that is proved feasible.
func (p *repairer) proveMixture(ctx context.Context, x dense.Matrix, inner []dense.Matrix) bool {
	r := p.run
	var centre dense.Matrix
	least, share := math.Inf(1), 0.0
	try := func(candidate dense.Matrix) {
		if theta, ok := p.leastShare(x, candidate); ok {
			if value := product(r.Objective, r.expand(mix(x, candidate, theta))); value < least {
				least, centre, share = value, candidate, theta
			}
		}
	}
	for _, candidate := range inner {
		if ctx.Err() == nil {
			p.project(ctx, candidate)
			try(candidate)
		}
	}
	if centre.Rows == 0 && p.findCentre(ctx, x) {
		try(p.centre)
	}
	for tries := 0; centre.Rows > 0 && tries < 4 && ctx.Err() == nil; tries, share = tries+1, min(1, 30*share+1e-10) {
		if r.prove(ctx, r.Formulation, relax.Witness{Primal: p.exactly(mix(x, centre, share))}) == nil {
			return true
		}
	}
	return false
}

func mix(x, centre dense.Matrix, share float64) dense.Matrix {
	sum := dense.New(x.Rows, x.Cols)
	kernel.Axpy(1-share, x.Data, sum.Data)
	kernel.Axpy(share, centre.Data, sum.Data)
	return sum
}

// leastShare returns about the least share of the centre that puts x inside, if the centre is inside.
func (p *repairer) leastShare(x, centre dense.Matrix) (share float64, ok bool) {
	if !p.inside(centre) {
		return 0, false
	}
	low, high := -46.0, 0.0 // binary logarithms
	for high-low > 0.2 {
		if middle := (low + high) / 2; p.inside(mix(x, centre, math.Exp2(middle))) {
			high = middle
		} else {
			low = middle
		}
	}
	return math.Exp2(high), true
}

// fineness scales the room that is left for rounding. A penalty multiplies what that room costs, so a
// penalised model first tries with little more than a proof needs.
func (r *run) fineness() float64 {
	if r.Formulation.Linear == qop.LinearPenalty {
		return 0x1p-7
	}
	return 1
}

// inside reports whether x meets the inequalities and is definite, with room for rounding.
func (p *repairer) inside(x dense.Matrix) bool {
	room := 0x1p-41 * p.room
	work := x.Clone()
	for c, a := range p.Kept {
		work.Row(c)[c] -= room * p.size[a] * p.size[a] * math.Sqrt(float64(p.m))
	}
	if !dense.Cholesky(work) {
		return false
	}
	y := p.expand(x)
	for a := range p.n {
		for b := a + 1; b < p.n; b++ {
			if p.needsRoom(a, b) && !(y.At(a, b) > room*p.size[a]*p.size[b]) {
				return false
			}
		}
	}
	trace := p.Constraints[lift.Trace]
	return !p.Bordered() || product(trace.Entries, y) <= trace.RHS.Float64()*y.At(0, 0)
}

func (p *repairer) needsRoom(a, b int) bool {
	return p.Sign(a, b) == lift.Nonnegative && !p.zeros[a*p.n+b] && len(p.Basis[a]) > 0 && len(p.Basis[b]) > 0
}

// eachUnknown calls f with the number and the address of each entry in the upper triangle of x.
func eachUnknown(x dense.Matrix, f func(at, i, j int, entry *float64)) {
	for i, at := 0, 0; i < x.Rows; i++ {
		for j := i; j < x.Rows; j, at = j+1, at+1 {
			f(at, i, j, &x.Row(i)[j])
		}
	}
}

// project moves x to the nearest solution of the equations, by conjugate gradients.
func (p *repairer) project(ctx context.Context, x dense.Matrix) {
	v := make([]float64, p.m*(p.m+1)/2)
	eachUnknown(x, func(at, _, _ int, entry *float64) { v[at] = *entry })
	dot := func(equation echelon.Vector, v []float64) (sum float64) {
		for _, t := range equation {
			sum += t.Value.Float64() * v[t.Index]
		}
		return sum
	}
	weights, residual, step := make([]float64, len(p.equations)), make([]float64, len(p.equations)), make([]float64, len(v))
	for i, equation := range p.equations {
		for _, t := range equation {
			weights[i] += t.Value.Float64() * t.Value.Float64()
		}
	}
	floor, previous := 1e-31*kernel.Dot(v, v), math.Inf(1)
	for range 500 {
		var squares float64
		for i, equation := range p.equations {
			residual[i] = dot(equation, v)
			squares += residual[i] * residual[i] / weights[i]
		}
		if !(squares > floor) || ctx.Err() != nil {
			break
		}
		for k := range step {
			step[k] *= squares / previous
		}
		for i, equation := range p.equations {
			for _, t := range equation {
				step[t.Index] -= residual[i] / weights[i] * t.Value.Float64()
			}
		}
		previous = squares
		kernel.Axpy(squares/kernel.Dot(step, step), step, v)
	}
	eachUnknown(x, func(at, _, _ int, entry *float64) { *entry = v[at] })
}

// exactly rounds x to a grid on which sums are exact, and solves the equations.
func (p *repairer) exactly(x dense.Matrix) []sdp.Number {
	exact := make([]sdp.Number, p.m*(p.m+1)/2)
	eachUnknown(x, func(at, i, j int, entry *float64) {
		grid := 0x1p-45 * p.room * p.size[p.Kept[i]] * p.size[p.Kept[j]]
		exact[at] = sdp.Float(math.Round(*entry/grid) * grid)
	})
	p.system.Solve(exact)
	return exact
}
