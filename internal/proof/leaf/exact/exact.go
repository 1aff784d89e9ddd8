// Package exact is a second opinion on the forms of package leaf, with no floating point.
package exact

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/leaf"
)

// coefficients has, for each family, twice its inequality as a form in (1, a, b, c).
var coefficients = map[leaf.Family]struct {
	constant int64
	linear   [3]int64
	product  [3][3]int64
}{
	leaf.Apex:      {0, [3]int64{2, 0, 0}, [3][3]int64{{0, -1, -1}, {-1, 0, 1}, {-1, 1, 0}}},
	leaf.Perimeter: {2, [3]int64{-2, -2, -2}, [3][3]int64{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}},
}

// Form is [leaf.Witness.Form]. The limits on a witness rule out overflow.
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
	for i, cut := range w.Cuts {
		form, weight := coefficients[cut.Family], w.Weights[i]
		constant += weight * form.constant
		for a, first := range cut.Sums {
			for _, u := range w.Sums[first] {
				m[u][u] += weight * form.linear[a]
				for b, second := range cut.Sums {
					for _, v := range w.Sums[second] {
						m[u][v] += weight * form.product[a][b]
					}
				}
			}
		}
	}
	return m, constant, ctx.Err()
}
