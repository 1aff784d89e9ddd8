package dense

import (
	"math"
	"slices"
	"sync"

	"github.com/surebound/surebound/internal/num/parallel"
)

// Eigen sets values to the eigenvalues of the symmetric matrix whose upper
// triangle is in a, ascending, and the rows of vectors to its orthonormal
// eigenvectors. a is not changed unless it is vectors, which it may be. Eigen
// returns false if an entry or an eigenvalue is not finite.
func Eigen(values []float64, vectors, a Matrix) bool {
	s := eigenPool.Get().(*EigenSolver)
	defer eigenPool.Put(s)
	return s.Some(values, vectors, a, func([]float64) (int, int) { return 0, a.Rows })
}

// Eigenvalues is Eigen without the vectors.
func Eigenvalues(values []float64, a Matrix) bool {
	s := eigenPool.Get().(*EigenSolver)
	defer eigenPool.Put(s)
	values = values[:a.Rows]
	exponent, ok := s.reduce(values, a)
	if !ok || !implicitQL(values, s.offDiagonal, Matrix{}) {
		return false
	}
	slices.Sort(values)
	return scaleValues(values, exponent)
}

var eigenPool = sync.Pool{New: func() any { return new(EigenSolver) }}

// EigenSolver holds the working storage of the eigensolver, two matrices of the
// problem's order. The zero value is ready for use.
type EigenSolver struct {
	reflectors       Matrix // row k is the k-th Householder vector
	offDiagonal, tau []float64
	storage, spare   scratch
}

// Some is Eigen for a part of the vectors. It calls choose once with all the
// eigenvalues, and sets the first hi − lo rows of the square matrix vectors to
// the eigenvectors of values[lo:hi]. The other rows are spoilt.
func (s *EigenSolver) Some(values []float64, vectors, a Matrix, choose func(values []float64) (lo, hi int)) bool {
	n := a.Rows
	if vectors.Rows != n || vectors.Cols != n {
		panic("dense: eigenvectors of mismatched shape")
	}
	values = values[:n]
	exponent, ok := s.reduce(values, a)
	if !ok {
		return false
	}
	s.spare.grow(n * n)
	vectors.Zero()
	whole := tridiagonal{values, s.offDiagonal, vectors, View(n, n, s.spare.data)}
	count := 0
	solved := whole.solve(func(sorted []float64) (lo, hi int) {
		if ok = scaleValues(sorted, exponent); ok {
			lo, hi = choose(sorted)
		}
		count = hi - lo
		return lo, hi
	})
	if !solved || !ok {
		return false
	}
	s.backTransform(vectors.Slice(0, 0, count, n))
	return true
}

// reduce brings 2^−exponent·A, whose largest entry is near 1, to tridiagonal form.
func (s *EigenSolver) reduce(diagonal []float64, a Matrix) (exponent int, ok bool) {
	n := a.Rows
	if a.Cols != n {
		panic("dense: eigenvalues of a matrix that is not square")
	}
	var largest uint64 // magnitudes order as their bits do, with NaN last
	for i := range n {
		for _, v := range a.Row(i)[i:] {
			largest = max(largest, math.Float64bits(v)<<1)
		}
	}
	if largest>>53 == 0x7ff {
		return 0, false
	}
	exponent = int(largest>>53) - 1023
	exponent = min(exponent, 1022)
	scale := math.Ldexp(1, -exponent)

	order := (n + 7) &^ 7
	stride := order | 8 // an odd number of cache lines
	s.storage.grow(order*stride + 2*n)
	s.reflectors = Matrix{order, order, stride, s.storage.data}
	s.offDiagonal, s.tau = s.storage.data[order*stride:][:n], s.storage.data[order*stride+n:][:n]
	parallel.Range(order, n/2, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row := s.reflectors.Row(i)
			clear(row)
			if i < n {
				for j, v := range a.Row(i)[i:] {
					if v *= scale; math.Abs(v) > negligible {
						row[i+j] = v
					}
				}
			}
		}
	})
	s.tridiagonalize(diagonal)
	return exponent, true
}

// negligible is the size, in a matrix of norm near 1, below which an entry is
// dropped. That keeps squares clear of underflow.
const negligible = 0x1p-200

func scaleValues(values []float64, exponent int) (finite bool) {
	for i, v := range values {
		values[i] = math.Ldexp(v, exponent)
		if !(math.Abs(values[i]) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
