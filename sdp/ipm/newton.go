package ipm

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/pages"
)

// direction is a change of the iterate.
type direction[T any] struct{ x, y, z []T }

func (s *solver[T]) newDirection() direction[T] {
	return direction[T]{pages.Make[T](s.size), make([]T, len(s.b)), pages.Make[T](s.size)}
}

// newton sets s.step to the Newton direction towards the central point at mu,
// with the predicted second-order term if corrected is set.
func (s *solver[T]) newton(mu T, corrected bool) {
	t := terms[T]{x: s.x, mu: mu, q: corrected, forImage: true}
	if !s.slackExact {
		t.dz = s.dualResidual
	}
	s.eachCone(func(c cone[T]) { c.direction(s.step.x, t) })
	clear(s.step.x[:s.free])
	copy(s.step.y, s.primalResidual)
	s.subtractImage(s.step.y, s.step.x)
	copy(s.step.x, s.dualResidual[:s.free])
	s.complete(s.step, t)
}

// complete solves the system for the right sides in d.y and the free part of
// d.x, and fills in the rest of d. t.dz, if set, is the dual residual.
func (s *solver[T]) complete(d direction[T], t terms[T]) {
	s.system.solve(d.y, d.x[:s.free])
	if t.dz != nil {
		assign(d.z, t.dz)
	} else {
		clear(d.z)
	}
	s.subtractAdjoint(d.z, d.y)
	clear(d.z[:s.free])
	t.dz, t.forImage = d.z, false
	s.eachCone(func(c cone[T]) { c.direction(d.x, t) })
}

// subtractEffect takes from r what d does to the linear equations: first to
// the constraints, then to the free coordinates of the slack.
func (s *solver[T]) subtractEffect(r []T, d direction[T]) {
	s.subtractImage(r[:len(s.b)], d.x)
	for k, column := range s.system.columns.sparse[:s.free] {
		r[len(s.b)+k] = s.f.Sub(r[len(s.b)+k], s.f.Gather(column.index, column.values, d.y))
	}
}

// maxRefinements bounds the corrections to one direction.
const maxRefinements = 8

// refine makes s.step satisfy the linear equations to within target, or as well
// as it can, and returns what is left. A proof needs the residual far below the distance to the boundary,
// which a factorisation of the Schur complement alone does not deliver.
//
// It is the generalised conjugate residual method with that factorisation as the
// preconditioner. It accumulates dx itself, whose rounding errors are thereby
// corrected too.
func (s *solver[T]) refine(target float64) float64 {
	f := s.f
	residual := slices.Concat(s.primalResidual, s.dualResidual[:s.free])
	s.subtractEffect(residual, s.step)
	var effects [][]T // negated, of each correction
	norm, slow := arith.Norm(f, residual), 0
	for k := 0; k < s.refinements && norm > target && slow < 2 && !f.Ended(); k++ {
		if k == len(s.corrections) {
			s.corrections = append(s.corrections, s.newDirection())
		}
		d, effect := s.corrections[k], make([]T, len(residual))
		copy(d.y, residual)
		copy(d.x, residual[len(s.b):])
		s.complete(d, terms[T]{})
		s.subtractEffect(effect, d)
		for j, earlier := range effects {
			weight := arith.Neg(f, f.Div(f.Dot(effect, earlier), f.Dot(earlier, earlier)))
			f.Axpy(weight, earlier, effect)
			s.addTo(d, weight, s.corrections[j])
		}
		weight := arith.Neg(f, f.Div(f.Dot(effect, residual), f.Dot(effect, effect)))
		if size := math.Abs(f.Float(weight)); !(size > 0 && size < 1e12) {
			break
		}
		effects = append(effects, effect)
		f.Axpy(weight, effect, residual)
		s.addTo(s.step, weight, d)
		previous := norm
		if norm = arith.Norm(f, residual); norm > 0.9*previous {
			slow++
		}
	}
	return norm
}

func (s *solver[T]) addTo(d direction[T], weight T, other direction[T]) {
	s.f.Axpy(weight, other.x, d.x)
	s.f.Axpy(weight, other.y, d.y)
	s.f.Axpy(weight, other.z, d.z)
}
