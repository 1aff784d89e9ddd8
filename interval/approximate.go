package interval

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/surebound/surebound/internal/num/dense"
)

// The functions in this file only propose. Their errors can make a proof fail, never wrong.

// refinedSolution improves R·mid(b) by iterative refinement on the midpoints.
func refinedSolution(a, r *Matrix, b Vector) []float64 {
	const steps = 10
	centre := &Matrix{rows: a.rows, cols: a.cols, mid: a.mid}
	right := points(b.numbers(Interval.Mid))
	x, correction := make([]float64, a.cols), make([]float64, a.cols)
	for range steps {
		dense.MulVector(correction, r.view(r.mid), centre.mulAdd(-1, points(x), right).numbers(Interval.Mid))
		for i, t := range correction {
			x[i] += t
		}
		if largest(absolute(correction)) <= 2*unitRoundoff*largest(absolute(x)) {
			break
		}
	}
	return x
}

// equilibrated returns the midpoints of a with each row multiplied by a power of
// two that brings its largest entry near 1, and a function that multiplies the
// columns of a square matrix by the same powers.
func equilibrated(a *Matrix) (scaled blas64.General, scaleColumns func(*Matrix)) {
	scaled = blas64.General{Rows: a.rows, Cols: a.cols, Stride: a.cols, Data: slices.Clone(a.mid)}
	halves := make([]float64, a.rows)
	for i := range halves {
		row := a.view(scaled.Data).Row(i)
		halves[i] = inverseRoot(largest(absolute(row)))
		for j := range row {
			row[j] = row[j] * halves[i] * halves[i]
		}
	}
	return scaled, func(m *Matrix) {
		for k := range m.mid {
			half := halves[k%m.cols]
			m.mid[k] = m.mid[k] * half * half
		}
	}
}

// workPerRow is the workspace that lets LAPACK's routines work in blocks.
const workPerRow = 64

func approximateInverse(a *Matrix) (*Matrix, bool) {
	lu, scaleColumns := equilibrated(a)
	pivots, work := make([]int, a.rows), make([]float64, workPerRow*a.rows)
	if !lapack64.Getrf(lu, pivots) || !lapack64.Getri(lu, pivots, work, len(work)) {
		return nil, false
	}
	r := &Matrix{rows: a.rows, cols: a.rows, mid: lu.Data}
	scaleColumns(r)
	return r, r.isBounded()
}

// approximateOrthonormalizer returns L⁻¹, where mid(a) ≈ LQ.
func approximateOrthonormalizer(a *Matrix) (*Matrix, bool) {
	n := a.rows
	lq, scaleColumns := equilibrated(a)
	work := make([]float64, workPerRow*n)
	lapack64.Gelqf(lq, make([]float64, n), work, len(work))
	p := NewMatrix(n, n)
	for i := range n {
		copy(p.mid[i*n:], lq.Data[i*lq.Stride:][:i+1])
	}
	ok := lapack64.Trtri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: n, Stride: n, Data: p.mid})
	scaleColumns(p)
	return p, ok && p.isBounded()
}

// approximateEigenvectors returns the ascending eigenvalues of the symmetric
// point matrix a, and its eigenvectors as rows.
func approximateEigenvectors(a *Matrix) (values []float64, vectors *Matrix, ok bool) {
	values, vectors = make([]float64, a.rows), NewMatrix(a.rows, a.rows)
	return values, vectors, dense.Eigen(values, a.view(vectors.mid), a.view(a.mid))
}
