package lange

import "slices"

// sumCuts states (6.33), in the form (7.31).
//
// With v given, let w[l] be the least of B̂[k][l] − v[k] over k ≠ l. Then
// Y[i][j] ≥ (Xv)[i] + (Xw)[j] for i ≠ j. An upper bound is the same for −Y and −v.
func (b *builder) sumCuts(bound SumBound) {
	sign := one
	if bound.Upper {
		sign = one.Neg()
	}
	given := numbers(bound.Rows)
	v := vector(b.n, func(k int) number { return sign.Mul(given[k]) })
	w := vector(b.n, func(l int) number {
		return slices.MinFunc(without(vector(b.n, func(k int) number { return sign.Mul(b.y.data[k][l]).Sub(v[k]) }), l), compare)
	})
	rows, columns := b.moved(v), b.moved(w)
	for i := range b.n {
		// Every new variable takes part in a cut, so that none is unbounded.
		if !bound.Symmetric || i < b.n-1 {
			rows[i] = b.form.above(rows[i])
		}
		if !bound.Symmetric || i > 0 {
			columns[i] = b.form.above(columns[i])
		}
	}
	for i := range b.n {
		for j := range b.n {
			if i < j || i > j && !bound.Symmetric {
				b.form.atLeastZero(combine([]number{sign, one.Neg(), one.Neg()}, []expr{b.y.at[i][j], rows[i], columns[j]}))
			}
		}
	}
}
