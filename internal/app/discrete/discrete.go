// Package discrete holds the arithmetic that front ends need for assignment and
// quadratic problems, beyond what packages qap and qop return.
package discrete

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	qapsearch "github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// Gap returns about the difference of two finite bounds over the larger magnitude,
// unless binary64 cannot express that.
func Gap(r qap.Range) (gap float64, ok bool) {
	gap = r.Upper.Sub(r.Lower).Float64() / max(math.Abs(r.Upper.Float64()), math.Abs(r.Lower.Float64()))
	return gap, gap <= 2
}

// Sides returns the end of the optimum's range that relaxations prove, and the one that points do.
func Sides(b qop.Bounds) (bound, value sdp.Number) {
	if b.Maximize {
		return b.Optimum.Upper, b.Optimum.Lower
	}
	return b.Optimum.Lower, b.Optimum.Upper
}

// Relaxed reports whether a relaxation has proved a finite bound on the optimum.
func Relaxed(b qop.Bounds) bool {
	if len(b.Relaxations) == 0 {
		return false
	}
	b.Optimum = b.Relaxations[0].Range
	bound, _ := Sides(b)
	return bound.Finite()
}

// Beaten reports whether a solution of this value shows that no bound can reach the target.
func Beaten(target, value sdp.Number, maximize bool) bool {
	return !qop.Bounds{Maximize: maximize, Optimum: qop.Range{Lower: value, Upper: value}}.Reaches(target)
}

// SolveFormulation bounds q as the general quadratic problem that it also returns,
// from the permutation that the tabu search finds in so many steps.
func SolveFormulation(ctx context.Context, q *qap.Instance, options search.Options, tabuSteps int) (*qop.Problem, *search.Result, error) {
	late, cancel := limit.Grace(ctx)
	defer cancel()
	p, err := qop.FromAssignmentContext(late, q)
	if err != nil {
		return nil, nil, err
	}
	early, end := pace.Share(ctx, 4)
	defer end()
	first, err := qapsearch.Solve(early, q, qapsearch.Options{Relaxation: qap.GilmoreLawler, TabuSteps: tabuSteps, Seed: options.Seed})
	if err != nil {
		return nil, nil, err
	}
	if n := q.Size(); first.Permutation != nil {
		options.Start = make([]sdp.Number, n*n)
		for i, k := range first.Permutation {
			options.Start[i*n+k] = sdp.Float(1)
		}
	}
	r, err := search.Solve(ctx, p, options)
	if err == nil {
		r.Find += first.Find + first.Prove
	}
	return p, r, err
}

// AsAssignment returns the point and the fixings of a problem from
// [qop.FromAssignment] as a permutation and restrictions.
func AsAssignment(p *qop.Problem, b qop.Bounds) (permutation []int, restrictions []qap.Restriction) {
	n := int(math.Sqrt(float64(len(p.Statement().Variables))))
	for a, x := range b.Point {
		if !x.IsZero() {
			permutation = append(permutation, a%n)
		}
	}
	for _, f := range b.Fixings {
		restrictions = append(restrictions, qap.Restriction{Facility: f.Variable / n, Location: f.Variable % n, Forbid: !f.One})
	}
	return permutation, restrictions
}
