package exact

import (
	"math/big"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// instance is scaled to integers, so that its costs are unit times those of the
// original. The diagonals of a and b are moved into the linear costs.
type instance struct {
	*qap.Instance
	n            int
	a, b, linear matrix
	unit         *big.Int
}

func newInstance(original *qap.Instance) *instance {
	n := original.Size()
	a, unitA := cleared(n, original.A)
	b, unitB := cleared(n, original.B)
	c, unitC := cleared(n, original.C)
	unitAB := mul(unitA, unitB)
	a = square(n, func(i, j int) *big.Int { return mul(a[i][j], unitC) })
	linear := square(n, func(i, k int) *big.Int { return add(mul(a[i][i], b[k][k]), mul(c[i][k], unitAB)) })
	for i := range n {
		a[i][i], b[i][i] = new(big.Int), new(big.Int)
	}
	return &instance{original, n, a, b, linear, mul(unitAB, unitC)}
}

// cleared returns a matrix times the least common denominator of its entries, and that.
func cleared(n int, m func(i, j int) sdp.Number) (matrix, *big.Int) {
	common := whole(1)
	for k := range n * n {
		d := m(k/n, k%n).Rat().Denom()
		common.Mul(common, new(big.Int).Quo(d, new(big.Int).GCD(nil, nil, common, d)))
	}
	return square(n, func(i, j int) *big.Int {
		x := m(i, j).Rat()
		return mul(x.Num(), new(big.Int).Quo(common, x.Denom()))
	}), common
}

// allows reports whether p is a permutation that obeys the restrictions.
func (q *instance) allows(p []int) bool {
	used := map[int]bool{}
	for _, k := range p {
		if k >= 0 && k < q.n {
			used[k] = true
		}
	}
	if len(p) != q.n || len(used) != q.n {
		return false
	}
	for _, r := range q.Restrictions() {
		if (p[r.Facility] == r.Location) == r.Forbid {
			return false
		}
	}
	return true
}

func (q *instance) cost(p []int) *big.Int {
	total := new(big.Int)
	for i, k := range p {
		total.Add(total, q.linear[i][k])
		for j, l := range p {
			total.Add(total, mul(q.a[i][j], q.b[k][l]))
		}
	}
	return total
}

// pairCost returns twice the entry of L for pairs that do not conflict.
func (q *instance) pairCost(u, v qap.Pair) *big.Int {
	i, k, j, l := u.Facility, u.Location, v.Facility, v.Location
	if u == v {
		return add(q.linear[i][k], q.linear[i][k])
	}
	return add(mul(q.a[i][j], q.b[k][l]), mul(q.a[j][i], q.b[l][k]))
}

// lattice returns integers such that every cost is origin plus a multiple of step.
//
// A constant added off the diagonal of a or b, or to a row or a column of the
// linear costs, moves all costs alike. If one matrix is symmetric, the other
// counts only through its sum with its transpose, over each two facilities once.
func (q *instance) lattice() (origin, step *big.Int) {
	a, b := q.a, q.b
	if b.symmetric() {
		a = a.folded(add)
	} else if a.symmetric() {
		b = b.folded(add)
	}
	step = mul(a.spacing(), b.spacing())
	identity := make([]int, q.n)
	for i, row := range q.linear {
		identity[i] = i
		for k, c := range row {
			step.GCD(nil, nil, step, sub(add(c, q.linear[0][0]), add(row[0], q.linear[0][k])))
		}
	}
	return q.cost(identity), step
}

func (m matrix) symmetric() bool {
	for i := range m {
		for j := range i {
			if m[i][j].Cmp(m[j][i]) != 0 {
				return false
			}
		}
	}
	return true
}

// folded returns M + Mᵀ or M − Mᵀ.
func (m matrix) folded(combine func(x, y *big.Int) *big.Int) matrix {
	return square(len(m), func(i, j int) *big.Int { return combine(m[i][j], m[j][i]) })
}

// spacing returns the greatest common divisor of the differences off the diagonal.
func (m matrix) spacing() *big.Int {
	divisor := new(big.Int)
	for i := range m {
		for j := range m {
			if i != j {
				divisor.GCD(nil, nil, divisor, sub(m[i][j], m[0][1]))
			}
		}
	}
	return divisor
}
