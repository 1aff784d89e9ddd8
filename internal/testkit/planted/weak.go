package planted

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/sdp"
)

// Weak describes a weakly infeasible standard side: no X is feasible, but some come
// arbitrarily close, so no ray proves it. The construction is that of M. Liu and
// G. Pataki, Exact duals and short certificates of infeasibility and weak
// infeasibility in conic linear programming (2018).
type Weak struct {
	Seed             uint64
	Order, Equations int
	// Depth is the number of equations in the staircase that ends in a contradiction.
	// It lies between 2 and the smaller of Equations and Order − 2.
	Depth int
	// Sparse leaves most of the staircase's arbitrary entries zero, which slows the
	// convergence of a solver to the exposing vectors.
	Sparse bool
	// Unimodular hides the staircase by elementary integer operations, whose product
	// is badly conditioned, and not by dense matrices with entries from −2 to 2.
	Unimodular bool
}

// WeakFamily returns a member of a family that varies every field of Weak.
func WeakFamily(seed uint64) Weak {
	w := Weak{Seed: seed, Order: 10 << (seed & 1), Equations: 10 << (seed >> 1 & 1), Unimodular: seed>>2&1 == 1, Sparse: seed%3 == 2}
	w.Depth = 2 + int(seed%5)
	return w
}

// Problem returns the problem, whose objective is the trace.
//
// With disjoint sets of rows P₁, P₂, … and Q₁, Q₂, …, matrix Aᵢ is the identity on Pᵢ,
// arbitrary in the rows of earlier sets P, and zero elsewhere; Yⱼ is the same on the
// sets Q. The right sides 0, …, 0, −2 make the first Depth equations contradictory.
// The last Y solves the equations and the others solve them with a zero right side,
// so adding large multiples of those brings it as near to the cone as one likes.
func (w Weak) Problem() *sdp.Problem {
	random, n := rand.New(rand.NewPCG(w.Seed, 11)), w.Order
	sizes := slices.Repeat([]int{1}, w.Depth+min(2+random.IntN(2), n-w.Depth)) // of the sets P, and then Q
	spare := n - len(sizes)
	for range 2 * len(sizes) {
		if k := random.IntN(len(sizes)); spare > 0 {
			sizes[k], spare = sizes[k]+1, spare-1
		}
	}
	a, p := w.staircase(random, sizes[:w.Depth], func(i int) int { return i })
	y, q := w.staircase(random, sizes[w.Depth:], func(i int) int { return n - 1 - i })
	last := len(y) - 1
	for i := 1; i < len(a); i++ {
		for j := 1; j <= last; j++ {
			setBoth(y[j], p[i-1], q[j-1], 1)
		}
	}
	for i := 1; i < len(a); i++ {
		for j := 1; j <= last; j++ { // entry (p, q) is zero in the earlier Y
			excess := inner(a[i], y[j]) / 2
			if i == len(a)-1 && j == last {
				excess++
			}
			setBoth(a[i], p[i-1], q[j-1], a[i].At(p[i-1], q[j-1])-excess)
		}
	}
	for len(a) < w.Equations {
		extra := mat.NewDense(n, n, nil)
		for i := range n {
			for j := range i + 1 {
				setBoth(extra, i, j, float64(random.IntN(11)-5))
			}
		}
		for j := range last {
			extra.Set(q[j], q[j], extra.At(q[j], q[j])-inner(extra, y[j]))
		}
		a = append(a, extra)
	}
	return w.hide(random, a, y[last])
}

// staircase returns the matrices for sets of the given sizes, and a row of each set.
func (w Weak) staircase(random *rand.Rand, sizes []int, row func(int) int) (matrices []*mat.Dense, members []int) {
	first := 0
	for _, size := range sizes {
		m := mat.NewDense(w.Order, w.Order, nil)
		for i := range first {
			for j := i; j < w.Order; j++ {
				if !w.Sparse || random.IntN(w.Order) == 0 {
					setBoth(m, row(i), row(j), float64(random.IntN(5)-2))
				}
			}
		}
		for i := first; i < first+size; i++ {
			m.Set(row(i), row(i), 1)
		}
		matrices, members, first = append(matrices, m), append(members, row(first)), first+size
	}
	return matrices, members
}

// hide changes the basis, mixes the equations, and gives them the right sides that solution meets.
func (w Weak) hide(random *rand.Rand, a []*mat.Dense, solution *mat.Dense) *sdp.Problem {
	n := w.Order
	basis, mix := w.invertible(random, n), w.invertible(random, len(a))
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}}
	for i := range n {
		p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: i, Value: sdp.Float(1)})
	}
	for i := range a {
		var term, hidden mat.Dense
		sum := mat.NewDense(n, n, nil)
		for k := range a {
			term.Scale(mix.At(i, k), a[k])
			sum.Add(sum, &term)
		}
		hidden.Product(basis.T(), sum, basis)
		row := sdp.Constraint{RHS: sdp.Float(inner(sum, solution))}
		for k := range n * n {
			if k/n <= k%n {
				row.Entries = append(row.Entries, sdp.Entry{Row: k / n, Col: k % n, Value: sdp.Float(hidden.At(k/n, k%n))})
			}
		}
		row.Entries = sdp.Canonical(row.Entries)
		p.Constraints = append(p.Constraints, row)
	}
	return p
}

// invertible returns an integer matrix, small enough for exact products in binary64.
func (w Weak) invertible(random *rand.Rand, n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	if !w.Unimodular {
		for mat.Cond(m, 1) > 1e6 || mat.Norm(m, 1) == 0 {
			m.Apply(func(int, int, float64) float64 { return float64(random.IntN(5) - 2) }, m)
		}
		return m
	}
	for i, j := range random.Perm(n) {
		m.Set(i, j, 1)
	}
	for range 4 * n {
		i, factor := random.IntN(n), float64(random.IntN(5)-2)
		j := (i + 1 + random.IntN(n-1)) % n
		for k := range n {
			m.Set(i, k, m.At(i, k)+factor*m.At(j, k))
		}
	}
	return m
}

func setBoth(m *mat.Dense, i, j int, value float64) {
	m.Set(i, j, value)
	m.Set(j, i, value)
}

func inner(a, b *mat.Dense) float64 {
	var product mat.Dense
	product.MulElem(a, b)
	return mat.Sum(&product)
}
