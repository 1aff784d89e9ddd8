package arith

import (
	"encoding/binary"
	"math"
	"math/big"
	"unsafe"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
)

// The wide types hold a floating-point number of up to so many limbs of 64 bits.
// An arithmetic uses only the limbs that its precision needs.
type (
	Wide4   [1 + 4]uint64
	Wide8   [1 + 8]uint64
	Wide28  [1 + 28]uint64
	Wide130 [1 + 130]uint64
)

// Wide is any of the wide types.
type Wide interface {
	Wide4 | Wide8 | Wide28 | Wide130
}

// guardBits make up for truncation.
const guardBits = 8

func limbs(bits uint) int { return max(4, int(bits+guardBits+63)/64) }

// Holds reports whether T has room for the given precision.
func Holds[T Wide](bits uint) bool {
	var x T
	return limbs(bits) < len(x)
}

// WideBytes returns the size of the least wide type that holds the given precision.
func WideBytes(bits uint) int {
	for _, words := range [...]int{len(Wide4{}), len(Wide8{}), len(Wide28{})} {
		if limbs(bits) < words {
			return 8 * words
		}
	}
	return 8 * len(Wide130{})
}

// Wides returns arithmetic of a precision that T holds. It allocates nothing for a
// number, has no infinities or NaN, and multiplies matrices on the binary64 kernels.
func Wides[T Wide](bits uint) Field[T] {
	f := &wides[T]{bits, 1 + limbs(bits)}
	return blocked[T]{elements: f, cost: f.cost()}
}

type wides[T Wide] struct {
	bits uint
	size int // of a number, in words
}

func (f *wides[T]) cost() int      { return 20 + f.size*f.size/2 }
func (f *wides[T]) Bits() uint     { return f.bits }
func (f *wides[T]) of(x *T) words  { return unsafe.Slice(&(*x)[0], len(*x))[:f.size] }
func (f *wides[T]) sum(x *T) total { return total(f.of(x)) }

// short and shorts view numbers as what they are, if their length is that of a Wide4.
func short[T Wide](x *T) *Wide4 { return (*Wide4)(unsafe.Pointer(x)) }

func shorts[T Wide](x []T) []Wide4 { return unsafe.Slice(short(unsafe.SliceData(x)), len(x)) }

func (f *wides[T]) FromFloat(x float64) (z T) {
	if x != 0 && !math.IsNaN(x) {
		fraction, exponent := math.Frexp(min(math.Abs(x), math.MaxFloat64))
		z[0], z[1] = header(exponent, math.Float64bits(x)>>63*signBit), math.Float64bits(fraction)<<11|1<<63
	}
	return z
}

func (f *wides[T]) FromNumber(x sdp.Number) T {
	if head, tail, err := x.Parts(); err == 0 {
		return f.Add(f.FromFloat(head), f.FromFloat(tail))
	}
	if !x.Finite() {
		return f.FromFloat(0)
	}
	return f.FromBig(new(big.Float).SetPrec(uint(64 * (f.size - 1))).SetRat(x.Rat()))
}

func (f *wides[T]) FromBig(x *big.Float) (z T) {
	if x.Sign() == 0 || x.IsInf() {
		return f.FromFloat(float64(x.Sign()) * math.MaxFloat64)
	}
	exponent := x.MantExp(nil)
	whole, _ := new(big.Float).SetMantExp(x, 64*(f.size-1)-exponent).Int(nil)
	z[0] = header(exponent, uint64(1-x.Sign()))
	bytes := whole.Bytes()
	for k := 1; k < f.size; k++ {
		z[k] = binary.BigEndian.Uint64(bytes[8*k-8:])
	}
	return z
}

func (f *wides[T]) Big(x T) *big.Float {
	bytes := make([]byte, 0, 8*f.size)
	for _, limb := range f.of(&x)[1:] {
		bytes = binary.BigEndian.AppendUint64(bytes, limb)
	}
	z := new(big.Float).SetInt(new(big.Int).SetBytes(bytes))
	if x[0]&signBit != 0 {
		z.Neg(z)
	}
	return z.SetMantExp(z, f.of(&x).exponent()-8*len(bytes))
}

func (f *wides[T]) Number(x T) sdp.Number { return bigs{}.Number(f.Big(x)) }

// scaled returns m·2^exponent, with the sign in the header.
func scaled(m float64, exponent int, header uint64) float64 {
	if header&signBit != 0 {
		m = -m
	}
	if exponent > -1000 && exponent < 1000 {
		return m * math.Float64frombits(uint64(1023+exponent)<<52)
	}
	return math.Ldexp(m, exponent)
}

func (f *wides[T]) Float(x T) float64 { return scaled(float64(x[1]), f.of(&x).exponent()-64, x[0]) }

func (f *wides[T]) Double(x T) kernel.DD {
	e := f.of(&x).exponent()
	head, tail := scaled(float64(int64(x[1]>>11)), e-53, x[0]), scaled(float64(int64(x[1]<<53>>1|x[2]>>12)), e-116, x[0])
	sum := head + tail
	return kernel.DD{Hi: sum, Lo: tail - (sum - head)}
}

func (f *wides[T]) Add(x, y T) T {
	f.add(&x, &y, 0)
	return x
}

func (f *wides[T]) Sub(x, y T) T {
	f.add(&x, &y, signBit)
	return x
}

