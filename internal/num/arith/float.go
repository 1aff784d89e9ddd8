package arith

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
)

// Floats returns binary64 arithmetic.
func Floats() Field[float64] { return floats{} }

type floats struct{ dense.Until }

func (floats) until(u dense.Until) Field[float64] { return floats{u} }

func (floats) Bits() uint                      { return Binary64 }
func (floats) FromFloat(x float64) float64     { return x }
func (floats) FromNumber(x sdp.Number) float64 { return x.Float64() }
func (floats) Float(x float64) float64         { return x }
func (floats) Double(x float64) kernel.DD      { return kernel.DD{Hi: x} }
func (floats) Number(x float64) sdp.Number     { return sdp.Float(x) }
func (floats) Add(x, y float64) float64        { return x + y }
func (floats) Sub(x, y float64) float64        { return x - y }
func (floats) Mul(x, y float64) float64        { return x * y }
func (floats) Div(x, y float64) float64        { return x / y }
func (floats) Sqrt(x float64) float64          { return math.Sqrt(x) }

func (floats) FromBig(x *big.Float) float64 { return bigs{}.Float(x) }
func (floats) Big(x float64) *big.Float     { return doubles{}.Big(kernel.DD{Hi: x}) }

// longVector is the length from which vector operations use all threads.
const longVector = 1 << 16

func (floats) Dot(x, y []float64) float64 {
	if len(x) < longVector {
		return kernel.Dot(x, y)
	}
	var sums [8]float64 // a fixed split, so that the result does not depend on the threads
	parallel.For(len(sums), func(i int) {
		lo, hi := i*len(x)/len(sums), (i+1)*len(x)/len(sums)
		sums[i] = kernel.Dot(x[lo:hi], y[lo:])
	})
	total := 0.0
	for _, s := range sums {
		total += s
	}
	return total
}

func (floats) Axpy(a float64, x, y []float64) {
	if len(x) < longVector {
		kernel.Axpy(a, x, y)
		return
	}
	parallel.Range(len(x), 1, func(lo, hi int) { kernel.Axpy(a, x[lo:hi], y[lo:]) })
}

func (floats) Gather(index []int32, values, x []float64) float64 { return gather(index, values, x) }

func gather(index []int32, values, x []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(index) >= 4 && len(values) >= 4; index, values = index[4:], values[4:] {
		s0 += values[0] * x[index[0]]
		s1 += values[1] * x[index[1]]
		s2 += values[2] * x[index[2]]
		s3 += values[3] * x[index[3]]
	}
	for k, i := range index {
		s0 += values[k] * x[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func (floats) Scatter(a float64, index []int32, values, y []float64) {
	values = values[:len(index)]
	for k, i := range index {
		y[i] += a * values[k]
	}
}

func (floats) GatherRows(y []float64, target, start, index []int32, values, x []float64) {
	for r, t := range target {
		if lo, hi := start[r], start[r+1]; hi == lo+1 {
			y[t] += values[lo] * x[index[lo]]
		} else {
			y[t] += gather(index[lo:hi], values[lo:hi], x)
		}
	}
}

func (floats) CrossAdd(sum []float64, a, b []int32, u, v []float64) {
	sum, b, v = sum[:len(a)], b[:len(a)], v[:len(u)]
	for k, i := range a {
		j := b[k]
		sum[k] += u[i]*v[j] + u[j]*v[i]
	}
}

// SymmetricTimes reads only the upper triangle, since memory limits its speed.
func (floats) SymmetricTimes(y []float64, a Matrix[float64], x []float64) {
	if a.Rows < 200 {
		for i := range y {
			y[i] = kernel.Dot(a.Row(i), x)
		}
		return
	}
	clear(y)
	for i := range y {
		row := a.Row(i)
		y[i] += kernel.Dot(row[i:], x[i:])
		kernel.Axpy(x[i], row[i+1:], y[i+1:])
	}
}

func view(m Matrix[float64]) dense.Matrix { return dense.View(m.Rows, m.Cols, m.Data) }

func (f floats) Product(p dense.Product, c, a, b Matrix[float64]) {
	if c.Rows*len(b.Data) <= tinyProduct && !p.TransB && p.Rounding == kernel.Nearest {
		productByRows(p, c, a, b)
		return
	}
	p.Until = f.Until
	p.Do(view(c), view(a), view(b))
}

// tinyProduct is the number of terms up to which packing costs more than it gains.
const tinyProduct = 600

func productByRows(p dense.Product, c, a, b Matrix[float64]) {
	left, sign := whole(a), 1.0
	if p.TransA {
		left = left.transposed()
	}
	if p.Negate {
		sign = -1
	}
	for i := range c.Rows {
		first := 0
		if p.UpperOnly {
			first = min(i, c.Cols)
		}
		out := c.Row(i)[first:]
		if !p.Add {
			clear(out)
		}
		for k, end := p.Terms(0, b.Rows, i, i+1, first, c.Cols); k < end; k++ {
			weight, row := sign**left.at(i, k), b.Data[k*b.Cols+first:][:len(out)]
			for j, v := range row {
				out[j] += weight * v
			}
		}
	}
}

func (f floats) Cholesky(a Matrix[float64], floor []float64) bool {
	return f.Until.Cholesky(view(a), floor)
}

func (f floats) SolveTransposed(r, b Matrix[float64]) { f.Until.SolveTransposed(view(r), view(b)) }
func (f floats) Inverse(a, r, work Matrix[float64])   { f.Until.Inverse(view(a), view(r), view(work)) }
func (floats) Symmetrize(a Matrix[float64])           { view(a).Symmetrize() }
func (floats) Transpose(dst, src Matrix[float64])     { transpose(dst, src) }

func transpose[T any](dst, src Matrix[T]) {
	const block = 8
	parallel.Range((src.Rows+block-1)/block, block*src.Cols, func(lo, hi int) {
		for i := lo * block; i < hi*block; i += block {
			rows := min(block, src.Rows-i)
			for j := range src.Cols {
				out := dst.Data[j*dst.Cols+i:][:rows]
				for k := range out {
					out[k] = src.Data[(i+k)*src.Cols+j]
				}
			}
		}
	})
}
