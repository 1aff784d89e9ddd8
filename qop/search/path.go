package search

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/find/frame"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// The interior-point method gets a model with up to fewConstraints, or with up to
// manyConstraints if the first-order method is poor at it or has stalled.
const fewConstraints, manyConstraints = 500, 4000

func (r *run) suitsInteriorPoint(ctx context.Context, stalled bool) bool {
	count := len(r.Constraints) + r.SignCount()
	endless := slices.ContainsFunc(r.Kept, func(a int) bool { return !r.Rows[a].Reach.Finite() })
	most := fewConstraints
	if stalled || endless || r.Formulation.Relaxation == qop.SDP || !r.OnFace() || len(r.Quadrics) > 0 {
		most = manyConstraints
	}
	return count <= most && (stalled || r.options.Warm == nil) && limit.Fits(ctx, 8*(2*float64(count*count)+30*float64(r.m*r.m)))
}

// reduced returns the model in the basis of view, with independent equations, and for each of its
// constraints the place of the model's in all. It returns nil if the equations contradict each other, or ctx ends.
func (r *run) reduced(ctx context.Context, view *lift.Model, all []lift.Constraint) (p *sdp.Problem, sources []int) {
	block := sdp.Block{Cone: sdp.PSD, Size: r.m}
	objective, err := view.Reduce(ctx, r.Objective)
	if err != nil {
		return nil, nil
	}
	p = &sdp.Problem{Blocks: []sdp.Block{block, {Cone: sdp.Nonnegative}}, Objective: objective}
	rows, order := make([][]sdp.Entry, len(all)), make([]int, len(all))
	for i, c := range all {
		if rows[i], err = view.Reduce(ctx, c.Entries); err != nil {
			return nil, nil
		}
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return len(rows[i]) - len(rows[j]) })
	system, slacks := echelon.New(1+block.Len()), &p.Blocks[1].Size
	for _, i := range order {
		switch c := all[i]; {
		case c.AtMost && (len(rows[i]) == 0 || i == lift.Trace && !r.Bordered()):
			continue
		case c.AtMost:
			var largest float64
			for _, e := range rows[i] {
				largest = max(largest, math.Abs(e.Value.Float64()))
			}
			rows[i] = append(rows[i], sdp.Entry{Block: 1, Row: *slacks, Col: *slacks, Value: sdp.Float(powerOfTwo(largest))})
			*slacks++
		default:
			var v echelon.Vector
			if !c.RHS.IsZero() {
				v = echelon.Vector{{Value: c.RHS}}
			}
			if independent, err := system.Add(ctx, appendUnknowns(v, block, 1, rows[i])); err != nil {
				return nil, nil
			} else if !independent {
				continue
			}
		}
		p.Constraints, sources = append(p.Constraints, sdp.Constraint{Entries: rows[i], RHS: all[i].RHS}), append(sources, i)
	}
	if *slacks == 0 {
		p.Blocks = p.Blocks[:1]
	}
	if system.IsPivot(0) {
		return nil, nil
	}
	return p, sources
}

// appendUnknowns appends the coefficients of a form in the upper triangle of X, whose unknowns start at first.
func appendUnknowns(v echelon.Vector, block sdp.Block, first int, entries []sdp.Entry) echelon.Vector {
	for _, e := range entries {
		v = append(v, echelon.Term{Index: first + block.Index(e.Row, e.Col), Value: lift.Coefficient(e)})
	}
	return v
}

// followPath solves the model by the interior-point method, and proves both sides of its value.
func (r *run) followPath(ctx context.Context) Stop {
	all := slices.Concat(r.Constraints, r.SignConstraints())
	view, matrixOf := *r.Model, r.matrixOf
	if r.Formulation.Linear == qop.LinearPenalty { // X is Y
		var err error
		if view.Basis, err = r.residualBasis(ctx); err != nil {
			return stopFor(ctx)
		}
		residuals := frame.New(rounded(view.Basis, r.m), nil)
		matrixOf = func(point sdp.Point) dense.Matrix {
			y := dense.New(r.n, r.n)
			residuals.Expand(y, r.matrixOf(point))
			return y
		}
	}
	p, sources := r.reduced(ctx, &view, all)
	if ctx.Err() != nil {
		return stopFor(ctx)
	} else if p == nil {
		return Stalled
	}
	r.consider(ctx, r.newMultipliers()) // an eigenvalue bound, which beats the method's early iterates
	solving, cancel := context.WithCancel(ctx)
	defer cancel()
	start := time.Now()
	result, err := ipm.Solve(solving, p, ipm.Options{Bits: arith.Binary64, Progress: func(it ipm.Iterate) {
		r.report(r.result.Steps+it.Number, it.LMI, math.Abs(it.Standard-it.LMI))
		if it.Number > 0 && !pace.TimeFor(ctx, 3*time.Since(start)/time.Duration(it.Number)) {
			cancel()
		}
	}})
	if err != nil {
		return Stalled
	}
	r.result.Steps += result.Iterations
	multipliersAt := func(point sdp.Point, scale float64) multipliers {
		d := r.newMultipliers()
		for k, value := range point.Y {
			y, i := scale*value.Float64(), sources[k]
			if all[i].AtMost {
				y = min(y, 0)
			}
			if i < len(d.y) {
				d.y[i] = y
			} else {
				addEntries(d.p, y, all[i].Entries)
			}
		}
		return d
	}
	r.consider(ctx, multipliersAt(result.Point, 1))
	for scale := 1e3; result.Status == ipm.StandardInfeasible && scale < 1e60 && !r.enough(r.best); scale *= 1e3 {
		r.consider(ctx, multipliersAt(result.Point, scale))
	}
	for _, earlier := range result.Earlier {
		if math.IsInf(r.best, -1) { // a row with no bound needs a slack well inside the cone
			r.consider(ctx, multipliersAt(earlier(), 1))
		}
	}
	sharp := r.proveDual(ctx)
	for _, earlier := range result.Earlier {
		if !sharp && ctx.Err() == nil { // earlier multipliers are smaller
			r.consider(ctx, multipliersAt(earlier(), 1))
			r.proveDual(ctx)
		}
	}
	if result.Status == ipm.Interrupted {
		return stopFor(ctx)
	}
	if x := matrixOf(result.Point); result.Status <= ipm.Stalled {
		for range 4 {
			r.round(ctx, r.expand(x), r.local.firstWork()/4)
		}
		var inner []dense.Matrix
		for _, earlier := range result.Earlier {
			inner = append(inner, matrixOf(earlier()))
		}
		r.provePrimal(ctx, x, inner)
	}
	if r.satisfied() || result.Status == ipm.LMIInfeasible || sharp && r.options.Tolerance == 0 && result.Best.Error < 1e-5 && result.Status <= ipm.Stalled {
		return Finished
	}
	return Stalled
}

func (r *run) matrixOf(point sdp.Point) dense.Matrix {
	x, at := dense.New(r.m, r.m), 0
	for i := 0; i < r.m && point.X != nil; i++ {
		for j := i; j < r.m; j, at = j+1, at+1 {
			x.Set(i, j, point.X[0][at].Float64())
		}
	}
	return x
}
