package sdp

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/interval"
)

// Number is an exact rational number, or an interval with a rational centre and
// radius. It is immutable, and its zero value is 0. A binary64 value takes no
// storage beyond the Number itself. Compare Numbers with Equal, not ==.
//
// A Number made from NaN or an infinity is not finite; it is refused in a
// problem and proves nothing in a witness.
type Number struct {
	head float64
	rest *remainder // nil when the number is head
}

// remainder says how a Number differs from its head. Every value of the Number
// is within err of head + tail.
type remainder struct {
	tail, err float64
	// If centre is set, it and radius (nil for 0) are the value. Otherwise, if
	// digits is nonzero, the value is digits·10^power, with power < 0. Otherwise the
	// centre is head + tail and the radius is err.
	centre, radius *big.Rat
	digits         int64
	power          int
}

// Float returns the number whose value is exactly x. Float(0.1) is therefore
// not one tenth: use ParseNumber or Fraction for that.
func Float(x float64) Number { return Number{head: x} }

// Fraction returns p/q, which is not finite if q is zero.
func Fraction(p, q int64) Number {
	if q == 0 {
		return Float(math.NaN())
	}
	return fromRats(big.NewRat(p, q), nil)
}

// Rational returns the number r.
func Rational(r *big.Rat) Number { return fromRats(new(big.Rat).Set(r), nil) }

// FromParts returns the interval with centre head + tail, summed exactly, and
// radius |err|.
func FromParts(head, tail, err float64) Number {
	switch {
	case !finite(head) || !finite(tail) || !finite(err):
		return Float(math.NaN())
	case tail == 0 && err == 0:
		return Float(head)
	}
	sum := head + tail
	v := sum - head
	lost := (head - (sum - v)) + (tail - v)
	switch {
	case !finite(lost):
		return Float(head).exactSum(Float(tail)).Widen(Float(err))
	case lost == 0 && err == 0:
		return Float(sum)
	}
	return Number{sum, &remainder{tail: lost, err: math.Abs(err)}}
}

// FromInterval returns the number that ranges over x, which is not finite if x
// is empty or unbounded.
func FromInterval(x interval.Interval) Number {
	lo, hi := Float(x.Inf()).Mul(Float(0.5)), Float(x.Sup()).Mul(Float(0.5))
	return lo.Add(hi).Widen(hi.Sub(lo))
}

// fromRats keeps its arguments.
func fromRats(centre, radius *big.Rat) Number {
	if radius != nil && radius.Sign() == 0 {
		radius = nil
	}
	head, exact := nearest(centre)
	if exact && radius == nil {
		return Float(head)
	}
	rest := &remainder{centre: centre, radius: radius, err: math.Inf(1)}
	if finite(head) {
		left := new(big.Rat).SetFloat64(head)
		rest.tail, exact = nearest(left.Sub(centre, left))
		rest.err = 0
		if !exact { // rounding to nearest loses less than one unit in the last place
			rest.err = above(math.Abs(rest.tail)) - math.Abs(rest.tail)
		}
		if radius != nil {
			r, _ := radius.Float64()
			rest.err = above(rest.err + above(r))
		}
	}
	return Number{head, rest}
}

// nearest is r.Float64, which calls some results exact that have underflowed.
func nearest(r *big.Rat) (x float64, exact bool) {
	x, exact = r.Float64()
	return x, exact && (math.Abs(x) > 0x1p-1000 || floatRat(x).Cmp(r) == 0)
}

func above(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }
func finite(x float64) bool   { return math.Abs(x) <= math.MaxFloat64 }

// Finite reports whether n is a number or a bounded interval, however large.
func (n Number) Finite() bool { return n.rest != nil || finite(n.head) }

// Exact reports whether n is a single number.
func (n Number) Exact() bool {
	switch r := n.rest; {
	case r == nil:
		return finite(n.head)
	case r.centre != nil:
		return r.radius == nil
	default:
		return r.digits != 0 || r.err == 0
	}
}

// IsZero reports whether n is exactly 0.
func (n Number) IsZero() bool { return n.rest == nil && n.head == 0 }

// Float64 returns a binary64 number within one unit in the last place of the centre.
func (n Number) Float64() float64 { return n.head }

// Parts returns binary64 numbers such that every value of n is within err of
// head + tail. err is +Inf if n is beyond their range or not finite.
func (n Number) Parts() (head, tail, err float64) {
	switch {
	case n.rest != nil:
		return n.head, n.rest.tail, n.rest.err
	case !finite(n.head):
		return n.head, 0, math.Inf(1)
	}
	return n.head, 0, 0
}

// Rat returns the centre of n, or nil if n is not finite.
func (n Number) Rat() *big.Rat {
	switch r := n.rest; {
	case r == nil:
		return floatRat(n.head)
	case r.centre != nil:
		return new(big.Rat).Set(r.centre)
	case r.digits != 0 && r.power >= -18:
		return big.NewRat(r.digits, int64(math.Pow10(-r.power)))
	case r.digits != 0:
		return decimalRat(big.NewInt(r.digits), r.power)
	default:
		sum := floatRat(n.head)
		return sum.Add(sum, floatRat(r.tail))
	}
}

func floatRat(x float64) *big.Rat {
	if math.Abs(x) < 1<<53 && x == math.Trunc(x) {
		return new(big.Rat).SetInt64(int64(x))
	}
	return new(big.Rat).SetFloat64(x)
}

// Radius returns the radius of n, or nil if n is not finite.
func (n Number) Radius() *big.Rat {
	switch {
	case !n.Finite():
		return nil
	case n.Exact():
		return new(big.Rat)
	case n.rest.centre != nil:
		return new(big.Rat).Set(n.rest.radius)
	}
	return floatRat(n.rest.err)
}

// Interval returns a binary64 interval that contains n.
func (n Number) Interval() interval.Interval {
	head, tail, err := n.Parts()
	if !finite(err) {
		return interval.Entire()
	}
	return interval.Point(head).Add(interval.Point(tail).Add(interval.New(-err, err)))
}

// Sign returns +1 or −1 if every value of n has that sign, and otherwise 0.
func (n Number) Sign() int {
	if head, tail, err := n.Parts(); max(math.Abs(tail), err)*4 < math.Abs(head) {
		return int(math.Copysign(1, head))
	}
	if n.rest == nil {
		return 0
	}
	centre := n.Rat()
	if sign := centre.Sign(); centre.Abs(centre).Cmp(n.Radius()) > 0 {
		return sign
	}
	return 0
}

// Equal reports whether n and m are finite and have the same centre and radius.
func (n Number) Equal(m Number) bool {
	if !n.Finite() || !m.Finite() {
		return false
	}
	if n.rest == nil && m.rest == nil {
		return n.head == m.head
	}
	return n.Rat().Cmp(m.Rat()) == 0 && n.Radius().Cmp(m.Radius()) == 0
}
