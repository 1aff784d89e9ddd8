package arith

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
)

// loops builds the matrix operations from dot products, for arithmetic so slow
// that cache blocking would gain nothing.
type loops[T any] struct {
	Vectors[T]
	cost int // of one multiply-add, in simple operations
}

// chunk is the number of gathered values that go into one dot product.
const chunk = 64

func (f loops[T]) Gather(index []int32, values, x []T) (sum T) {
	if len(index) < 8 {
		for k, i := range index {
			sum = f.Add(sum, f.Mul(values[k], x[i]))
		}
		return sum
	}
	picked := make([]T, min(chunk, len(index)))
	for lo := 0; lo < len(index); lo += chunk {
		part := index[lo:min(lo+chunk, len(index))]
		for k, i := range part {
			picked[k] = x[i]
		}
		sum = f.Add(sum, f.Dot(picked[:len(part)], values[lo:]))
	}
	return sum
}

func (f loops[T]) Scatter(a T, index []int32, values, y []T) {
	for k, i := range index {
		y[i] = f.Add(y[i], f.Mul(a, values[k]))
	}
}

func (f loops[T]) GatherRows(y []T, target, start, index []int32, values, x []T) {
	for r, t := range target {
		y[t] = f.Add(y[t], f.Gather(index[start[r]:start[r+1]], values[start[r]:], x))
	}
}

func (f loops[T]) CrossAdd(sum []T, a, b []int32, u, v []T) {
	for k, i := range a {
		sum[k] = f.Add(sum[k], f.Add(f.Mul(u[i], v[b[k]]), f.Mul(u[b[k]], v[i])))
	}
}

func (f loops[T]) SymmetricTimes(y []T, a Matrix[T], x []T) {
	for i := range y {
		y[i] = f.Dot(a.Row(i), x)
	}
}

func (f loops[T]) Transpose(dst, src Matrix[T]) { transpose(dst, src) }

func transposed[T any](m Matrix[T]) Matrix[T] {
	t := NewMatrix[T](m.Cols, m.Rows)
	transpose(t, m)
	return t
}

// Product ignores the rounding direction and the shapes.
func (f loops[T]) Product(p dense.Product, c, a, b Matrix[T]) {
	if p.TransA {
		a = transposed(a)
	}
	if !p.TransB {
		b = transposed(b)
	}
	parallel.Range(c.Rows, c.Cols*a.Cols*f.cost, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row, first := c.Row(i), 0
			if p.UpperOnly {
				first = i
			}
			for j := first; j < c.Cols; j++ {
				term := f.Dot(a.Row(i), b.Row(j))
				if p.Negate {
					term = Neg(f.Vectors, term)
				}
				if p.Add {
					term = f.Add(row[j], term)
				}
				row[j] = term
			}
		}
	})
}

// Cholesky works on L = Rᵀ, whose rows are contiguous, a band of columns at a time.
func (f loops[T]) Cholesky(a Matrix[T], floor []float64) bool {
	const band = 16
	n, l := a.Rows, transposed(a)
	eliminate := func(i, from, to int) {
		row := l.Row(i)
		for j := from; j < to; j++ {
			row[j] = f.Div(f.Sub(row[j], f.Dot(row[:j], l.Row(j))), l.Row(j)[j])
		}
	}
	for from := 0; from < n; from += band {
		to := min(from+band, n)
		for i := from; i < to; i++ {
			eliminate(i, from, i)
			row := l.Row(i)
			pivot := f.Sub(row[i], f.Dot(row[:i], row))
			switch size := f.Float(pivot); {
			case math.IsNaN(size) || math.IsInf(size, 0), floor == nil && size <= 0:
				return false
			case floor != nil && size <= floor[i]:
				row[i] = f.FromFloat(dense.SkippedPivot)
				for k := i + 1; k < n; k++ {
					clear(l.Row(k)[i : i+1])
				}
				clear(row[:i])
			default:
				row[i] = f.Sqrt(pivot)
			}
		}
		parallel.Range(n-to, band*to*f.cost, func(lo, hi int) {
			for i := to + lo; i < to+hi; i++ {
				eliminate(i, from, to)
			}
		})
	}
	for i := range n {
		for j, v := range l.Row(i)[:i+1] {
			a.Data[j*n+i] = v
		}
	}
	return true
}

// forward overwrites each row x of xs with L⁻¹x. With unit set, row k starts at its k-th element.
func (f loops[T]) forward(l, xs Matrix[T], unit bool) {
	parallel.Range(xs.Rows, l.Rows*l.Rows*f.cost/2, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			x, first := xs.Row(k), 0
			if unit {
				first = k
			}
			for i := first; i < l.Rows; i++ {
				row := l.Row(i)
				x[i] = f.Div(f.Sub(x[i], f.Dot(row[first:i], x[first:])), row[i])
			}
		}
	})
}

func (f loops[T]) SolveTransposed(r, b Matrix[T]) {
	columns := transposed(b)
	f.forward(transposed(r), columns, false)
	transpose(b, columns)
}

// Inverse leaves R⁻¹ in work.
func (f loops[T]) Inverse(a, r, work Matrix[T]) {
	n := r.Rows
	clear(work.Data)
	for i := range n {
		work.Row(i)[i] = f.FromFloat(1)
	}
	f.forward(transposed(r), work, true)
	parallel.Range(n, n*n*f.cost/6, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			for i := range j + 1 {
				v := f.Dot(work.Row(i)[j:], work.Row(j)[j:])
				a.Data[i*n+j], a.Data[j*n+i] = v, v
			}
		}
	})
}

func (f loops[T]) Symmetrize(a Matrix[T]) {
	n, half := a.Rows, f.FromFloat(0.5)
	for i := range n {
		for j := range i {
			v := f.Mul(half, f.Add(a.Data[i*n+j], a.Data[j*n+i]))
			a.Data[i*n+j], a.Data[j*n+i] = v, v
		}
	}
}
