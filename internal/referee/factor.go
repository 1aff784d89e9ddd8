package referee

import (
	"context"
	"fmt"
	"math/big"
	"slices"
)

// factored reports whether block k of w is VVᵀ + diag(d), with d in X.
func (w Witness) factored(k int) bool { return w.Kind == Factored && len(w.Factors[k]) > 0 }

// stored returns the blocks as w.X holds them. VVᵀ is semidefinite, so a factored
// block is as deep in its cone as d is in the nonnegative one.
func (p *Problem) stored(w Witness) ([]Block, error) {
	if w.Kind == Factored && len(w.Factors) != len(p.Blocks) {
		return nil, fmt.Errorf("the point has %d factors, not %d", len(w.Factors), len(p.Blocks))
	}
	blocks := slices.Clone(p.Blocks)
	for k, b := range blocks {
		if w.factored(k) {
			if b.Cone != PSD || len(w.Factors[k])%b.Size != 0 {
				return nil, fmt.Errorf("the factor does not fit block %d", k+1)
			}
			blocks[k].Cone = Nonnegative
		}
	}
	return blocks, nil
}

// addFactors adds VVᵀ to x in the cells that the problem uses. No rule reads the others.
func (p *Problem) addFactors(ctx context.Context, x Vector, w Witness) error {
	done := map[Cell]bool{}
	for _, e := range append([]Equation{{Left: p.Objective}}, p.Constraints...) {
		for c := range e.Left {
			if !w.factored(c.Block) || done[c] || ctx.Err() != nil {
				continue
			}
			var s sum
			v := w.Factors[c.Block]
			width := len(v) / p.Blocks[c.Block].Size
			for j := range width {
				s.add(v[c.Row*width+j], v[c.Col*width+j])
			}
			x.Set(c, new(big.Rat).Add(x.At(c), s.rat()))
			done[c] = true
		}
	}
	return ctx.Err()
}
