// Package exact is a second opinion on the forms of package leaf, with no floating point.
package exact

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/leaf"
)

// Form is [leaf.Witness.Form]. The limits on a witness rule out overflow:
// even for a fine one, no sum is beyond 2⁶¹.
func Form(ctx context.Context, w *leaf.Witness, order int) (m [][]int64, constant int64, err error) {
	if len(w.Factor)+len(w.Cuts) == 0 {
		return slices.Repeat([][]int64{make([]int64, order)}, order), 0, nil
	}
	m = make([][]int64, order)
	parallel.For(order, func(u int) {
		m[u] = make([]int64, order)
		for _, row := range w.Factor {
			if c, to := row[u], m[u]; c != 0 && ctx.Err() == nil {
				for v, x := range row {
					to[v] += c * x
				}
			}
		}
	})
	for k, cut := range w.Cuts { // twice a cut is z(z − 1), for z = shift + Σ ±s, and s² = s
		weight, shift := w.Weights[k], int64(1+len(cut.Minus)-len(cut.Plus))/2
		constant += weight * shift * (shift - 1)
		for i := 0; i < cut.Terms() && ctx.Err() == nil; i++ {
			a, first := cut.Term(i)
			for _, u := range w.Sums[a] {
				m[u][u] += weight * (1 + (2*shift-1)*int64(first))
				for j := range cut.Terms() {
					if b, second := cut.Term(j); j != i {
						for _, v := range w.Sums[b] {
							m[u][v] += weight * int64(first*second)
						}
					}
				}
			}
		}
	}
	return m, constant, ctx.Err()
}
