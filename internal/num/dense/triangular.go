package dense

import (
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// solveOrder is the largest triangle that is solved in one packed piece.
const solveOrder = 192

// half splits n near the middle, at a multiple of the widest tile where it can.
func half(n int) int {
	if n > 48 {
		return (n/2 + 12) / 24 * 24
	}
	return (n/2 + 7) &^ 7
}

// SolveTransposed overwrites B with R⁻ᵀB. It reads the upper triangle of R.
func SolveTransposed(r, b Matrix) { Until{}.SolveTransposed(r, b) }

// SolveTransposed is the function of that name.
func (u Until) SolveTransposed(r, b Matrix) {
	n := r.Rows
	if n == 0 || b.Cols == 0 || u.Ended() {
		return
	}
	if n <= solveOrder {
		solvePacked(r, b)
		return
	}
	h := half(n)
	top, bottom := b.Slice(0, 0, h, b.Cols), b.Slice(h, 0, n-h, b.Cols)
	u.SolveTransposed(r.Slice(0, 0, h, h), top)
	Product{TransA: true, Negate: true, Add: true, Until: u}.Do(bottom, r.Slice(0, h, h, n-h), top)
	u.SolveTransposed(r.Slice(h, h, n-h, n-h), bottom)
}

// solvePacked is SolveTransposed by substitution on packed strips of B.
func solvePacked(r, b Matrix) {
	n := r.Rows
	mr, nr := kernel.TileShape()
	padded := (n + mr - 1) / mr * mr
	triangle := borrow(padded * padded)
	defer triangle.release()
	for i := 0; i < n; i += mr {
		// Rows i… of −Rᵀ as a packed panel, with reciprocals on its diagonal.
		panel, rows := triangle.data[i*padded:][:(i+mr)*mr], min(mr, n-i)
		kernel.Pack(panel, mr, -1, r.Data[i:], r.Stride, 1, i+rows, rows)
		clear(panel[(i+rows)*mr:])
		for d := range rows {
			panel[(i+d)*mr+d] = 1 / r.At(i+d, i+d)
		}
	}
	parallel.Range((b.Cols+nr-1)/nr, n*n*nr/16, func(lo, hi int) {
		buffer := borrow(padded * nr)
		defer buffer.release()
		strip := buffer.data[:padded*nr]
		for j := lo * nr; j < hi*nr; j += nr {
			cols := min(nr, b.Cols-j)
			kernel.Pack(strip, nr, 1, b.Data[j:], b.Stride, 1, n, cols)
			clear(strip[n*nr:])
			for i := 0; i < n; i += mr {
				panel := triangle.data[i*padded:]
				if i > 0 {
					kernel.Tile(kernel.Nearest, i, panel, 1, mr, strip, strip[i*nr:], nr, true)
				}
				kernel.SolveTile(panel[i*mr:], strip[i*nr:])
			}
			for i := range n {
				copy(b.Data[i*b.Stride+j:][:cols], strip[i*nr:])
			}
		}
	})
}

// SolveVectorTransposed overwrites x with R⁻ᵀx. It reads the upper triangle of R.
func SolveVectorTransposed(r Matrix, x []float64) {
	for i := range r.Rows {
		row := r.Row(i)
		x[i] /= row[i]
		kernel.Axpy(-x[i], row[i+1:], x[i+1:])
	}
}

// SolveVector overwrites x with R⁻¹x. It reads the upper triangle of R.
func SolveVector(r Matrix, x []float64) {
	for i := r.Rows - 1; i >= 0; i-- {
		row := r.Row(i)
		x[i] = (x[i] - kernel.Dot(row[i+1:], x[i+1:])) / row[i]
	}
}

// MulVector sets y = A·x.
func MulVector(y []float64, a Matrix, x []float64) {
	parallel.Range(a.Rows, a.Cols/8, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			y[i] = kernel.Dot(a.Row(i), x)
		}
	})
}

// InvertTransposed sets Y = R⁻ᵀ, zeros included. It reads the upper triangle of R.
func InvertTransposed(y, r Matrix) {
	y.Zero()
	Until{}.invertLower(y, r)
}

func (u Until) invertLower(y, r Matrix) {
	n := r.Rows
	if n <= 96 {
		for i := range n {
			y.Set(i, i, 1)
		}
		u.SolveTransposed(r, y)
		return
	}
	h := half(n)
	top, corner, trailing := y.Slice(0, 0, h, h), y.Slice(h, 0, n-h, h), r.Slice(h, h, n-h, n-h)
	u.invertLower(top, r.Slice(0, 0, h, h))
	Product{TransA: true, Negate: true, Add: true, ShapeB: Lower, Until: u}.Do(corner, r.Slice(0, h, h, n-h), top)
	u.SolveTransposed(trailing, corner)
	u.invertLower(y.Slice(h, h, n-h, n-h), trailing)
}

// Inverse sets the whole of A to (RᵀR)⁻¹, and work, of the same size, to R⁻ᵀ.
func Inverse(a, r, work Matrix) { Until{}.Inverse(a, r, work) }

// Inverse is the function of that name.
func (u Until) Inverse(a, r, work Matrix) {
	work.Zero()
	u.invertLower(work, r)
	Product{TransA: true, ShapeA: Upper, ShapeB: Lower, UpperOnly: true, Until: u}.Do(a, work, work)
	a.MirrorUpper()
}
