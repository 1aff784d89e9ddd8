package arith

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
)

// Bigs returns big.Float arithmetic of the given precision. Values are never
// changed in place, and nil is 0. It has one type for every precision, which is
// convenient, but only its Cholesky is as fast as that of Wides.
func Bigs(bits uint) Field[*big.Float] {
	return bigField{blocked[*big.Float]{elements: bigs{bits}, cost: 100}}
}

type bigField struct{ blocked[*big.Float] }

func (f bigField) until(u dense.Until) Field[*big.Float] {
	f.Until = u
	return f
}

func (f bigField) Cholesky(a Matrix[*big.Float], floor []float64) bool {
	switch bits := f.Bits(); {
	case Holds[Wide4](bits):
		return choleskyThrough(Wides[Wide4](bits).until(f.Until), a, floor)
	case Holds[Wide28](bits):
		return choleskyThrough(Wides[Wide28](bits).until(f.Until), a, floor)
	case Holds[Wide130](bits):
		return choleskyThrough(Wides[Wide130](bits).until(f.Until), a, floor)
	}
	return f.blocked.Cholesky(a, floor)
}

func choleskyThrough[T any](f Field[T], a Matrix[*big.Float], floor []float64) bool {
	r := NewMatrix[T](a.Rows, a.Cols)
	for i := range a.Rows {
		for j := i; j < a.Cols; j++ {
			r.Row(i)[j] = f.FromBig(value(a.Row(i)[j]))
		}
	}
	if !f.Cholesky(r, floor) {
		return false
	}
	for i := range a.Rows {
		for j := i; j < a.Cols; j++ {
			a.Row(i)[j] = f.Big(r.Row(i)[j])
		}
	}
	return true
}

type bigs struct{ bits uint }

var bigZero big.Float

func value(x *big.Float) *big.Float {
	if x == nil {
		return &bigZero
	}
	return x
}

func isZero(x *big.Float) bool { return x == nil || x.Sign() == 0 }

func (b bigs) new() *big.Float { return new(big.Float).SetPrec(b.bits) }
func (b bigs) Bits() uint      { return b.bits }

// FromFloat keeps infinities and NaN out, since big.Float panics on some of their uses.
func (b bigs) FromFloat(x float64) *big.Float {
	if math.IsNaN(x) {
		return nil
	}
	return b.new().SetFloat64(max(-math.MaxFloat64, min(x, math.MaxFloat64)))
}

func (b bigs) FromNumber(x sdp.Number) *big.Float {
	if !x.Finite() || x.IsZero() {
		return nil
	}
	return b.new().SetRat(x.Rat())
}

func (b bigs) FromBig(x *big.Float) *big.Float { return b.new().Set(x) }
func (bigs) Big(x *big.Float) *big.Float       { return value(x) }

func (bigs) Double(x *big.Float) kernel.DD { return doubles{}.FromBig(value(x)) }

func (bigs) Float(x *big.Float) float64 {
	f, _ := value(x).Float64()
	return f
}

func (bigs) Number(x *big.Float) sdp.Number {
	if isZero(x) {
		return sdp.Number{}
	}
	if exp := x.MantExp(nil); x.IsInf() || max(exp, -exp) > 1<<16 {
		return sdp.Float(math.NaN())
	}
	r, _ := x.Rat(nil)
	return sdp.Rational(r)
}

func (b bigs) Add(x, y *big.Float) *big.Float { return b.new().Add(value(x), value(y)) }
func (b bigs) Sub(x, y *big.Float) *big.Float { return b.new().Sub(value(x), value(y)) }

func (b bigs) Mul(x, y *big.Float) *big.Float {
	if isZero(x) || isZero(y) {
		return nil
	}
	return b.new().Mul(x, y)
}

func (b bigs) Div(x, y *big.Float) *big.Float {
	if isZero(x) || isZero(y) {
		return nil
	}
	return b.new().Quo(x, y)
}

func (b bigs) Sqrt(x *big.Float) *big.Float {
	if value(x).Sign() <= 0 {
		return nil
	}
	return b.new().Sqrt(x)
}

func (b bigs) Dot(x, y []*big.Float) *big.Float {
	sum, next, term := b.new(), b.new(), b.new()
	for i, v := range x {
		if !isZero(v) && !isZero(y[i]) {
			sum, next = next.Add(sum, term.Mul(v, y[i])), sum // without aliasing, Add does not allocate
		}
	}
	return sum
}

func (b bigs) Axpy(a *big.Float, x, y []*big.Float) {
	if isZero(a) {
		return
	}
	term := b.new()
	for i, v := range x {
		if !isZero(v) {
			y[i] = b.new().Add(value(y[i]), term.Mul(a, v))
		}
	}
}

func (b bigs) Gather(index []int32, values, x []*big.Float) (sum *big.Float) {
	for k, i := range index {
		sum = b.Add(sum, b.Mul(values[k], x[i]))
	}
	return sum
}

func (b bigs) Scatter(a *big.Float, index []int32, values, y []*big.Float) {
	for k, i := range index {
		y[i] = b.Add(y[i], b.Mul(a, values[k]))
	}
}

func (b bigs) GatherRows(y []*big.Float, target, start, index []int32, values, x []*big.Float) {
	for r, t := range target {
		y[t] = b.Add(y[t], b.Gather(index[start[r]:start[r+1]], values[start[r]:], x))
	}
}

func (b bigs) CrossAdd(sum []*big.Float, rows, cols []int32, u, v []*big.Float) {
	for k, i := range rows {
		sum[k] = b.Add(sum[k], b.Add(b.Mul(u[i], v[cols[k]]), b.Mul(u[cols[k]], v[i])))
	}
}

func (b bigs) addProduct(p dense.Product, c, x, y window[*big.Float]) {
	addByDots(b, 100, p, c, x, y)
}
