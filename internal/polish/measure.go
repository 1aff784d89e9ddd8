package polish

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Errors estimates the largest residual of a witness's equations, and the least
// multiple of the identity that puts it in its cone, to what binary64 can resolve.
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
		if problem.Blocks[k].Cone != sdp.Free {
			violation = max(violation, -depth)
		}
	}
	return residual, violation
}

// Size returns the largest magnitude in a witness, and at least 1.
func Size(w witness.Witness) float64 {
	size := 1.0
	for _, v := range append(slices.Clip(w.X), w.Y) {
		for _, x := range v {
			size = max(size, math.Abs(x.Float64()))
		}
	}
	return size
}
