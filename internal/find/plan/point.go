package plan

import (
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// bestPoint returns the solver's point, with each side replaced by the feasible
// witness that gives its bound. A ray stays, since that is what others can check.
func (s *Search) bestPoint() sdp.Point {
	point := s.point
	if s.ledger.Bounds().Infeasible() != 0 {
		return point
	}
	for _, end := range []conic.End{conic.LMILower, conic.StandardUpper} {
		f, found := s.ledger.Behind(end)
		if !found || len(f.Witnesses) != 1 || f.Witnesses[0].Kind != witness.Feasible {
			continue
		}
		w := f.Witnesses[0]
		lifted := s.nodeOf(f.Prover).Lift(sdp.Point{X: w.X, Y: w.Y}, 0)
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
