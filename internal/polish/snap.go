package polish

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// snapBits is how many bits Snapped keeps of the largest entry.
const snapBits = 20

// Snapped rounds a point of the standard side to a coarse grid, and proves it if it
// then solves its equations exactly. That needs no bound on their conditioning.
func (p *Polisher) Snapped(ctx context.Context, w witness.Witness) (Proved, error) {
	_, exponent := math.Frexp(Size(w))
	w.X, w.Radius = slices.Clone(w.X), sdp.Number{}
	for k, block := range w.X {
		w.X[k] = make([]sdp.Number, len(block))
		for i, v := range block {
			w.X[k][i] = sdp.Float(math.Ldexp(math.Round(math.Ldexp(v.Float64(), snapBits-exponent)), exponent-snapBits))
		}
	}
	system := p.projector(sdp.Standard)
	if slices.ContainsFunc(system.Residuals(system.Unknowns(w.X), false, true), func(r sdp.Number) bool { return !r.IsZero() }) {
		return Proved{}, errors.New("the rounded point does not solve the equations")
	}
	return p.check(ctx, w, witness.Assumptions{})
}
