package polish

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Errors estimates the largest residual of a witness's equations, and the least
// multiple of the identity that puts it in its cone, at the witness's precision.
func (p *Polisher) Errors(w witness.Witness) (residual, violation float64) {
	problem, ray, exact := p.Prover.Problem(), w.Kind == witness.Ray, w.Bits > arith.Binary64
	system, v, x := p.projector(w.Side), w.X, w.Y
	if w.Side == sdp.Standard {
		x = system.Unknowns(w.X)
	} else {
		v = p.projector(sdp.Standard).Slack(problem, w.Y, ray, exact)
	}
	for _, r := range system.Residuals(x, ray, exact) {
		residual = max(residual, math.Abs(r.Float64()))
	}
	for k, depth := range Depths(problem.Blocks, v) {
		switch b := problem.Blocks[k]; {
		case b.Cone == sdp.Free || !(depth < 0):
		case b.Cone == sdp.PSD && exact && -depth < 1e-11*min(largest(v[k]), 1e300):
			violation = max(violation, leastShift(arith.Bigs(w.Bits), b, v[k], -depth))
		case b.Cone == sdp.SecondOrder && v[k][0].Sign() > 0: // x₀ − ‖x‖ without cancellation
			violation = max(violation, -basis.Determinant(v[k]).Float64()/(2*v[k][0].Float64()-depth))
		default:
			violation = max(violation, -depth)
		}
	}
	return residual, violation
}

// leastShift returns, within a few percent, the least s ≥ 0 for which a block plus
// s·I has a Cholesky factor in f, given that enough is such an s.
func leastShift[T any](f arith.Field[T], b sdp.Block, x []sdp.Number, enough float64) float64 {
	m := arith.NewMatrix[T](b.Size, b.Size)
	factors := func(shift float64) bool {
		for i := range b.Size {
			for j := i; j < b.Size; j++ {
				m.Row(i)[j] = f.FromNumber(x[b.Index(i, j)])
			}
			m.Row(i)[i] = f.Add(m.Row(i)[i], f.FromFloat(shift))
		}
		return f.Cholesky(m, nil)
	}
	low := max(1e-300, math.Ldexp(largest(x), -int(f.Bits())))
	if factors(low) {
		return 0
	}
	for enough > 1.05*low {
		if middle := math.Sqrt(low) * math.Sqrt(enough); factors(middle) {
			enough = middle
		} else {
			low = middle
		}
	}
	return enough
}

func largest(v []sdp.Number) (size float64) {
	for _, x := range v {
		size = max(size, math.Abs(x.Float64()))
	}
	return size
}

// Size returns the largest magnitude in a witness, and at least 1.
func Size(w witness.Witness) float64 {
	size := 1.0
	for _, v := range append(slices.Clip(w.X), w.Y) {
		size = max(size, largest(v))
	}
	return size
}
