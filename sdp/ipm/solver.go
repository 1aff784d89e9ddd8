package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
)

// solver is the state of one solve, in the scaled problem.
type solver[T any] struct {
	*data[T]
	// source is the same data, with arithmetic that outlasts the context.
	source  *data[T]
	options Options
	system  *system[T]

	cones, small, large []cone[T]
	smallCost, degree   int
	// lopsided says that most of the work is on the side of x.
	lopsided bool

	x, y, z                      []T
	primalResidual, dualResidual []T
	// slackExact says that z is c − Aᵀy in the cones. Once true it stays so.
	slackExact bool
	diagonal   []T
	trial      [2][]T

	step        direction[T]
	corrections []direction[T]
	refinements int
	// lengths are the last step's.
	lengths [2]float64
	// recentred says that it only went back to the central path.
	recentred bool

	checkpoint *Checkpoint
	// preliminary says that a higher precision will go on from the checkpoint.
	preliminary bool
}

func (s *solver[T]) run(ctx context.Context) *outcome {
	log := newHistory(s)
	s.inside(primal, s.x)
	s.inside(dual, s.z)
	if s.options.Resume != nil && ctx.Err() == nil {
		s.resume(s.options.Resume)
	}
	for {
		m := s.measure()
		if ctx.Err() != nil {
			return log.interrupted()
		}
		status, done := log.record(m)
		if !done && !s.iterate(ctx, m) {
			status, done = Stalled, true
		}
		if ctx.Err() != nil {
			return log.interrupted()
		}
		if done {
			s.mark(false)
			return log.result(status)
		}
	}
}

// measures describes an iterate.
type measures struct {
	standard, lmi float64 // the objective values
	difference    float64 // between them
	mu            float64
	// Norms.
	primalResidual, dualResidual, xNorm, zNorm float64
}

// measure updates the residuals.
func (s *solver[T]) measure() measures {
	f := s.f
	copy(s.primalResidual, s.b)
	s.subtractImage(s.primalResidual, s.x)
	residual := s.dualResidual[:s.free]
	if s.slackExact {
		for k, column := range s.system.columns.sparse[:s.free] {
			residual[k] = f.Sub(s.c[k], f.Gather(column.index, column.values, s.y))
		}
	} else {
		residual = s.dualResidual
		assign(residual, s.c)
		s.subtractAdjoint(residual, s.y)
		f.Axpy(f.FromFloat(-1), s.z, residual)
	}
	standard, lmi := f.Dot(s.c, s.x), f.Dot(s.b, s.y)
	return measures{
		standard: f.Float(standard), lmi: f.Float(lmi), difference: f.Float(f.Sub(standard, lmi)),
		mu:             f.Float(f.Dot(s.x, s.z)) / float64(max(1, s.degree)),
		primalResidual: arith.Norm(f, s.primalResidual), dualResidual: arith.Norm(f, residual),
		xNorm: arith.Norm(f, s.x), zNorm: arith.Norm(f, s.z),
	}
}

// iterate takes one step of Mehrotra's method, and reports whether it could.
func (s *solver[T]) iterate(ctx context.Context, m measures) bool {
	f := s.f

	// Form and factor the Schur complement.
	if !s.factor() {
		s.mark(true)
		return false
	}

	// Predict: aim straight at the optimum, and see how far that gets.
	var zero T
	s.newton(zero, false)
	fraction := 0.9 + 0.09*min(s.lengths[primal], s.lengths[dual])
	reach := s.stepLengths(fraction, 0.03)
	target := s.centring(m.mu, reach) * m.mu
	if ctx.Err() != nil {
		return false
	}

	// Correct: aim at the central path, allowing for its curvature.
	s.eachCone(func(c cone[T]) { c.predict(s.step.x, s.step.z) })
	s.newton(f.FromFloat(target), true)
	noise := math.Ldexp(1+m.xNorm, -int(min(f.Bits(), 1000)))
	missed := s.refine(max(noise, 1e-2*target/m.zNorm, 1e-5*m.primalResidual))
	if ctx.Err() != nil {
		return false
	}

	// Step most of the way to the boundary.
	lengths := s.stepLengths(0.9+0.09*min(reach[primal], reach[dual]), 0.004)
	if s.disturbed(m, missed, lengths) {
		if s.mark(true); s.preliminary {
			return false
		}
	}
	s.lengths = s.central(lengths)
	if s.recentred = !s.recentred && slices.Max(s.lengths[:]) < jammed*slices.Max(lengths[:]); s.recentred {
		s.recentre(m.mu)
	}
	s.eachSide(s.advance)
	return min(s.lengths[primal], s.lengths[dual]) > 0
}