// add sets z += y, after flipping y's sign by the given bit.
func (f *wides[T]) add(z, y *T, flip uint64) {
	switch {
	case (*y)[0] == 0:
	case (*z)[0] == 0:
		*z = *y
		(*z)[0] ^= flip
	case len(*z) == len(Wide4{}):
		short(z).add(short(y).limbs(), short(y).exponent(), (*y)[0]^flip)
	default:
		var t T
		exponent := max(f.of(z).exponent(), f.of(y).exponent()) + headroom
		f.sum(&t).addNumber(f.of(z), exponent)
		f.sum(&t).add(f.of(y)[1:], exponent-f.of(y).exponent(), (*y)[0]^flip)
		f.sum(&t).store(f.of(z), exponent)
	}
}

func (f *wides[T]) Mul(x, y T) (z T) {
	switch {
	case x[0] == 0 || y[0] == 0:
	case len(z) == len(Wide4{}):
		a, b := short(&x), short(&y)
		a.times(b).normalize(short(&z), a.exponent()+b.exponent(), (x[0]^y[0])&signBit)
	default:
		var t T
		multiply(f.of(&t), f.of(&x)[1:], f.of(&y)[1:])
		normalize(f.of(&z), f.of(&t), f.of(&x).exponent()+f.of(&y).exponent(), (x[0]^y[0])&signBit)
	}
	return z
}

// times2 returns x·2^power.
func (f *wides[T]) times2(x T, power int) T {
	if x[0] != 0 {
		x[0] += uint64(power) << 2
	}
	return x
}

// Div refines a reciprocal by Newton's method to half the precision, and then the quotient.
func (f *wides[T]) Div(x, y T) (z T) {
	if x[0] == 0 || y[0] == 0 {
		return z
	}
	exponent, one := f.of(&y).exponent(), f.FromFloat(1)
	r := f.times2(f.FromFloat(1/f.Float(f.times2(y, -exponent))), -exponent)
	for good := 51; 2*good < int(f.bits)+guardBits; good *= 2 {
		r = f.Add(r, f.Mul(r, f.Sub(one, f.Mul(r, y))))
	}
	z = f.Mul(r, x)
	return f.Add(z, f.Mul(r, f.Sub(x, f.Mul(z, y))))
}

// Sqrt does the same from a reciprocal root.
func (f *wides[T]) Sqrt(x T) (z T) {
	if x[0] == 0 || x[0]&signBit != 0 {
		return z
	}
	exponent, one := f.of(&x).exponent()/2, f.FromFloat(1)
	r := f.times2(f.FromFloat(1/math.Sqrt(f.Float(f.times2(x, -2*exponent)))), -exponent)
	for good := 50; 2*good < int(f.bits)+guardBits; good *= 2 {
		r = f.Add(r, f.times2(f.Mul(r, f.Sub(one, f.Mul(r, f.Mul(r, x)))), -1))
	}
	z = f.Mul(r, x)
	return f.Add(z, f.times2(f.Mul(r, f.Sub(x, f.Mul(z, z))), -1))
}

func (f *wides[T]) Dot(x, y []T) (z T) {
	if len(z) == len(Wide4{}) {
		short(&z).addDot(nil, shorts(x), shorts(y))
		return z
	}
	var t, scratch T
	exponent := noExponent
	for k := range x {
		exponent = max(exponent, f.of(&x[k]).top()+f.of(&y[k]).top()+headroom)
	}
	for k := range x {
		f.sum(&t).addProduct(f.of(&x[k]), f.of(&y[k]), exponent, f.of(&scratch))
	}
	f.sum(&t).store(f.of(&z), exponent)
	return z
}

// mulAdd sets z += x·y.
func (f *wides[T]) mulAdd(z, x, y *T) {
	if (*x)[0] == 0 || (*y)[0] == 0 {
		return
	}
	if len(*z) == len(Wide4{}) {
		a, b := short(x), short(y)
		short(z).add(a.times(b), a.exponent()+b.exponent(), a[0]^b[0])
		return
	}
	var t, scratch T
	exponent := max(f.of(z).top(), f.of(x).exponent()+f.of(y).exponent()) + headroom
	f.sum(&t).addNumber(f.of(z), exponent)
	f.sum(&t).addProduct(f.of(x), f.of(y), exponent, f.of(&scratch))
	f.sum(&t).store(f.of(z), exponent)
}

func (f *wides[T]) Axpy(a T, x, y []T) {
	for k := range x {
		f.mulAdd(&y[k], &a, &x[k])
	}
}

func (f *wides[T]) Gather(index []int32, values, x []T) (z T) {
	f.addGathered(&z, index, values, x)
	return z
}

func (f *wides[T]) addGathered(z *T, index []int32, values, x []T) {
	if len(*z) == len(Wide4{}) {
		short(z).addDot(index, shorts(values[:len(index)]), shorts(x))
		return
	}
	var t, scratch T
	exponent := f.of(z).top() + headroom
	for k, i := range index {
		exponent = max(exponent, f.of(&values[k]).top()+f.of(&x[i]).top()+headroom)
	}
	f.sum(&t).addNumber(f.of(z), exponent)
	for k, i := range index {
		f.sum(&t).addProduct(f.of(&values[k]), f.of(&x[i]), exponent, f.of(&scratch))
	}
	f.sum(&t).store(f.of(z), exponent)
}

func (f *wides[T]) Scatter(a T, index []int32, values, y []T) {
	for k, i := range index {
		f.mulAdd(&y[i], &values[k], &a)
	}
}

func (f *wides[T]) GatherRows(y []T, target, start, index []int32, values, x []T) {
	for r, t := range target {
		f.addGathered(&y[t], index[start[r]:start[r+1]], values[start[r]:], x)
	}
}

func (f *wides[T]) CrossAdd(sum []T, a, b []int32, u, v []T) {
	for k, i := range a {
		f.mulAdd(&sum[k], &u[i], &v[b[k]])
		f.mulAdd(&sum[k], &u[b[k]], &v[i])
	}
}
