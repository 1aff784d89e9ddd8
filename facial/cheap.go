package facial

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// cheapStep looks for exposing vectors that can be read off the data.
func (c Chain) cheapStep(ctx context.Context, side sdp.Side) (Chain, bool) {
	if side == sdp.LMI {
		return c.stepFrom(ctx, side, witness.Exposer{X: idleDirections(ctx, c.Prover.Problem())})
	}
	return c.stepFrom(ctx, side, witness.Exposer{U: semidefiniteRows(ctx, c.Prover.Problem())})
}

// stepFrom restricts a side to the face that an exact vector exposes.
func (c Chain) stepFrom(ctx context.Context, side sdp.Side, x witness.Exposer) (Chain, bool) {
	if ctx.Err() != nil {
		return c, false
	}
	p, s := c.Prover.Problem(), x.X
	if side == sdp.Standard {
		s = basis.Combine(p, x.U)
	}
	faces := exposedBy(ctx, p.Blocks, s)
	if len(faces) == 0 {
		return c, false
	}
	next, err := c.apply(ctx, witness.Step{Side: side, Faces: faces, Exposer: &x})
	return next, err == nil
}

// semidefiniteRows returns the signs with which constraints lie in the dual cone
// and have a right side that is not positive, and 0 for the others.
func semidefiniteRows(ctx context.Context, p *sdp.Problem) []sdp.Number {
	u := make([]sdp.Number, len(p.Constraints))
	for i, row := range p.Constraints {
		if len(row.Entries) == 0 {
			continue
		}
		sign := row.Entries[0].Value.Sign()
		if sign*row.RHS.Sign() > 0 || !row.RHS.Exact() {
			continue
		}
		inside := true
		for k, part := range basis.ByBlock(row.Entries) {
			inside = inside && ctx.Err() == nil && seemsInside(p.Blocks[k], part, float64(sign))
		}
		if inside {
			u[i] = sdp.Float(float64(sign))
		}
	}
	return u
}

// seemsInside reports whether sign·a appears to lie in the block's dual cone.
func seemsInside(b sdp.Block, a []sdp.Entry, sign float64) bool {
	switch b.Cone {
	case sdp.Free, sdp.Exponential, sdp.DualExponential:
		return false
	case sdp.SecondOrder:
		values := make([]sdp.Number, len(a))
		for k, e := range a {
			values[k] = e.Value
		}
		return a[0].Row == 0 && sign*a[0].Value.Float64() > 0 && basis.Determinant(values).Sign() >= 0
	}
	place, full := map[int]int{}, true
	for _, e := range a {
		if e.Row == e.Col {
			place[e.Row], full = len(place), full && sign*e.Value.Float64() > 0 && e.Value.Exact()
		}
	}
	if !full || len(a) == len(place) {
		return full
	}
	n := len(place)
	m := make([]float64, n*n)
	for _, e := range a {
		i, rowOK := place[e.Row]
		j, colOK := place[e.Col]
		if !rowOK || !colOK {
			return false
		}
		m[i*n+j] = sign * e.Value.Float64()
	}
	return seemsSemidefinite(n, m)
}

// seemsSemidefinite eliminates in the upper triangle of m, skipping zero pivots.
func seemsSemidefinite(n int, m []float64) bool {
	const noise = 1e-13
	size := make([]float64, n)
	for i := range size {
		size[i] = m[i*n+i]
	}
	for i := range n {
		row := m[i*n : (i+1)*n]
		for j := i; j < n; j++ {
			if row[i] <= noise*size[i] {
				if math.Abs(row[j]) > noise*math.Sqrt(size[i]*size[j]) {
					return false
				}
			} else if ratio := row[j] / row[i]; j > i && ratio != 0 {
				for k := j; k < n; k++ {
					m[j*n+k] -= ratio * row[k]
				}
			}
		}
	}
	return true
}
