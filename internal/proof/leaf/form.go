package leaf

import "github.com/surebound/surebound/internal/num/dense"

// Form returns a symmetric matrix M and a constant such that xᵀMx + constant ≥ 0
// at every solution, for a witness that [Decode] returned. They are integers of
// magnitude below 2⁵¹, in the witness's unit.
//
// A cut is nonnegative at the eight points of {0, 1}³, and a sum that is 0 or 1
// has variables with xᵤ = xᵤ². Nothing is rounded. By the Cauchy-Schwarz inequality
// no partial sum of RᵀR is beyond Limit, and a cut adds at most 12 times its weight to an entry.
func (w *Witness) Form(order int) (m dense.Matrix, constant float64) {
	if len(w.Factor)+len(w.Cuts) == 0 { // all rows can be the same one
		return dense.Matrix{Rows: order, Cols: order, Data: make([]float64, order)}, 0
	}
	m = dense.New(order, order)
	if len(w.Factor) > 0 {
		r := dense.New(len(w.Factor), order)
		for i, row := range w.Factor {
			to := r.Row(i)
			for j, v := range row {
				to[j] = float64(v)
			}
		}
		dense.Gram(m, r)
		m.MirrorUpper()
	}
	linear, products := make([]int64, len(w.Sums)), map[[2]int]int64{}
	for i, cut := range w.Cuts {
		weight, a, b, c := w.Weights[i], cut.Sums[0], cut.Sums[1], cut.Sums[2]
		products[[2]int{b, c}] += weight
		if cut.Family == Perimeter {
			constant += float64(2 * weight)
			linear[b] -= weight
			linear[c] -= weight
			weight = -weight
		}
		linear[a] += weight
		products[[2]int{a, b}] -= weight
		products[[2]int{a, c}] -= weight
	}
	for a, weight := range linear {
		for _, u := range w.Sums[a] {
			m.Row(u)[u] += float64(2 * weight)
		}
	}
	for pair, weight := range products {
		for _, u := range w.Sums[pair[0]] {
			for _, v := range w.Sums[pair[1]] {
				m.Row(u)[v] += float64(weight)
				m.Row(v)[u] += float64(weight)
			}
		}
	}
	return m, constant
}
