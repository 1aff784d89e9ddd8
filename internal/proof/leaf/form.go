package leaf

import "github.com/surebound/surebound/internal/num/dense"

// Form returns a symmetric matrix M and a constant such that xᵀMx + constant ≥ 0
// at every solution, for a witness that [Decode] returned, and that is not fine. They are integers of
// magnitude below 2⁵¹, in the witness's unit.
//
// With signs bᵢ that sum to B, twice a cut is (B² − 1)/4 + Σ (1 − Bbᵢ)sᵢ + Σ bᵢbⱼsᵢsⱼ over i ≠ j, and
// its variables have xᵤ = xᵤ². Nothing is rounded. By the Cauchy-Schwarz inequality no partial
// sum of RᵀR is beyond Limit, and a cut adds at most twice its load times its weight to an entry.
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
	addProduct := func(a, b int, weight int64) {
		for _, u := range w.Sums[a] {
			for _, v := range w.Sums[b] {
				m.Row(u)[v] += float64(weight)
				m.Row(v)[u] += float64(weight)
			}
		}
	}
	linear, long := make([]int64, len(w.Sums)), map[[2]int]int64{} // products of long sums are gathered first
	for k, cut := range w.Cuts {
		weight, total := w.Weights[k], len(cut.Plus)-len(cut.Minus)
		constant += float64(weight * int64((total*total-1)/4))
		for i := range cut.Terms() {
			a, first := cut.Term(i)
			linear[a] += weight * int64(1-total*first)
			for j := range i {
				if b, second := cut.Term(j); len(w.Sums[a])*len(w.Sums[b]) > 1 {
					long[[2]int{a, b}] += weight * int64(first*second)
				} else {
					addProduct(a, b, weight*int64(first*second))
				}
			}
		}
	}
	for a, weight := range linear {
		for _, u := range w.Sums[a] {
			m.Row(u)[u] += float64(weight)
		}
	}
	for pair, weight := range long {
		addProduct(pair[0], pair[1], weight)
	}
	return m, constant
}
