package lange

import (
	"github.com/surebound/surebound/qap"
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
	gains := append(numbers(c.Gains), zero)
	own, probes := b.dominate(c, m)
	var slack expr
	for l, p := range probes {
		if b.stopped() {
			return
		}
		slack = b.form.atLeastZero(sum(slack, constant(gains[l]), b.shortfall(c, m, p)))
		if l < c.Sharp {
			missed := constant(one).minus(sum(vector(l+1, func(j int) expr { return b.squareBound(p, own[j]) })...))
			b.form.atLeastZero(slack.minus(missed.times(gains[l].Sub(gains[l+1]))))
		}
	}
}

// squareCuts states (6.21) and (6.22), with the conditions of [builder.eigenCuts] for Y and a
// variable for each sᵢⱼ, which lies between (pᵢᵀXqⱼ)² and its upper bound.
//
// The equations are inequalities here: no line of S sums to more than 1, and
// pᵢᵀ(Y − βU)pᵢ ≤ Σⱼ gⱼsᵢⱼ. With n − 1 positive gains the trace of Y makes them tight, up to the margins.
func (b *builder) squareCuts(c EigenCuts) {
	own, probes := b.dominate(c, b.y)
	// With any k, z² ≤ s says that ‖(2kz, s − k²)‖ ≤ s + k². This k² is near a usual s.
	k := sdp.Float(0.25)
	s := square(len(own), func(i, j int) expr {
		if b.stopped() {
			return expr{}
		}
		z := b.bilinear(probes[i], own[j])
		v := b.form.nonnegative(one, func(at point) number { return z.value(at).Mul(z.value(at)) })
		b.form.normAtMost([]expr{z.times(k.Mul(two)), v.minus(constant(k.Mul(k)))}, v.plus(constant(k.Mul(k))))
		b.form.atLeastZero(b.squareBound(probes[i], own[j]).minus(v))
		return v
	})
	for i, p := range probes {
		b.form.atLeastZero(constant(one).minus(sum(s[i]...)))
		b.form.atLeastZero(constant(one).minus(sum(vector(len(s), func(j int) expr { return s[j][i] })...)))
		b.form.atLeastZero(combine(numbers(c.Gains), s[i]).plus(b.shortfall(c, b.y, p)))
	}
}

// dominate states the three conditions for the data of m, and returns the qⱼ and the pᵢ.
func (b *builder) dominate(c EigenCuts, m matrix) (own, probes [][]number) {
	base, gains := multipleOfU(b.n, sdp.Float(c.Base)), numbers(c.Gains)
	own, probes = b.contraction(c.Own), b.contraction(c.Probes)
	b.conditions.semidefinite(b.n-1, func(i, j int) expr {
		v := base[i][j].Sub(m.data[i][j])
		for t, q := range own {
			v = v.Add(gains[t].Mul(q[i].Mul(q[j])))
		}
		return constant(v)
	})
	return own, probes
}

// shortfall lifts to pᵀ(βU − XNXᵀ)p, for a balanced p and the data N of m.
func (b *builder) shortfall(c EigenCuts, m matrix, p []number) expr {
	// A balanced matrix has the same quadratic form at p and at p − p[last]·e.
	last := b.n - 1
	shifted := vector(last, func(i int) number { return p[i].Sub(p[last]) })
	weights, entries := []number{sdp.Float(c.Base).Mul(whole(b.n))}, []expr{constant(inner(p, p))}
	for i := range last {
		for j := i; j < last; j++ {
			weights, entries = append(weights, shifted[i].Mul(shifted[j]).Mul(kronecker(i, j).Sub(two))), append(entries, m.at[i][j])
		}
	}
	return combine(weights, entries)
}

// bilinear returns pᵀXq.
func (b *builder) bilinear(p, q []number) expr { return combine(p, b.moved(q)) }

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

// squareBound lifts to at least z², where z = pᵀXq for balanced p and q.
//
// z averages 0 over the permutations, so it lies between some low ≤ 0 ≤ high. Then z² is at
// most the chord (6.23), and at most the larger of high·z and low·z.
//
// With a = |p|ᵀX|q|, z − a is twice the sum of the negative products, and z + a of the
// positive ones. Both sums are supermodular, so like z they are largest with p and
// q in the same order, and least in opposite orders. So z − a ≤ below ≤ 0 ≤ above ≤ z + a.
// If z ≥ 0 then z² ≤ high·(a + below), and otherwise z² ≤ −low·(a − above), which gives (6.25).
// For (6.26), let m and r be the middle and the radius of the range. Then
// high·z = mz + ra + r(z − a) and low·z = mz + ra − r(z + a).
func (b *builder) squareBound(p, q []number) expr {
	magnitudes := func(v []number) []number { return vector(b.n, func(i int) number { return abs(v[i]) }) }
	rising, along, against := sorted(p), sorted(q), reversed(sorted(q))
	high, low := inner(rising, along), inner(rising, against)
	below, above := high.Sub(inner(magnitudes(rising), magnitudes(along))), low.Add(inner(magnitudes(rising), magnitudes(against)))
	largest, radius := greater(high, low.Neg()), high.Sub(low).Mul(half)
	switch b.in.SquareBound {
	case qap.ConstantBound:
		return constant(largest.Mul(largest))
	case qap.ChordBound:
		return b.bilinear(p, q).times(high.Add(low)).minus(constant(high.Mul(low)))
	case qap.EntrywiseBound:
		a := b.bilinear(magnitudes(p), magnitudes(q))
		return combine([]number{low.Add(radius), radius, radius}, []expr{b.bilinear(p, q), a, constant(greater(below, above.Neg()))})
	}
	return b.bilinear(magnitudes(p), magnitudes(q)).times(largest).plus(constant(greater(high.Mul(below), low.Mul(above))))
}
