package polish

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Snapped rounds a point of the standard side to coarser and coarser grids, and proves
// it if it then solves its equations exactly. That needs no bound on their conditioning.
func (p *Polisher) Snapped(ctx context.Context, w witness.Witness) (Proved, error) {
	system := p.projector(sdp.Standard)
	_, exponent := math.Frexp(Size(w))
	for _, bits := range [...]int{24, 12, 6, 3} {
		x := snap(w.X, exponent-bits)
		if !slices.ContainsFunc(system.Residuals(system.Unknowns(x), false, false), func(r sdp.Number) bool { return r.Sign() != 0 }) {
			w.X, w.Radius = x, sdp.Number{}
			return p.check(ctx, w, witness.Assumptions{})
		}
	}
	return Proved{}, errors.New("no rounded point solves the equations")
}

// snap rounds v to multiples of a power of two.
func snap(v sdp.Vector, exponent int) sdp.Vector {
	out := make(sdp.Vector, len(v))
	for k, block := range v {
		out[k] = make([]sdp.Number, len(block))
		for i, x := range block {
			out[k][i] = sdp.Float(math.Ldexp(math.Round(math.Ldexp(x.Float64(), -exponent)), exponent))
		}
	}
	return out
}
