package lange

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

// eigenCuts states the cuts of section 6.1.2 for one end of the spectrum: that the
// first l probes pᵢ see no more of m than its l largest eigenvalues.
//
// The conditions are N ⪯ βU + Σ gⱼqⱼqⱼᵀ for the data N of m, Σ pᵢpᵢᵀ ⪯ I and
// Σ qⱼqⱼᵀ ⪯ I. By the last two, sᵢⱼ = (pᵢᵀXqⱼ)² has row and column sums of at most
// 1. Let t be its sum over i, j ≤ l. As the gains do not increase,
//
//	Σ_{i≤l} pᵢᵀ(XNXᵀ − βU)pᵢ ≤ Σ_{i≤l} Σⱼ gⱼsᵢⱼ ≤ Σ_{j≤l} gⱼ − (gₗ − gₗ₊₁)(l − t).
//
// Here l − t ≥ 0 gives (6.17), and l − t ≥ 1 − Σ_{j≤l} sₗⱼ gives (6.27), corrected.
func (b *builder) eigenCuts(c EigenCuts, m matrix) {
	last, base, gains := b.n-1, multipleOfU(b.n, sdp.Float(c.Base)), append(numbers(c.Gains), zero)
	own, probes := b.contraction(c.Own), b.contraction(c.Probes)
	b.conditions.semidefinite(last, func(i, j int) expr {
		v := base[i][j].Sub(m.data[i][j])
		for t, q := range own {
			v = v.Add(gains[t].Mul(q[i].Mul(q[j])))
		}
		return constant(v)
	})
	var slack expr
	for l, p := range probes {
		if b.stopped() {
			return
		}
		// A balanced matrix has the same quadratic form at p and at p − p[last]·e.
		shifted := vector(last, func(i int) number { return p[i].Sub(p[last]) })
		weights, entries := []number{one}, []expr{slack}
		for i := range last {
			for j := i; j < last; j++ {
				weights, entries = append(weights, shifted[i].Mul(shifted[j]).Mul(kronecker(i, j).Sub(two))), append(entries, m.at[i][j])
			}
		}
		slack = combine(weights, entries)
		slack.constant = slack.constant.Add(gains[l]).Add(sdp.Float(c.Base).Mul(whole(b.n)).Mul(inner(p, p)))
		if slack = b.form.atLeastZero(slack); l < c.Sharp {
			missed := constant(one).minus(sum(vector(l+1, func(j int) expr { return b.squareBound(p, own[j]) })...))
			b.form.atLeastZero(slack.minus(missed.times(gains[l].Sub(gains[l+1]))))
		}
	}
}

// contraction returns the balanced vectors with the given leading parts, as the
// rows of V, and states the condition [I V; Vᵀ I] ⪰ 0, which says that ‖V‖₂ ≤ 1.
func (b *builder) contraction(leading [][]float64) [][]number {
	r := len(leading)
	v := vector(r, func(t int) []number { return balanced(numbers(leading[t])) })
	b.conditions.semidefinite(r+b.n, func(i, j int) expr {
		if i < r && j >= r {
			return constant(v[i][j-r])
		}
		return constant(kronecker(i, j))
	})
	return v
}

// squareBound lifts to at least z², where z = pᵀXq for balanced p and q (6.25).
//
// z averages 0 over the permutations, so it lies between some low ≤ 0 ≤ high. With
// a = |p|ᵀX|q|, z − a is twice the sum of the negative products, and z + a of the
// positive ones. Both sums are supermodular, so like z they are largest with p and
// q in the same order, and least in opposite orders. If z ≥ 0 then
// z² ≤ high·(a + max(z − a)), and otherwise z² ≤ −low·(a − min(z + a)).
func (b *builder) squareBound(p, q []number) expr {
	magnitudes := func(v []number) []number { return vector(b.n, func(i int) number { return abs(v[i]) }) }
	rising, along, against := sorted(p), sorted(q), reversed(sorted(q))
	high, low := inner(rising, along), inner(rising, against)
	offset := greater(
		high.Mul(high.Sub(inner(magnitudes(rising), magnitudes(along)))),
		low.Mul(low.Add(inner(magnitudes(rising), magnitudes(against)))),
	)
	a := combine(magnitudes(p), b.moved(magnitudes(q)))
	return a.times(slices.MaxFunc([]number{high, low.Neg()}, compare)).plus(constant(offset))
}
