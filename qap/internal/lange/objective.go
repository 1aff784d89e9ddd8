package lange

import (
	"errors"
	"slices"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// ErrAsymmetric reports an instance that only vector lifting can take.
var ErrAsymmetric = errors.New("both matrices are asymmetric, and this relaxation needs a symmetric one; use the relaxation dnn or vl")

// Oriented is an instance with its diagonals moved into the linear costs, and
// perhaps with facilities and locations exchanged, which inverts the permutations
// and keeps their costs.
type Oriented struct {
	A, B, Linear [][]sdp.Number
	Allowed      [][]bool
}

// Orient returns q in that form.
func Orient(q *qap.Instance, swap bool) *Oriented {
	n := q.Size()
	hollow := func(m func(i, j int) number) [][]number {
		return square(n, func(i, j int) number { return m(i, j).Mul(one.Sub(kronecker(i, j))) })
	}
	if swap {
		return &Oriented{
			hollow(q.B), hollow(q.A),
			square(n, func(k, i int) number { return q.Linear(i, k) }), square(n, func(k, i int) bool { return q.Allowed(i, k) }),
		}
	}
	return &Oriented{hollow(q.A), hollow(q.B), square(n, q.Linear), square(n, q.Allowed)}
}

// Symmetric returns the symmetric parts of A and B, and whether they give the same
// costs. They do if either matrix is symmetric, since a symmetric and a skew
// matrix have the inner product 0.
func (o *Oriented) Symmetric() (a, b [][]sdp.Number, same bool) {
	part := func(m [][]number) [][]number {
		s := symmetric(len(m), func(i, j int) number { return m[i][j].Add(m[j][i]).Mul(half) })
		same = same || slices.EqualFunc(slices.Concat(s...), slices.Concat(m...), number.Equal)
		return s
	}
	a, b = part(o.A), part(o.B)
	return a, b, same
}

// linearCost returns ⟨C, X⟩ for the linear costs plus extra. A pair that is not
// allowed is 0 in every lift, so the penalty changes nothing there.
func (b *builder) linearCost(extra func(i, k int) number) expr {
	return combine(slices.Concat(square(b.n, func(i, k int) number {
		c := b.data.Linear[i][k].Add(extra(i, k))
		if !b.data.Allowed[i][k] {
			c = c.Add(sdp.Float(b.in.Penalty))
		}
		return c
	})...), slices.Concat(b.x...))
}

// objective returns an expression that lifts to at most the cost, and a spread.
//
// Off the diagonal B = σB̂ + weᵀ + ewᵀ + R, which defines the remainder R (7.23). So
// the quadratic cost is σ⟨A, Y⟩ + 2(Ae)ᵀXw + ⟨A, XRXᵀ⟩, and the last term lies
// between ⟨L, X⟩ and ⟨H, X⟩ for the Gilmore-Lawler matrices L and H. The objective
// takes L. Any matrix between the two would add at most the spread.
func (b *builder) objective() (e expr, spread number) {
	if b.product != nil {
		return b.liftedCost().plus(b.linearCost(func(int, int) number { return zero })), zero
	}
	flow, distance, same := b.data.Symmetric()
	if !same {
		b.fail(ErrAsymmetric)
		return e, spread
	}
	scale, shift := sdp.Float(b.in.Scale), numbers(b.in.Shift)
	remainder := symmetric(b.n, func(k, l int) number {
		return distance[k][l].Sub(shift[k].Add(shift[l])).Sub(scale.Mul(b.y.data[k][l]))
	})
	low := leastProducts(flow, remainder)
	negatedHigh := leastProducts(flow, square(b.n, func(k, l int) number { return remainder[k][l].Neg() }))
	for i := range b.n {
		spread = spread.Sub(slices.MinFunc(vector(b.n, func(k int) number { return low[i][k].Add(negatedHigh[i][k]) }), compare))
	}
	sums := vector(b.n, func(i int) number { return total(flow[i]).Mul(two) })
	linear := b.linearCost(func(i, k int) number { return sums[i].Mul(shift[k]).Add(low[i][k]) })
	return combine(slices.Concat(flow...), slices.Concat(b.y.at...)).times(scale).plus(linear).plus(b.penalty), spread
}
