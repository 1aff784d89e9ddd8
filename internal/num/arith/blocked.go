package arith

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
)

// elements is what an arithmetic beyond binary64 must bring.
type elements[T any] interface {
	Vectors[T]
	indexed[T]
	// addProduct adds a·b to c, whose rows are contiguous. Of p it heeds Negate,
	// UpperOnly and Until, and may use the shapes.
	addProduct(p dense.Product, c, a, b window[T])
}

// blocked builds the matrix operations recursively, so that most of their work is in products.
type blocked[T any] struct {
	elements[T]
	dense.Until
	cost int // of one multiply-add, in simple operations
}

func (f blocked[T]) until(u dense.Until) Field[T] {
	f.Until = u
	return f
}

// window is a part of a matrix or of its transpose.
type window[T any] struct {
	rows, cols       int
	rowStep, colStep int
	data             []T
}

func whole[T any](m Matrix[T]) window[T] { return window[T]{m.Rows, m.Cols, m.Cols, 1, m.Data} }

func (w window[T]) at(i, j int) *T { return &w.data[i*w.rowStep+j*w.colStep] }

// row is for a window that is not transposed.
func (w window[T]) row(i int) []T { return w.data[i*w.rowStep:][:w.cols] }

func (w window[T]) transposed() window[T] {
	return window[T]{w.cols, w.rows, w.colStep, w.rowStep, w.data}
}

// slice returns a part that is not empty.
func (w window[T]) slice(i, j, rows, cols int) window[T] {
	return window[T]{rows, cols, w.rowStep, w.colStep, w.data[i*w.rowStep+j*w.colStep:]}
}

// piece is the number of multiply-adds between two looks at the context.
const piece = 1 << 10

func (f blocked[T]) Dot(x, y []T) (sum T) {
	if len(x) <= piece {
		return f.elements.Dot(x, y)
	}
	var sums [8]T // a fixed split, so that the result does not depend on the threads
	parallel.Range(len(sums), len(x)*f.cost/len(sums), func(first, last int) {
		for i := first; i < last; i++ {
			for lo, hi := i*len(x)/len(sums), (i+1)*len(x)/len(sums); lo < hi && !f.Ended(); lo += piece {
				sums[i] = f.Add(sums[i], f.elements.Dot(x[lo:min(lo+piece, hi)], y[lo:]))
			}
		}
	})
	for _, s := range sums {
		sum = f.Add(sum, s)
	}
	return sum
}

func (f blocked[T]) Axpy(a T, x, y []T) {
	if len(x) <= piece {
		if f.cost < 10 || !f.Ended() {
			f.elements.Axpy(a, x, y)
		}
		return
	}
	parallel.Range((len(x)+piece-1)/piece, piece*f.cost, func(lo, hi int) {
		for ; lo < hi && !f.Ended(); lo++ {
			f.elements.Axpy(a, x[lo*piece:min(lo*piece+piece, len(x))], y[lo*piece:])
		}
	})
}

func (f blocked[T]) SymmetricTimes(y []T, a Matrix[T], x []T) {
	parallel.Range(len(y), len(x)*f.cost, func(lo, hi int) {
		for i := lo; i < hi && !f.Ended(); i++ {
			y[i] = f.elements.Dot(a.Row(i), x)
		}
	})
}

func (f blocked[T]) Transpose(dst, src Matrix[T]) { transpose(dst, src) }

// Product ignores the rounding direction.
func (f blocked[T]) Product(p dense.Product, c, a, b Matrix[T]) {
	left, right := whole(a), whole(b)
	if p.TransA {
		left = left.transposed()
	}
	if p.TransB {
		right = right.transposed()
	}
	for i := 0; i < c.Rows && !p.Add; i++ {
		if row := c.Row(i); p.UpperOnly {
			clear(row[min(i, len(row)):])
		} else {
			clear(row)
		}
	}
	f.add(p, whole(c), left, right)
}

func (f blocked[T]) add(p dense.Product, c, a, b window[T]) {
	if p.Until = f.Until; c.rows > 0 && c.cols > 0 && a.cols > 0 && !f.Ended() {
		f.addProduct(p, c, a, b)
	}
}

// addByDots is addProduct by one dot product an entry.
func addByDots[T any](f Vectors[T], cost int, p dense.Product, c, a, b window[T]) {
	depth := a.cols
	columns := make([]T, depth*c.cols)
	for k := range columns {
		columns[k] = *b.at(k%depth, k/depth)
	}
	parallel.Range(c.rows, c.cols*depth*cost, func(lo, hi int) {
		row := make([]T, depth)
		for i := lo; i < hi && !p.Until.Ended(); i++ {
			for k := range row {
				if row[k] = *a.at(i, k); p.Negate {
					row[k] = Neg(f, row[k])
				}
			}
			for j := range c.cols {
				if !p.UpperOnly || j >= i {
					*c.at(i, j) = f.Add(*c.at(i, j), f.Dot(row, columns[j*depth:]))
				}
			}
		}
	})
}

// leaf is the order up to which triangles are worked by rows.
const leaf = 8

func half(n int) int { return (n/2 + leaf - 1) / leaf * leaf }

func (f blocked[T]) Cholesky(a Matrix[T], floor []float64) bool {
	return f.cholesky(whole(a), floor, make([]T, a.Rows)) && !f.Ended()
}

