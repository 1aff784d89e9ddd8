package arith

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
)

// DoubleDoubles returns double-double arithmetic, with vectorised inner loops.
func DoubleDoubles() Field[kernel.DD] { return loops[kernel.DD]{doubles{}, 2} }

type doubles struct{}

func (doubles) Bits() uint                         { return DoubleDouble }
func (doubles) FromFloat(x float64) kernel.DD      { return kernel.DD{Hi: x} }
func (doubles) Float(x kernel.DD) float64          { return x.Hi }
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

// Bigs returns big.Float arithmetic of the given precision. Values are never
// changed in place, and nil is 0.
func Bigs(bits uint) Field[*big.Float] { return loops[*big.Float]{bigs{bits}, 100} }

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
