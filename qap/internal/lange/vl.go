package lange

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

// vectorLifting is (4.29) on its minimal face, in the standard form. The variable
// R lifts to zzᵀ, where z is 1 followed by the leading part of X. The one matrix
// is B̂, which only the cuts need.
//
// The equations say that R₀₀ = 1, that the diagonal is the first row, and that two
// entries of one row or column of X have the product 0. Those left out follow from
// the rest. In a row of the leading part with the sum s, 0 ≤ (1 − s)² lifts to
// 1 − s, so the trace of R is at most n.
func (b *builder) vectorLifting() {
	f, last := &standard{}, b.n-1
	b.form = f
	z := func(at point, a int) number {
		if a == 0 {
			return one
		}
		return assigned((a-1)/last, (a-1)%last)(at)
	}
	shape := sdp.Block{Cone: sdp.PSD, Size: 1 + last*last}
	r := f.semidefinite(shape.Size, whole(b.n), func(u, v int) lift {
		return func(at point) number { return z(at, u).Mul(z(at, v)) }
	})
	b.setX(func(i, k int) expr { return r[0][1+i*last+k] }, unchanged)
	// R holds the first variables, so entry (u, v) is variable shape.Index(u, v), and z[u] is variable u.
	b.product = func(e, g expr) expr {
		terms := make([]term, 0, len(e.terms)*len(g.terms))
		for _, s := range e.terms {
			for _, t := range g.terms {
				terms = append(terms, term{shape.Index(min(s.variable, t.variable), max(s.variable, t.variable)), s.weight.Mul(t.weight)})
			}
		}
		return sum(expr{terms: merge(terms)}, e.times(g.constant), expr{terms: g.terms}.times(e.constant))
	}

	f.equal(r[0][0], constant(one))
	for a := 1; a < shape.Size; a++ {
		f.equal(r[a][a], r[0][a])
	}
	for i := range b.n {
		for l := range last {
			for k := range l {
				f.equal(b.product(b.x[i][k], b.x[i][l]), expr{})
				if i < last || l > 1 {
					f.equal(b.product(b.x[k][i], b.x[l][i]), expr{})
				}
			}
		}
	}

	if data := b.nextMatrix(); b.in.present() && !b.stopped() {
		rows := vector(b.n, func(k int) []expr { return b.moved(data[k]) })
		b.setY(data, func(i, j int) expr {
			return sum(vector(b.n, func(k int) expr { return b.product(b.x[i][k], rows[k][j]) })...)
		})
	}
}

// partners returns Σ a[i][j]·m[k][l]·X[j][l] over j ≠ i and l ≠ k: what facility i
// costs with all the others, if it is at location k.
func (b *builder) partners(a, m [][]number, i, k int) expr {
	var weights []number
	var xs []expr
	for j := range b.n {
		for l := range b.n {
			if j != i && l != k {
				weights, xs = append(weights, a[i][j].Mul(m[k][l])), append(xs, b.x[j][l])
			}
		}
	}
	return combine(weights, xs)
}

// liftedCost lifts to the quadratic part of the cost, for any A and B.
func (b *builder) liftedCost() expr {
	return sum(slices.Concat(square(b.n, func(i, k int) expr {
		if b.stopped() {
			return expr{}
		}
		return b.product(b.x[i][k], b.partners(b.data.A, b.data.B, i, k))
	})...)...)
}
