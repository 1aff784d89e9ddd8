package dense

import (
	"cmp"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
)

const (
	epsilon = 0x1p-53
	// leafOrder is the largest tridiagonal matrix that is not divided.
	leafOrder = 16
)

// tridiagonal is a diagonal block of a symmetric tridiagonal matrix of norm
// about 1 to n, on its way to being diagonalised.
type tridiagonal struct {
	d, e           []float64 // e[i] joins i and i+1; the last is not used
	vectors, spare Matrix    // vectors starts as zero
}

func (t tridiagonal) block(lo, hi int) tridiagonal {
	n := hi - lo
	return tridiagonal{t.d[lo:hi], t.e[lo:hi], t.vectors.Slice(lo, lo, n, n), t.spare.Slice(lo, lo, n, n)}
}

// solve sets d to the eigenvalues, ascending, and the first rows of vectors to
// the eigenvectors in the range that choose picks, or to all if it is nil.
// choose may change the values. This is Cuppen's divide and conquer.
func (t tridiagonal) solve(choose func(sorted []float64) (lo, hi int)) bool {
	n := len(t.d)
	if n <= leafOrder {
		return t.solveLeaf(choose)
	}
	h := n / 2
	coupling := t.e[h-1]
	t.d[h-1] -= math.Abs(coupling)
	t.d[h] -= math.Abs(coupling)
	halves := [2]tridiagonal{t.block(0, h), t.block(h, n)}
	var ok [2]bool
	solveHalf := func(i int) { ok[i] = halves[i].solve(nil) }
	if n >= 64 && (n <= 512 || parallel.Threads() == 2) {
		parallel.For(2, solveHalf)
	} else { // the merges below share their work better
		solveHalf(0)
		solveHalf(1)
	}
	if !ok[0] || !ok[1] {
		return false
	}
	t.merge(h, coupling, choose)
	return true
}

func (t tridiagonal) solveLeaf(choose func([]float64) (lo, hi int)) bool {
	for i := range t.d {
		t.spare.Row(i)[i] = 1
		clear(t.spare.Row(i)[:i])
		clear(t.spare.Row(i)[i+1:])
	}
	if !implicitQL(t.d, t.e, t.spare) {
		return false
	}
	for i, from := range t.sortValues(choose) {
		copy(t.vectors.Row(i), t.spare.Row(from))
	}
	return true
}

// sortValues sorts d and returns the former places of the chosen values.
func (t tridiagonal) sortValues(choose func([]float64) (lo, hi int)) []int {
	order := ascending(t.d)
	unsorted := slices.Clone(t.d)
	for i, from := range order {
		t.d[i] = unsorted[from]
	}
	if choose == nil {
		return order
	}
	lo, hi := choose(t.d)
	return order[lo:hi]
}

// ascending returns the indices of x in the order of its values, ties kept in place.
func ascending(x []float64) []int {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(x[i], x[j]) })
	return order
}

// implicitQL diagonalises a tridiagonal block by shifted QL steps, and applies
// the rotations to the rows of z, which may be empty.
func implicitQL(d, e []float64, z Matrix) bool {
	n := len(d)
	steps := 0 // a graded matrix may spend most of them on its first eigenvalue
	for l := range n {
		for ; ; steps++ {
			m := l
			for m < n-1 && math.Abs(e[m]) > epsilon*max(math.Abs(d[m])+math.Abs(d[m+1]), 0x1p-4) {
				m++
			}
			if m == l {
				break
			}
			if steps > 30*n {
				return false
			}
			stepQL(d, e, l, m, z)
		}
	}
	return true
}

// stepQL chases one bulge from row m up to row l, with Wilkinson's shift.
func stepQL(d, e []float64, l, m int, z Matrix) {
	g := (d[l+1] - d[l]) / (2 * e[l])
	g = d[m] - d[l] + e[l]/(g+math.Copysign(math.Sqrt(g*g+1), g))
	s, c, p := 1.0, 1.0, 0.0
	for i := m - 1; i >= l; i-- {
		f, b := s*e[i], c*e[i]
		r := math.Sqrt(f*f + g*g)
		e[i+1] = r
		if r < negligible { // the matrix has split here
			d[i+1] -= p
			e[m] = 0
			return
		}
		s, c = f/r, g/r
		g = d[i+1] - p
		r = (d[i]-g)*s + 2*c*b
		p = s * r
		d[i+1] = g + p
		g = c*r - b
		if z.Rows > 0 {
			rotate(z.Row(i), z.Row(i+1), c, -s)
		}
	}
	d[l] -= p
	e[l], e[m] = g, 0
}

// rotate sets x, y = cx + sy, cy − sx.
func rotate(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for j, v := range x {
		x[j], y[j] = c*v+s*y[j], c*y[j]-s*v
	}
}
