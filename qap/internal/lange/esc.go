package lange

import "slices"

// eigenspaceClusters is (5.11), in the standard form. There is a block for each of
// Values, and Y is the sum of their matrices with those weights. The first Groups
// of them are projections, which sum to the identity, so the last of these is not
// among the parameters. At most two more are the residuals.
func (b *builder) eigenspaceClusters() {
	clusters, weights := b.in.Groups, numbers(b.in.Values)
	if clusters < 1 || clusters > b.n || len(weights) < clusters || len(weights) > clusters+2 {
		b.fail(errShape)
		return
	}
	f := &standard{}
	b.form = f
	b.doublyStochastic()
	unit := b.unit()
	rest := matrix{data: unit.data}
	var ms []matrix
	for t := range weights {
		m := rest
		if t != clusters-1 {
			m = matrix{data: b.nextMatrix()}
			rest = rest.minus(m)
		}
		if m.at = b.cluster(f, m.data); b.stopped() {
			return
		}
		ms = append(ms, m)
	}
	// The blocks' own equations imply those of the diagonal and of entry (0, 1).
	for j := 2; j < b.n-1; j++ {
		for i := range j {
			f.equal(sum(vector(clusters, func(t int) expr { return ms[t].at[i][j] })...), unit.at[i][j])
		}
	}
	y := mix(weights, ms...)
	b.setY(y.data, func(i, j int) expr { return y.at[i][j] })
}

// cluster states the block for a matrix M, and returns the leading part of its Y₀₀.
//
// The diagonal of Y₀₀ is X·diag(M), whose last entry is the sum of the leading part.
// It is nonnegative, so the block's trace is at most that of I plus that of M.
func (b *builder) cluster(f *standard, data [][]number) [][]expr {
	k := b.newBlock(data)
	r, last := len(k.columns), b.n-1
	v := f.semidefinite(k.order(), whole(r).Add(total(diagonal(data))), k.lift)
	for row := range r {
		for col := row; col < k.order(); col++ {
			f.equal(v[row][col], k.border(b.x, row, col))
		}
	}
	leading, own := square(last, func(i, j int) expr { return v[r+i][r+j] }), b.moved(diagonal(data))
	for i := range last {
		f.equal(leading[i][i], own[i])
	}
	f.equal(sum(slices.Concat(leading...)...), own[last])
	return leading
}
