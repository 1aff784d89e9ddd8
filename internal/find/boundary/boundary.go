// Package boundary finds rough feasible points of a problem whose Schur complement
// is too dear to factor, by alternating directions on the lmi side (Povh, Rendl and
// Wiegele; Wen, Goldfarb and Yin). It is a finder.
//
// Both cones are shrunk by a margin, as Jansson does, so that an inexact iterate can
// be feasible. A margin is cut whenever its side is.
package boundary

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
)

const (
	// stepsPerLook is the distance between tests of feasibility and changes of the penalty.
	stepsPerLook = 20
	// overRelaxation is below the golden ratio, as convergence needs.
	overRelaxation = 1.6
	// firstMargin and leastMargin are relative to the largest entry of a side.
	firstMargin, leastMargin = 1e-2, 1e-11
	// closeEnough is the relative gap at which to stop.
	closeEnough = 1e-8
)

// side holds the best feasible point of one side, and the margin that it aims for.
type side struct {
	point         []float64
	value, margin float64
	size          float64
}

type solver struct {
	*space
	rows []row
	b, c []float64
	// normal overwrites r with (AAᵀ)⁻¹r.
	normal func(r []float64)

	// x and z lie in the cones. With the margins added they approach X and the slack.
	x, y, z, work []float64
	penalty       float64
	standard, lmi side
}

// Solve takes up to so many steps on a valid problem with independent equations, and
// returns the best points that seemed feasible. A side that had none is nil. normal
// overwrites r with (AAᵀ)⁻¹r. progress gets the step and the lmi side's objective.
func Solve(ctx context.Context, p *sdp.Problem, normal func(r []float64), steps int, progress func(int, float64)) (point sdp.Point) {
	for _, b := range p.Blocks {
		if b.Cone > sdp.PSD { // it has no projection here
			return point
		}
	}
	s := newSolver(p, normal)
	for step := 1; step <= steps && ctx.Err() == nil && !s.settled(); step++ {
		primal, dual, ok := s.step()
		if !ok {
			break
		}
		if step%stepsPerLook == 0 {
			s.look(primal, dual)
			progress(step, kernel.Dot(s.b, s.y)+p.Offset.Float64())
		}
	}
	if s.standard.point != nil {
		point.X = s.vector(s.standard.point)
	}
	for _, v := range s.lmi.point {
		point.Y = append(point.Y, sdp.Float(v))
	}
	return point
}

func newSolver(p *sdp.Problem, normal func([]float64)) *solver {
	s := &solver{space: newSpace(p.Blocks), normal: normal, y: make([]float64, len(p.Constraints))}
	n := len(s.identity)
	s.c, s.x, s.z, s.work = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	s.row(p.Objective).addTo(s.c, 1)
	for _, c := range p.Constraints {
		s.rows, s.b = append(s.rows, s.row(c.Entries)), append(s.b, c.RHS.Float64())
	}
	s.ontoEquations(s.work)
	s.standard, s.lmi = newSide(s.work), newSide(s.c)
	s.penalty = (norm(s.c) + s.lmi.size) / (norm(s.work) + s.standard.size)
	return s
}

func newSide(typical []float64) side {
	size := max(slices.Max(typical), -slices.Min(typical))
	if size == 0 {
		size = 1
	}
	return side{value: math.Inf(1), size: size, margin: firstMargin * size}
}

// ontoEquations replaces v by the nearest solution of the equations.
func (s *solver) ontoEquations(v []float64) {
	r := slices.Clone(s.b)
	for i, a := range s.rows {
		r[i] -= a.dot(v)
	}
	s.normal(r)
	for i, a := range s.rows {
		a.addTo(v, r[i])
	}
}

// slack sets s.work to C − Aᵀy.
func (s *solver) slack() {
	copy(s.work, s.c)
	for i, a := range s.rows {
		a.addTo(s.work, -s.y[i])
	}
}

// step returns how far z and x moved, which is how far the other is from feasible.
func (s *solver) step() (primal, dual float64, ok bool) {
	mu := s.penalty
	for k, e := range s.identity {
		s.work[k] = s.c[k] - s.z[k] - mu*s.x[k] - (s.lmi.margin+mu*s.standard.margin)*e
	}
	for i, a := range s.rows {
		s.y[i] = mu*s.b[i] + a.dot(s.work)
	}
	s.normal(s.y)
	s.slack()
	kernel.Axpy(-s.lmi.margin, s.identity, s.work)
	kernel.Axpy(-mu, s.x, s.work)
	z := slices.Clone(s.work)
	if !s.project(z) {
		return 0, 0, false
	}
	for k, v := range z {
		change, moved := (v-s.work[k])/mu-s.x[k], (v-s.z[k])/mu
		s.x[k] += overRelaxation * change
		primal, dual = primal+moved*moved, dual+mu*change*mu*change
	}
	s.z = z
	return math.Sqrt(primal), math.Sqrt(dual), true
}

// look keeps feasible points, and moves the penalty towards equal relative errors.
func (s *solver) look(primal, dual float64) {
	s.slack()
	s.lmi.offer(s.inside(s.work, s.lmi.margin/100), s.y, -kernel.Dot(s.b, s.y))
	copy(s.work, s.x)
	kernel.Axpy(s.standard.margin, s.identity, s.work)
	s.ontoEquations(s.work)
	s.standard.offer(s.inside(s.work, s.standard.margin/100), s.work, kernel.Dot(s.c, s.work))
	if ratio := primal * norm(s.z) / (dual * norm(s.x)); ratio > 2 {
		s.penalty *= 1.2
	} else if ratio < 0.5 {
		s.penalty /= 1.2
	}
}

// settled reports whether the feasible points are as near to each other as the margins allow.
func (s *solver) settled() bool {
	gap := s.standard.value + s.lmi.value
	return gap < math.Inf(1) && gap <= closeEnough*math.Abs(s.lmi.value) || s.standard.margin == leastMargin*s.standard.size && s.lmi.margin == leastMargin*s.lmi.size
}

// offer notes a point, whose value is better if it is lower.
func (s *side) offer(feasible bool, point []float64, value float64) {
	if !feasible {
		return
	}
	if s.margin = max(s.margin/1.5, leastMargin*s.size); value < s.value {
		s.point, s.value = slices.Clone(point), value
	}
}
