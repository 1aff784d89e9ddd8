package ipm

import (
	"math"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
)

// Checkpoint is the last iterate of a solve that rounding errors had not yet
// disturbed. A solve of the same problem at a higher precision can go on from it.
type Checkpoint struct {
	problem *sdp.Problem
	bits    uint
	// spent says that the precision could go no further.
	spent bool
	// x, y and z are laid out and scaled as the solver has them. z is nil if it follows from y.
	x, y, z arith.Stored
	lengths [2]float64
	// independent says that no row came near to depending on the others.
	independent bool
}

// mark makes the current iterate the checkpoint, unless there is one.
func (s *solver[T]) mark(spent bool) {
	if s.checkpoint != nil {
		return
	}
	store := func(v []T) arith.Stored {
		if spent && !s.preliminary { // the solver goes on with v
			v = append(pages.Make[T](len(v))[:0], v...)
		}
		return arith.Store(s.source.f, v)
	}
	s.checkpoint = &Checkpoint{
		bits: s.f.Bits(), spent: spent, x: store(s.x), y: store(s.y), lengths: s.lengths,
		independent: s.system.rowPivots.independent(s.f) && (s.system.freePivots.dependent == nil || s.system.freePivots.independent(s.f)),
	}
	if !s.slackExact {
		s.checkpoint.z = store(s.z)
	}
}

// disturbed reports whether rounding errors have spoilt a step: it misses the
// equations by more than the gap can bear, or it is short where the least
// eigenvalues are near the noise of the largest.
func (s *solver[T]) disturbed(m measures, missed float64, lengths [2]float64) bool {
	noise := math.Ldexp(m.xNorm*m.zNorm, -int(min(s.f.Bits(), 1000)))
	return !(missed*m.zNorm <= 0.1*float64(s.degree)*m.mu || missed <= 0.3*m.primalResidual) ||
		min(lengths[primal], lengths[dual]) < 0.2 && m.mu < 1e3*noise
}

// resume moves from the factored starting point to a checkpoint.
func (s *solver[T]) resume(from *Checkpoint) {
	// Only a well-conditioned point shows which rows depend on others. If some nearly do,
	// by less than its precision could see, the checkpoint is on the path of another problem.
	if from.independent {
		s.system.assumeIndependent()
	} else if !s.factor() || min(s.system.rowPivots.least, s.system.freePivots.least) < math.Ldexp(1e6, -int(min(from.bits, 1000))) {
		return
	}
	load := func(dst []T, src arith.Stored) {
		parallel.Range(len(dst), int(s.f.Bits())/20, func(lo, hi int) { arith.Load(s.f, dst[lo:hi], src, lo) })
	}
	load(s.x, from.x)
	load(s.y, from.y)
	if s.lengths, s.slackExact = from.lengths, from.z == nil; s.slackExact {
		assign(s.z, s.c)
		s.subtractAdjoint(s.z, s.y)
		clear(s.z[:s.free])
	} else {
		load(s.z, from.z)
	}
	// A point that seemed to be symmetric and inside the cone may be neither.
	for which, v := range [...][]T{s.x, s.z} {
		for k, b := range s.problem.Blocks {
			if section(b) == sdp.PSD {
				s.f.Symmetrize(arith.Square(b.Size, v[s.offset[k]:]))
			}
		}
		size := max(0x1p-500, arith.Norm(s.f, v))
		for shift := math.Ldexp(1, -int(min(from.bits, s.f.Bits(), 500))); !s.inside(side(which), v) && shift < 16 && !s.f.Ended(); shift *= 8 {
			identity := s.trial[which]
			clear(identity)
			for _, c := range s.cones {
				c.setIdentity(identity, s.f.FromFloat(shift*size))
			}
			s.f.Axpy(s.f.FromFloat(1), identity, v)
			s.slackExact = s.slackExact && side(which) == primal
		}
	}
}
