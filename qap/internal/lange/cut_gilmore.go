package lange

import "slices"

// gilmoreCuts states the cuts of section 6.1.1, for the matrices F = Flows and
// N[k][l] = B̂[k][l] + Offsets[l], both without their diagonals.
//
// Facility i at location k has the cost Σⱼ F[i][j]·N[k][p(j)] ≥ L[i][k]. Let
// S[i][k] lift to the excess if i is at k, and to 0 otherwise. A row of S sums to
// an affine function of X and Y, which is therefore nonnegative (6.8). Vector
// lifting has each S[i][k] itself (6.9). The Xia-Yuan cuts (6.5) make S a variable.
func (b *builder) gilmoreCuts() {
	n, offsets := b.n, numbers(b.in.Offsets)
	flows := vector(n, func(i int) []number { return numbers(b.in.Flows[i*n:][:n]) })
	distances := square(n, func(k, l int) number { return b.y.data[k][l].Add(offsets[l]) })
	for i := range n {
		flows[i][i], distances[i][i] = zero, zero
	}
	least, moved := leastProducts(flows, distances), b.moved(offsets)
	for i := range n {
		if b.stopped() {
			return
		}
		excess := combine(flows[i], b.y.at[i]).plus(combine(flows[i], moved)).minus(combine(least[i], b.x[i]))
		if b.product == nil && !b.in.XiaYuan {
			b.form.atLeastZero(excess)
			continue
		}
		bound := b.form.size(excess)
		row := vector(n, func(k int) (s expr) {
			cost := b.partners(flows, distances, i, k)
			over := cost.minus(constant(least[i][k]))
			if b.product != nil {
				s = b.form.atLeastZero(b.product(b.x[i][k], over))
			} else {
				s = b.form.nonnegative(bound, func(at point) number { return assigned(i, k)(at).Mul(over.value(at)) })
			}
			if b.in.XiaYuan {
				// If i is at k this reads 0 ≥ 0, and otherwise most ≥ cost.
				most := mostElsewhere(flows[i], distances[k], i, k)
				b.form.atLeastZero(s.minus(cost).plus(constant(most)).plus(b.x[i][k].times(least[i][k].Sub(most))))
			}
			return s
		})
		if b.product == nil {
			b.form.atLeastZero(excess.minus(sum(row...)))
		}
	}
}

// mostElsewhere returns at least the largest Σⱼ u[j]·v[p(j)] with p(i) ≠ k (6.5d).
//
// The largest of all pairs u and v in the same order. If that can pair u[i] with
// v[k] at a rank t, a permutation that does not must take some rank across the gap
// below t or across that above it, and loses at least the product of the steps of
// u and v there.
func mostElsewhere(u, v []number, i, k int) number {
	rank := func(row []number, x number) int {
		return slices.IndexFunc(row, x.Equal)
	}
	us, vs := sorted(u), sorted(v)
	most, t := inner(us, vs), rank(us, u[i])
	if t != rank(vs, v[k]) {
		return most
	}
	loss := func(r int) number { return us[r+1].Sub(us[r]).Mul(vs[r+1].Sub(vs[r])) }
	return most.Sub(lesser(loss(max(t-1, 0)), loss(min(t, len(u)-2))))
}
