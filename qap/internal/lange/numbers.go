package lange

import (
	"math"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// A number is exact, and so is all arithmetic on it.
type number = sdp.Number

var (
	zero     number
	one, two = sdp.Float(1), sdp.Float(2)
	half     = sdp.Float(0.5)
)

func whole(k int) number { return sdp.Float(float64(k)) }

func compare(x, y number) int { return x.Sub(y).Sign() }

func greater(x, y number) number {
	if compare(x, y) < 0 {
		return y
	}
	return x
}

func lesser(x, y number) number { return greater(x.Neg(), y.Neg()).Neg() }
func abs(x number) number       { return greater(x, x.Neg()) }

// ceiling returns a whole number above |x|, whose binary64 value is within one
// unit in the last place.
func ceiling(x number) number { return sdp.Float(2 * max(1, math.Ceil(math.Abs(x.Float64())))) }

func numbers(xs []float64) []number {
	return vector(len(xs), func(i int) number { return sdp.Float(xs[i]) })
}

func total(xs []number) (sum number) {
	for _, x := range xs {
		sum = sum.Add(x)
	}
	return sum
}

func inner(x, y []number) (sum number) {
	for i := range x {
		sum = sum.Add(x[i].Mul(y[i]))
	}
	return sum
}

func sorted(xs []number) []number { return slices.SortedFunc(slices.Values(xs), compare) }

func reversed(xs []number) []number {
	return vector(len(xs), func(i int) number { return xs[len(xs)-1-i] })
}

func vector[T any](n int, at func(i int) T) []T {
	v := make([]T, n)
	for i := range v {
		v[i] = at(i)
	}
	return v
}

func square[T any](n int, at func(i, j int) T) [][]T {
	return vector(n, func(i int) []T { return vector(n, func(j int) T { return at(i, j) }) })
}

// symmetric calls at once for each i ≤ j, by rows.
func symmetric[T any](n int, at func(i, j int) T) [][]T {
	m := vector(n, func(int) []T { return make([]T, n) })
	for i := range n {
		for j := i; j < n; j++ {
			m[i][j] = at(i, j)
			m[j][i] = m[i][j]
		}
	}
	return m
}

// without returns a row less its entry i.
func without[T any](row []T, i int) []T { return slices.Concat(row[:i], row[i+1:]) }

func diagonal[T any](m [][]T) []T { return vector(len(m), func(i int) T { return m[i][i] }) }

// balanced returns the balanced vector with the given leading part.
func balanced(leading []number) []number { return append(slices.Clip(leading), total(leading).Neg()) }

// balancedMatrix returns the balanced matrix of order n whose leading part has the given upper triangle.
func balancedMatrix(n int, upper []float64) [][]number {
	triangle := sdp.Block{Cone: sdp.PSD, Size: n - 1}
	m := symmetric(n-1, func(i, j int) number { return sdp.Float(upper[triangle.Index(i, j)]) })
	for i := range m {
		m[i] = balanced(m[i])
	}
	return append(m, balanced(vector(n-1, func(i int) number { return m[i][n-1] })))
}

// multipleOfU returns c·U, which every permutation leaves as it is.
func multipleOfU(n int, c number) [][]number {
	return square(n, func(i, j int) number {
		if i == j {
			return c.Mul(whole(n - 1))
		}
		return c.Neg()
	})
}

// leastProducts returns at (i, k) the least value of Σⱼ a[i][j]·b[k][p(j)] over
// j ≠ i, among the permutations with p(i) = k: the product of the two rows,
// without their diagonal entries, in opposite orders (6.1b).
func leastProducts(a, b [][]number) [][]number {
	n := len(a)
	ascending := vector(n, func(i int) []number { return sorted(without(a[i], i)) })
	descending := vector(n, func(k int) []number { return reversed(sorted(without(b[k], k))) })
	return square(n, func(i, k int) number { return inner(ascending[i], descending[k]) })
}
