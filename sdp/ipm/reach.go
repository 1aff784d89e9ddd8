package ipm

import (
	"math"

	"github.com/surebound/surebound/internal/num/arith"
)

// smallest estimates λmin(R⁻ᵀ·D·R⁻¹), where RᵀR is the factored point.
func (c *psd[T]) smallest(s side, d []T, accuracy float64) float64 {
	r, direction := c.cholesky[s], c.own(d)
	var pattern [][]int32
	if s == dual {
		pattern = c.slack
	}
	if f := c.f; f.Bits() > arith.Binary64 {
		switch loss := cancellation(f, r, direction); {
		case loss < 0x1p30:
			return c.floats[s].relative(arith.Floats(), narrowed(r, f.Float), narrowed(direction, f.Float), pattern, accuracy)
		case loss < 0x1p80 && f.Bits() > arith.DoubleDouble:
			return c.doubles[s].relative(arith.DoubleDoubles(), narrowed(r, f.Double), narrowed(direction, f.Double), pattern, accuracy)
		}
	}
	return c.lanczos[s].relative(c.f, r, direction, pattern, accuracy)
}

// cancellation estimates by how much R⁻ᵀ·D·R⁻¹ magnifies relative errors in R and D.
// A step length needs few digits, so a narrower arithmetic often serves.
func cancellation[T any](f arith.Field[T], r, d arith.Matrix[T]) float64 {
	// Scaling the rows and columns changes nothing, so take R with columns of norm 1.
	norms, least, largest := make([]float64, r.Rows), 1.0, 0.0
	for i := range norms {
		for j, v := range r.Row(i)[i:] {
			x := f.Float(v)
			norms[i+j] += x * x
		}
		if norms[i] = math.Sqrt(norms[i]); !(norms[i] > 0x1p-400 && norms[i] < 0x1p400) {
			return math.Inf(1)
		}
		least = min(least, f.Float(r.Row(i)[i])/norms[i])
		for j, v := range d.Row(i)[:i+1] {
			largest = max(largest, math.Abs(f.Float(v))/(norms[i]*norms[j]))
		}
	}
	return (1 + largest/least) / least
}

func narrowed[T, U any](m arith.Matrix[T], convert func(T) U) arith.Matrix[U] {
	out := arith.NewMatrix[U](m.Rows, m.Cols)
	for k, v := range m.Data {
		out.Data[k] = convert(v)
	}
	return out
}

// relative estimates λmin(R⁻ᵀ·D·R⁻¹). pattern, if set, is that of D.
func (l *lanczos[T]) relative(f arith.Field[T], r, d arith.Matrix[T], pattern [][]int32, accuracy float64) float64 {
	values := make([][]T, len(pattern))
	for i, row := range pattern {
		values[i] = make([]T, len(row))
		for k, j := range row {
			values[i][k] = d.Row(i)[j]
		}
	}
	return l.smallest(f, r.Rows, accuracy, func(out, v []T) {
		arith.SolveVector(f, r, v)
		if pattern == nil {
			f.SymmetricTimes(out, d, v)
		}
		for i := range values {
			out[i] = f.Gather(pattern[i], values[i], v)
		}
		arith.SolveVectorTransposed(f, r, out)
	})
}

// Among manyCones blocks few limit the step, and up to screenedOrder a factorisation
// shows that sooner than an estimate of the least eigenvalue does.
const manyCones, screenedOrder = 5, 48

// allows reports true only if point + length·step is inside the block. It spoils scratch.
func (c *psd[T]) allows(point, step []T, length float64, scratch []T) bool {
	if c.n > screenedOrder {
		return false
	}
	moved := arith.Square(c.n, scratch)
	copy(moved.Data, c.own(point).Data)
	c.f.Axpy(c.f.FromFloat(length), c.own(step).Data, moved.Data)
	return c.f.Cholesky(moved, nil)
}
