package tune

import (
	"math"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// matrix is square, by rows.
type matrix [][]float64

// negligible is the norm below which a matrix that had entries near 1 counts as zero.
const negligible = 1e-12

func newMatrix(n int, at func(i, j int) float64) matrix {
	m := make(matrix, n)
	for i := range m {
		m[i] = make([]float64, n)
		for j := range n {
			m[i][j] = at(i, j)
		}
	}
	return m
}

func floats(m [][]sdp.Number) matrix {
	return newMatrix(len(m), func(i, j int) float64 { return m[i][j].Float64() })
}

// normalised returns m divided by a power of two near its largest entry, and that power.
func normalised(m [][]sdp.Number) (matrix, float64) {
	f := floats(m)
	unit := powerOfTwo(max(slices.Max(f.flat()), -slices.Min(f.flat())))
	return f.times(1 / unit), unit
}

func powerOfTwo(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Exp2(math.Round(math.Log2(x)))
}

func onGrid(x, grid float64) float64 { return math.Round(x/grid) * grid }

func (m matrix) flat() []float64 { return slices.Concat(m...) }
func (m matrix) norm() float64   { return math.Sqrt(dot(m.flat(), m.flat())) }

func (m matrix) times(c float64) matrix {
	return newMatrix(len(m), func(i, j int) float64 { return c * m[i][j] })
}

// plus returns m + c·o.
func (m matrix) plus(c float64, o matrix) matrix {
	return newMatrix(len(m), func(i, j int) float64 { return m[i][j] + c*o[i][j] })
}

func (m matrix) withDiagonal(d []float64) matrix {
	out := m.times(1)
	for i := range out {
		out[i][i] = d[i]
	}
	return out
}

// centring returns I − eeᵀ/n.
func centring(n int) matrix {
	return newMatrix(n, func(i, j int) float64 {
		if i == j {
			return 1 - 1/float64(n)
		}
		return -1 / float64(n)
	})
}

func dot(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func total(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

func centred(x []float64) []float64 {
	out, mean := slices.Clone(x), total(x)/float64(len(x))
	for i := range out {
		out[i] -= mean
	}
	return out
}

// sumPart returns the w for which w[i] + w[j] is nearest to m off the diagonal (4.24).
func sumPart(m matrix) []float64 {
	n, w := float64(len(m)), make([]float64, len(m))
	for i, row := range m {
		w[i] = total(row) - row[i]
	}
	all := total(w)
	for i := range w {
		w[i] = (w[i] - all/(2*n-2)) / (n - 2)
	}
	return w
}

// lessSumPart returns what is left of m without that and its diagonal. Its rows sum to zero.
func lessSumPart(m matrix) matrix {
	w := sumPart(m)
	return newMatrix(len(m), func(i, j int) float64 { return m[i][j] - w[i] - w[j] }).withDiagonal(make([]float64, len(m)))
}

// complement returns an orthonormal basis of the vectors orthogonal to e, with about n·log₂ n entries (7.18).
func complement(n int) (basis [][]float64) {
	var halve func(lo, hi int)
	halve = func(lo, hi int) {
		if hi-lo < 2 {
			return
		}
		middle, v := (lo+hi)/2, make([]float64, n)
		left, right := float64(middle-lo), float64(hi-middle)
		for i := lo; i < hi; i++ {
			if v[i] = math.Sqrt(right / left / (left + right)); i >= middle {
				v[i] *= -left / right
			}
		}
		basis = append(basis, v)
		halve(lo, middle)
		halve(middle, hi)
	}
	halve(0, n)
	return basis
}

// inBasis returns VᵀMV, where the rows of basis are the columns of V.
func (m matrix) inBasis(basis [][]float64) matrix {
	images := make([][]float64, len(basis))
	for t, v := range basis {
		for _, row := range m {
			images[t] = append(images[t], dot(row, v))
		}
	}
	return newMatrix(len(basis), func(s, t int) float64 { return dot(basis[s], images[t]) })
}
