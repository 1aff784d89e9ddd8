// Package arith gives one interface to linear algebra in binary64,
// double-double and wider arithmetic, so that a solver is written once. Its methods
// work on whole vectors and matrices, which keeps binary64 at full speed.
// Nothing here promises an error bound.
package arith

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/sdp"
)

// Precisions, in bits.
const (
	Binary64     = 53
	DoubleDouble = 106
	// MaxBits is the highest precision offered.
	MaxBits = 8192
)

// Vectors is scalar and vector arithmetic on T, whose zero value is 0.
type Vectors[T any] interface {
	Bits() uint
	FromFloat(x float64) T
	FromNumber(x sdp.Number) T
	FromBig(x *big.Float) T
	Float(x T) float64
	Double(x T) kernel.DD
	// Big and Number are exact. Big turns NaN into 0.
	Big(x T) *big.Float
	Number(x T) sdp.Number
	Add(x, y T) T
	Sub(x, y T) T
	Mul(x, y T) T
	// Div and Sqrt return an arbitrary value outside their domains.
	Div(x, y T) T
	Sqrt(x T) T
	// Dot and Axpy (y += a·x) run over the length of x.
	Dot(x, y []T) T
	Axpy(a T, x, y []T)
}

// indexed is arithmetic on sparse vectors.
type indexed[T any] interface {
	// Gather returns Σ values[k]·x[index[k]].
	Gather(index []int32, values, x []T) T
	// Scatter sets y[index[k]] += a·values[k].
	Scatter(a T, index []int32, values, y []T)
	// GatherRows sets y[target[r]] += Gather over start[r] ≤ k < start[r+1], for each r.
	GatherRows(y []T, target, start, index []int32, values, x []T)
	// CrossAdd sets sum[k] += u[a[k]]·v[b[k]] + u[b[k]]·v[a[k]].
	CrossAdd(sum []T, a, b []int32, u, v []T)
}

// Field adds sparse and dense matrix operations. Those named as in package
// dense do the same.
type Field[T any] interface {
	Vectors[T]
	indexed[T]
	// SymmetricTimes sets y = A·x for a symmetric A.
	SymmetricTimes(y []T, a Matrix[T], x []T)
	Product(p dense.Product, c, a, b Matrix[T])
	// Cholesky skips pivots as dense.CholeskySkipping does if floor is not nil.
	Cholesky(a Matrix[T], floor []float64) bool
	SolveTransposed(r, b Matrix[T])
	// Inverse leaves R⁻ᵀ in work.
	Inverse(a, r, work Matrix[T])
	Symmetrize(a Matrix[T])
	Transpose(dst, src Matrix[T])

	// Ended reports whether the context given to Until has ended.
	Ended() bool
	until(u dense.Until) Field[T]
}

// Until returns arithmetic like f whose long operations give up once ctx ends.
// The caller must then discard whatever was computed.
func Until[T any](ctx context.Context, f Field[T]) Field[T] {
	return f.until(dense.Until{Context: ctx})
}

// Matrix is a row-major matrix without padding.
type Matrix[T any] struct {
	Rows, Cols int
	Data       []T
}

// NewMatrix returns a zero matrix.
func NewMatrix[T any](rows, cols int) Matrix[T] {
	return Matrix[T]{rows, cols, pages.Make[T](rows * cols)}
}

// Square views the start of data as a matrix of order n.
func Square[T any](n int, data []T) Matrix[T] { return Matrix[T]{n, n, data[:n*n]} }

// Row returns row i, sharing its storage.
func (m Matrix[T]) Row(i int) []T { return m.Data[i*m.Cols : (i+1)*m.Cols] }

// Norm returns ‖x‖₂.
func Norm[T any](f Vectors[T], x []T) float64 { return f.Float(f.Sqrt(f.Dot(x, x))) }

// Neg returns −x.
func Neg[T any](f Vectors[T], x T) T {
	var zero T
	return f.Sub(zero, x)
}

// SolveVectorTransposed overwrites x with R⁻ᵀx, for an upper triangular R.
func SolveVectorTransposed[T any](f Vectors[T], r Matrix[T], x []T) {
	for i := range r.Rows {
		row := r.Row(i)
		x[i] = f.Div(x[i], row[i])
		f.Axpy(Neg(f, x[i]), row[i+1:], x[i+1:])
	}
}

// SolveVector overwrites x with R⁻¹x, for an upper triangular R.
func SolveVector[T any](f Vectors[T], r Matrix[T], x []T) {
	for i := r.Rows - 1; i >= 0; i-- {
		row := r.Row(i)
		x[i] = f.Div(f.Sub(x[i], f.Dot(row[i+1:], x[i+1:])), row[i])
	}
}
