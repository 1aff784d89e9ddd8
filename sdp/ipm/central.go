package ipm

import (
	"math"
	"math/big"
	"slices"
	"sync"

	"github.com/ALTree/bigfloat"

	"github.com/surebound/surebound/internal/num/arith"
)

// The neighbourhood of the central path to which exponential blocks are held. The
// scaling of a symmetric cone is good anywhere inside it, but theirs is not.
const (
	farthest = 2.0  // for the distance of centrality
	leanest  = 0.05 // for a block's μ over that of the whole
	jammed   = 0.1  // for the share of a step that stays inside
)

// central shortens the step until every exponential block ends in the neighbourhood,
// or no further from it than it is.
func (s *solver[T]) central(lengths [2]float64) [2]float64 {
	var blocks []func([2]float64) (mu, distance float64)
	for _, c := range s.cones {
		if e, ok := c.(*exponential[T]); ok {
			blocks = append(blocks, e.centrality(s.step))
		}
	}
	if blocks == nil {
		return lengths
	}
	whole := gapAlong(s.f, s.x, s.z, s.step.x, s.step.z, s.degree)
	strays := func(block func([2]float64) (float64, float64)) bool {
		was, wasAt := block([2]float64{})
		mu, at := block(lengths)
		return !(at <= max(farthest, wasAt) && mu/whole(lengths) >= min(leanest, was/whole([2]float64{})))
	}
	for tries := 0; tries < 60 && slices.ContainsFunc(blocks, strays); tries++ {
		// The longer side comes down first.
		longest := max(lengths[primal], lengths[dual])
		longest -= min(0.2*longest, max(0.01, 1-longest))
		lengths = [2]float64{min(lengths[primal], longest), min(lengths[dual], longest)}
	}
	return lengths
}

// recentre replaces a step that the neighbourhood has cut short by one that keeps μ and the
// residuals, and only returns to the central path.
func (s *solver[T]) recentre(mu float64) {
	clear(s.primalResidual)
	clear(s.dualResidual)
	s.newton(s.f.FromFloat(mu), false)
	lengths := s.stepLengths(0.9, 0.004)
	length := min(lengths[primal], lengths[dual], 0.99) // a whole step would mean that z is feasible
	s.lengths = s.central([2]float64{length, length})
}

// gapAlong returns ⟨x + a·dx, z + b·dz⟩/degree as a function of the step lengths a and b.
func gapAlong[T any](f arith.Field[T], x, z, dx, dz []T, degree int) func([2]float64) float64 {
	dx, dz = dx[:len(x)], dz[:len(z)]
	now, byX, byZ, byBoth := f.Float(f.Dot(x, z)), f.Float(f.Dot(dx, z)), f.Float(f.Dot(x, dz)), f.Float(f.Dot(dx, dz))
	return func(t [2]float64) float64 {
		return (now + t[primal]*byX + t[dual]*(byZ+t[primal]*byBoth)) / float64(degree)
	}
}

// bigfloatCache guards the value of π that package bigfloat keeps.
var bigfloatCache sync.Mutex

// logarithm returns ln x for x > 0.
func logarithm[T any](f arith.Field[T], x T) T {
	if f.Bits() <= arith.Binary64 {
		return f.FromFloat(math.Log(f.Float(x)))
	}
	argument := new(big.Float).SetPrec(f.Bits() + 8).Set(f.Big(x))
	if argument.Sign() <= 0 || argument.IsInf() { // the arithmetic has overflowed, or its context has ended
		return f.FromFloat(0)
	}
	bigfloatCache.Lock()
	defer bigfloatCache.Unlock()
	return f.FromBig(bigfloat.Log(argument))
}
