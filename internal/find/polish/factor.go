package polish

import (
	"context"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Factored gives a witness of that kind its radius, and proves what it does without being moved.
func (p *Polisher) Factored(ctx context.Context, w witness.Witness) (Proved, error) {
	system := p.projector(sdp.Standard)
	x := gram.Point{Blocks: p.Prover.Problem().Blocks, X: w.X, Factors: w.Factors}
	if _, total := system.norms(system.Residuals(x.Unknowns(system.System), false, false)); total != 0 {
		w.Radius = sdp.Float(2 * total / system.sigma)
	}
	w.Bits = arith.Binary64
	return p.check(ctx, w, witness.Assumptions{})
}

// Expand returns every coordinate of a witness's X, with those of factored blocks rounded.
func Expand(blocks []sdp.Block, w witness.Witness) sdp.Vector {
	if w.Kind != witness.Factored {
		return w.X
	}
	const band = 64
	x := make(sdp.Vector, len(blocks))
	for k, b := range blocks {
		if x[k] = w.X[k]; len(w.Factors[k]) == 0 {
			continue
		}
		n := b.Size
		v, products := dense.View(n, len(w.Factors[k])/n, w.Factors[k]), dense.New(band, n)
		x[k] = make([]sdp.Number, 0, b.Len())
		for top := 0; top < n; top += band {
			out := products.Slice(0, 0, min(band, n-top), n-top)
			dense.Product{TransB: true}.Do(out, v.Slice(top, 0, out.Rows, v.Cols), v.Slice(top, 0, out.Cols, v.Cols))
			for r := range out.Rows {
				out.Row(r)[r] += w.X[k][top+r].Float64()
				for _, value := range out.Row(r)[r:] {
					x[k] = append(x[k], sdp.Float(value))
				}
			}
		}
	}
	return x
}
