package plan

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// EnsurePoint solves the problem as given, if the caller wants a point and the proof needed none.
func (s *Search) EnsurePoint(ctx context.Context) {
	if !s.options.KeepPoint || ctx.Err() != nil {
		return
	}
	if point := s.bestPoint(); point.X != nil && len(point.Y) == len(s.problem.Constraints) {
		return
	}
	if result := interior(ctx, s.problem, ipm.Options{}); result != nil {
		s.point = result.Point
	}
	// The solver cannot see that equations contradict each other, but the proof has a ray.
	for _, f := range s.ledger.Findings() {
		switch n := s.nodeOf(f.Prover); {
		case n.Ended() && len(n.Steps) == 1:
			s.keepRay(polish.Contradiction(s.problem, n.Steps[0]))
		case len(n.Steps) == 0 && len(f.Witnesses) > 0 && f.Witnesses[0].Kind == witness.Ray:
			s.keepRay(f.Witnesses[0])
		}
	}
}

// keepRay stores a ray as the solver does its own: as a point far out.
func (s *Search) keepRay(ray witness.Witness) {
	far := func(v []sdp.Number) []sdp.Number {
		v = slices.Clone(v)
		for i := range v {
			v[i] = sdp.Float(0x1p60 * v[i].Float64())
		}
		return v
	}
	if ray.Side == sdp.LMI {
		s.point.Y = far(ray.Y)
		return
	}
	s.point.X = nil
	for _, block := range ray.X {
		s.point.X = append(s.point.X, far(block))
	}
}

// bestPoint returns the solver's point, with each side replaced by the feasible
// witness that gives its bound. A ray stays, since that is what others can check.
func (s *Search) bestPoint() sdp.Point {
	point := s.point
	if s.ledger.Bounds().Infeasible() != 0 {
		return point
	}
	for _, end := range []conic.End{conic.LMILower, conic.StandardUpper} {
		f, found := s.ledger.Behind(end)
		if !found || len(f.Witnesses) != 1 || !slices.Contains([]witness.Kind{witness.Feasible, witness.Interior, witness.Factored}, f.Witnesses[0].Kind) {
			continue
		}
		w := f.Witnesses[0]
		lifted := s.nodeOf(f.Prover).Lift(sdp.Point{X: polish.Expand(f.Prover.Problem().Blocks, w), Y: w.Y}, 0)
		if lifted.Y != nil {
			point.Y = rounded(lifted.Y, w.Bits)
		}
		if lifted.X != nil {
			point.X = slices.Clone(lifted.X)
			for k, block := range point.X {
				point.X[k] = rounded(block, w.Bits)
			}
		}
	}
	return point
}

// rounded returns v as binary fractions of the given precision.
func rounded(v []sdp.Number, bits uint) []sdp.Number {
	out, f := make([]sdp.Number, len(v)), arith.Bigs(bits)
	for k, x := range v {
		if out[k] = sdp.Float(x.Float64()); bits > arith.Binary64 {
			out[k] = f.Number(f.FromNumber(x))
		}
	}
	return out
}