func (s *solver[T]) factor() bool {
	s.eachCone(func(c cone[T]) { c.scale(s.x, s.z, s.diagonal) })
	return !s.f.Ended() && s.system.factor(s.diagonal, func(m *complement[T]) {
		for _, c := range s.cones {
			c.addSchur(m)
		}
	}) && !s.f.Ended()
}

// centring returns the factor by which the step should try to reduce μ.
func (s *solver[T]) centring(mu float64, reach [2]float64) float64 {
	if !(mu > 0) {
		return 0
	}
	f, a, b := s.f, reach[primal], reach[dual]
	change := a*f.Float(f.Dot(s.step.x, s.z)) + b*f.Float(f.Dot(s.x, s.step.z)) + a*b*f.Float(f.Dot(s.step.x, s.step.z))
	ratio := max(0, min(1, 1+change/float64(s.degree)/mu))
	shortest := min(a, b)
	return max(1e-3, math.Pow(ratio, max(1, 3*shortest*shortest)))
}

// stepLengths returns, for x and for z, the given fraction of the way to the boundary, at most 1.
func (s *solver[T]) stepLengths(fraction, accuracy float64) (lengths [2]float64) {
	s.eachSide(func(which side) {
		least, point, step := -fraction, [2][]T{s.x, s.z}[which], [2][]T{s.step.x, s.step.z}[which]
		for _, c := range s.cones {
			if block, ok := c.(*psd[T]); !ok || len(s.cones) < manyCones || !block.allows(point, step, -1/least, s.trial[which]) {
				least = min(least, c.smallest(which, step, accuracy))
			}
		}
		lengths[which] = -fraction / least
	})
	return lengths
}

func (s *solver[T]) inside(which side, v []T) bool {
	return !slices.ContainsFunc(s.cones, func(c cone[T]) bool { return !c.factor(which, v) })
}

// advance moves one side, backing off if the estimate of the boundary was too
// hopeful. If every try fails, the side's length becomes 0.
func (s *solver[T]) advance(which side) {
	f, trial := s.f, s.trial[which]
	for length, tries := s.lengths[which], 0; tries < 8 && length > 0; length, tries = length*(0.9-0.1*float64(tries)), tries+1 {
		s.lengths[which] = length
		if which == primal {
			assign(trial, s.x)
			if f.Axpy(f.FromFloat(length), s.step.x, trial); s.inside(primal, trial) {
				s.x, s.trial[primal] = trial, s.x
				return
			}
			continue
		}
		y, exact := slices.Clone(s.y), s.slackExact || length == 1
		f.Axpy(f.FromFloat(length), s.step.y, y)
		if exact { // recomputing z keeps rounding errors from adding up
			assign(trial, s.c)
			s.subtractAdjoint(trial, y)
			clear(trial[:s.free])
		} else {
			assign(trial, s.z)
			f.Axpy(f.FromFloat(length), s.step.z, trial)
		}
		if s.inside(dual, trial) {
			s.y, s.z, s.trial[dual], s.slackExact = y, trial, s.z, exact
			return
		}
	}
	s.lengths[which] = 0
}