// cholesky also sets the reciprocals of the factor's diagonal, with 0 for a skipped row.
func (f blocked[T]) cholesky(a window[T], floor []float64, reciprocals []T) bool {
	n := a.rows
	if n <= leaf {
		return f.choleskyByRows(a, floor, reciprocals)
	}
	h := half(n)
	leading, border, trailing := a.slice(0, 0, h, h), a.slice(0, h, h, n-h), a.slice(h, h, n-h, n-h)
	if !f.cholesky(leading, floor, reciprocals) {
		return false
	}
	f.solve(leading, border, reciprocals)
	f.add(dense.Product{Negate: true, UpperOnly: true}, trailing, border.transposed(), border)
	if floor != nil {
		floor = floor[h:]
	}
	return !f.Ended() && f.cholesky(trailing, floor, reciprocals[h:])
}

func (f blocked[T]) choleskyByRows(a window[T], floor []float64, reciprocals []T) bool {
	for i := range a.rows {
		row := a.row(i)
		switch size := f.Float(row[i]); {
		case math.IsNaN(size) || math.IsInf(size, 0), floor == nil && size <= 0:
			return false
		case floor != nil && size <= floor[i]:
			row[i] = f.FromFloat(dense.SkippedPivot)
		default:
			row[i] = f.Sqrt(row[i])
			reciprocals[i] = f.Div(f.FromFloat(1), row[i])
		}
		for j := i + 1; j < len(row); j++ {
			row[j] = f.Mul(reciprocals[i], row[j])
		}
		for j := i + 1; j < len(row); j++ {
			f.elements.Axpy(Neg(f.elements, row[j]), row[j:], a.row(j)[j:])
		}
	}
	return true
}

func (f blocked[T]) reciprocals(r Matrix[T]) []T {
	out := make([]T, r.Rows)
	for i := range out {
		if d := r.Row(i)[i]; f.Float(d) != dense.SkippedPivot {
			out[i] = f.Div(f.FromFloat(1), d)
		}
	}
	return out
}

func (f blocked[T]) SolveTransposed(r, b Matrix[T]) {
	if r.Rows > 0 && b.Cols > 0 {
		f.solve(whole(r), whole(b), f.reciprocals(r))
	}
}

// solve overwrites b with R⁻ᵀb.
func (f blocked[T]) solve(r, b window[T], reciprocals []T) {
	n := r.rows
	if f.Ended() {
		return
	}
	if n > leaf {
		h := half(n)
		top, bottom := b.slice(0, 0, h, b.cols), b.slice(h, 0, n-h, b.cols)
		f.solve(r.slice(0, 0, h, h), top, reciprocals)
		f.add(dense.Product{Negate: true}, bottom, r.slice(0, h, h, n-h).transposed(), top)
		f.solve(r.slice(h, h, n-h, n-h), bottom, reciprocals[h:])
		return
	}
	const unit = 8 // columns, so that vector instructions meet the same ones on any number of threads
	parallel.Range((b.cols+unit-1)/unit, unit*n*n*f.cost/2, func(lo, hi int) {
		lo, hi = lo*unit, min(hi*unit, b.cols)
		for i := 0; i < n && !f.Ended(); i++ {
			row := b.row(i)[lo:hi]
			for j, v := range row {
				row[j] = f.Mul(reciprocals[i], v)
			}
			for later := i + 1; later < n; later++ {
				f.elements.Axpy(Neg(f.elements, *r.at(i, later)), row, b.row(later)[lo:])
			}
		}
	})
}

func (f blocked[T]) Inverse(a, r, work Matrix[T]) {
	clear(work.Data)
	f.invert(whole(work), whole(r), f.reciprocals(r))
	f.Product(dense.Product{TransA: true, UpperOnly: true, ShapeA: dense.Upper, ShapeB: dense.Lower}, a, work, work)
	for i := range a.Rows {
		for j := range i {
			a.Data[i*a.Cols+j] = a.Data[j*a.Cols+i]
		}
	}
}

// invert sets y, which is zero, to R⁻ᵀ.
func (f blocked[T]) invert(y, r window[T], reciprocals []T) {
	n := r.rows
	if n <= leaf {
		for i := range n {
			*y.at(i, i) = f.FromFloat(1)
		}
		f.solve(r, y, reciprocals)
		return
	}
	h := half(n)
	top, corner, trailing := y.slice(0, 0, h, h), y.slice(h, 0, n-h, h), r.slice(h, h, n-h, n-h)
	f.invert(top, r.slice(0, 0, h, h), reciprocals)
	f.add(dense.Product{Negate: true, ShapeB: dense.Lower}, corner, r.slice(0, h, h, n-h).transposed(), top)
	f.solve(trailing, corner, reciprocals[h:])
	f.invert(y.slice(h, h, n-h, n-h), trailing, reciprocals[h:])
}

func (f blocked[T]) Symmetrize(a Matrix[T]) {
	n, half := a.Rows, f.FromFloat(0.5)
	parallel.Range(n, n*f.cost, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for j := range i {
				v := f.Mul(half, f.Add(a.Data[i*n+j], a.Data[j*n+i]))
				a.Data[i*n+j], a.Data[j*n+i] = v, v
			}
		}
	})
}
