package interval

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/round"
)

// Norm1Bound returns an upper bound on the largest column sum of magnitudes of
// every matrix in m.
func (m *Matrix) Norm1Bound() float64 {
	column, _ := m.largestSums(m.magnitudes())
	return column
}

// NormInfBound returns an upper bound on the largest row sum of magnitudes of
// every matrix in m.
func (m *Matrix) NormInfBound() float64 {
	_, row := m.largestSums(m.magnitudes())
	return row
}

// FrobeniusBound returns an upper bound on the Frobenius norm of every matrix in m.
func (m *Matrix) FrobeniusBound() float64 { return euclideanUp(m.magnitudes()) }

// Norm2Bound returns an upper bound on the spectral norm of every matrix in m:
// the smaller of the Frobenius norm and √(‖M‖₁‖M‖∞).
func (m *Matrix) Norm2Bound() float64 {
	mag := m.magnitudes()
	column, row := m.largestSums(mag)
	return min(euclideanUp(mag), round.MulUp(round.SqrtUp(column), round.SqrtUp(row)))
}

func (m *Matrix) largestSums(mag []float64) (column, row float64) {
	columns, rows := make([]float64, m.cols), make([]float64, m.rows)
	for i := range rows {
		for j, t := range m.view(mag).Row(i) {
			rows[i], columns[j] = round.AddUp(rows[i], t), round.AddUp(columns[j], t)
		}
	}
	return largest(columns), largest(rows)
}

// largest returns the maximum of 0 and x, counting NaN as +Inf.
func largest(x []float64) float64 {
	top := 0.0
	for _, t := range x {
		if !(t <= top) {
			if top = t; math.IsNaN(t) {
				return inf
			}
		}
	}
	return top
}

// euclideanUp bounds the Euclidean norm of x ≥ 0 from above.
func euclideanUp(x []float64) float64 {
	top := largest(x)
	if top == inf {
		return inf
	}
	half := inverseRoot(top)
	sum := 0.0
	for _, t := range x {
		t = round.MulUp(round.MulUp(t, half), half)
		sum = round.AddUp(sum, round.MulUp(t, t))
	}
	return round.DivUp(round.DivUp(round.SqrtUp(sum), half), half)
}

// inverseRoot returns the power of two p ≤ 2⁵³⁷ with ½ ≤ p²x < 2, or 1 if x is 0.
func inverseRoot(x float64) float64 {
	_, exp := math.Frexp(x)
	return math.Float64frombits(uint64(1023-exp>>1) << 52)
}

// absProduct sets y to an upper bound on |A|·x, for x ≥ 0 and the symmetric
// matrix A given by its upper triangle.
//
// Each term passes through at most n + 1 roundings and one underflow.
func absProduct(y []float64, a dense.Matrix, x []float64) {
	n := len(y)
	growth, underflow := 1+float64(n+4)*2*unitRoundoff, float64(n)*0x1p-1022
	clear(y)
	for i := range n {
		row := a.Row(i)[i+1:]
		xs, ys := x[i+1:][:len(row)], y[i+1:][:len(row)]
		xi := x[i]
		sum := math.Abs(a.At(i, i)) * xi
		for j, t := range row {
			t = math.Abs(t)
			sum += t * xs[j]
			ys[j] += t * xi
		}
		y[i] = (y[i]+sum)*growth + underflow
	}
}

// symmetricNorm returns an upper bound on the spectral norm of |A|, for the
// symmetric matrix A given by its upper triangle. It stops improving the bound
// once that is below goal. x and y are scratch.
//
// For every x > 0 the norm is at most max (|A|x)ᵢ/xᵢ (Collatz). The first x is
// all ones; later ones approach the Perron vector.
func symmetricNorm(a dense.Matrix, goal float64, x, y []float64) float64 {
	const steps, leastWeight, leastGain = 12, 0x1p-20, 0.99
	fill(x, 1)
	best := inf
	for range steps {
		absProduct(y, a, x)
		for i := range y {
			y[i] /= x[i]
		}
		bound := round.NextUp(largest(y))
		if bound < goal || bound >= leastGain*best {
			return min(best, bound)
		}
		best = bound
		for i := range x {
			x[i] = max(x[i]*math.Sqrt(y[i]/bound), leastWeight)
		}
	}
	return best
}

func fill(x []float64, value float64) {
	for i := range x {
		x[i] = value
	}
}
