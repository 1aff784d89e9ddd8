package arith

import (
	"math"
	"math/big"
	"sync"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
)

// DoubleDoubles returns double-double arithmetic, with vectorised inner loops.
func DoubleDoubles() Field[kernel.DD] { return blocked[kernel.DD]{elements: doubles{}, cost: 2} }

type doubles struct{}

func (doubles) Bits() uint                         { return DoubleDouble }
func (doubles) FromFloat(x float64) kernel.DD      { return kernel.DD{Hi: x} }
func (doubles) Float(x kernel.DD) float64          { return x.Hi }
func (doubles) Double(x kernel.DD) kernel.DD       { return x }
func (doubles) Number(x kernel.DD) sdp.Number      { return sdp.FromParts(x.Hi, x.Lo, 0) }
func (doubles) Add(x, y kernel.DD) kernel.DD       { return x.Add(y) }
func (doubles) Sub(x, y kernel.DD) kernel.DD       { return x.Add(y.Neg()) }
func (doubles) Mul(x, y kernel.DD) kernel.DD       { return x.Mul(y) }
func (doubles) Div(x, y kernel.DD) kernel.DD       { return x.Div(y) }
func (doubles) Sqrt(x kernel.DD) kernel.DD         { return x.Sqrt() }
func (doubles) Dot(x, y []kernel.DD) kernel.DD     { return kernel.DotDD(x, y) }
func (doubles) Axpy(a kernel.DD, x, y []kernel.DD) { kernel.AxpyDD(a, x, y) }

func (doubles) FromNumber(x sdp.Number) kernel.DD {
	head, tail, _ := x.Parts()
	return kernel.DD{Hi: head, Lo: tail}
}

func (doubles) FromBig(x *big.Float) kernel.DD {
	hi, _ := x.Float64()
	if math.IsInf(hi, 0) {
		return kernel.DD{Hi: hi}
	}
	lo, _ := new(big.Float).Sub(x, big.NewFloat(hi)).Float64()
	return kernel.DD{Hi: hi, Lo: lo}
}

func (doubles) Big(x kernel.DD) *big.Float {
	if math.IsNaN(x.Hi + x.Lo) {
		return new(big.Float)
	}
	return new(big.Float).SetPrec(2200).Add(big.NewFloat(x.Hi), big.NewFloat(x.Lo))
}

func (doubles) Gather(index []int32, values, x []kernel.DD) kernel.DD {
	return kernel.GatherDD(index, values, x)
}

func (doubles) Scatter(a kernel.DD, index []int32, values, y []kernel.DD) {
	for k, i := range index {
		y[i] = a.MulAdd(values[k], y[i])
	}
}

func (doubles) GatherRows(y []kernel.DD, target, start, index []int32, values, x []kernel.DD) {
	for r, t := range target {
		if lo, hi := start[r], start[r+1]; hi == lo+1 {
			y[t] = values[lo].MulAdd(x[index[lo]], y[t])
		} else {
			y[t] = y[t].Add(kernel.GatherDD(index[lo:hi], values[lo:hi], x))
		}
	}
}

func (doubles) CrossAdd(sum []kernel.DD, a, b []int32, u, v []kernel.DD) {
	for k, i := range a {
		j := b[k]
		sum[k] = u[i].MulAdd(v[j], u[j].MulAdd(v[i], sum[k]))
	}
}

// A block of B, of blockDepth rows and blockWidth columns, stays in the second cache.
const blockDepth, blockWidth = 128, 96

var doubleBuffers = sync.Pool{New: func() any { return new([blockDepth * (blockWidth + kernel.RowsDD)]kernel.DD) }}

func (doubles) addProduct(p dense.Product, c, a, b window[kernel.DD]) {
	width := blockWidth
	if work := c.rows * c.cols * a.cols; work > 30000 && parallel.Threads() > 1 {
		width = min(width, (c.cols/(4*parallel.Threads())+8)&^7)
	}
	tasks := (c.cols + width - 1) / width
	parallel.For(tasks, func(task int) {
		buffer := doubleBuffers.Get().(*[blockDepth * (blockWidth + kernel.RowsDD)]kernel.DD)
		defer doubleBuffers.Put(buffer)
		j := (tasks - 1 - task) * width // in a triangle the longest tasks go first
		for k := 0; k < a.cols && !p.Until.Ended(); k += blockDepth {
			addDoubleBlock(p, c, a, b, j, min(j+width, c.cols), k, min(k+blockDepth, a.cols), buffer[:])
		}
	})
}

// addDoubleBlock adds the terms from k0 to k1 to the columns from j0 to j1.
func addDoubleBlock(p dense.Product, c, a, b window[kernel.DD], j0, j1, k0, k1 int, buffer []kernel.DD) {
	const mr = kernel.RowsDD
	nr, depth := kernel.ColumnsDD(), k1-k0
	left, right := buffer[:depth*mr], buffer[depth*mr:]
	for j := j0; j < j1; j += nr {
		packDoubles(right[(j-j0)*depth:][:depth*nr], nr, b.slice(k0, j, depth, min(nr, j1-j)), false)
	}
	for i := 0; i < c.rows && (!p.UpperOnly || i < j1); i += mr {
		rows := min(mr, c.rows-i)
		packDoubles(left, mr, a.slice(i, k0, rows, depth).transposed(), p.Negate)
		for j := j0; j < j1; j += nr {
			cols := min(nr, j1-j)
			lo, hi := p.Terms(k0, k1, i, i+rows, j, j+cols)
			if lo >= hi || p.UpperOnly && j+cols <= i {
				continue
			}
			x, y := left[(lo-k0)*mr:], right[(j-j0)*depth+(lo-k0)*nr:]
			if rows == mr && cols == nr && (!p.UpperOnly || j >= i+mr-1) {
				kernel.TileDD(hi-lo, x, y, c.data[i*c.rowStep+j:], c.rowStep)
				continue
			}
			var tile [mr * 8]kernel.DD
			kernel.TileDD(hi-lo, x, y, tile[:], nr)
			for r := range rows {
				for q, v := range tile[r*nr:][:cols] {
					if !p.UpperOnly || j+q >= i+r {
						*c.at(i+r, j+q) = c.at(i+r, j+q).Add(v)
					}
				}
			}
		}
	}
}

// packDoubles copies the rows of w, each padded with zeros to the given width.
func packDoubles(dst []kernel.DD, width int, w window[kernel.DD], negate bool) {
	if w.cols < width {
		clear(dst)
	}
	sign := 1.0
	if negate {
		sign = -1
	}
	for j := range w.cols {
		for i, from := 0, j*w.colStep; i < w.rows; i, from = i+1, from+w.rowStep {
			dst[i*width+j] = kernel.DD{Hi: sign * w.data[from].Hi, Lo: sign * w.data[from].Lo}
		}
	}
}
