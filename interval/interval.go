package interval

import (
	"math"

	"github.com/surebound/surebound/internal/num/round"
)

// Interval is a closed, connected set of real numbers, possibly empty or
// unbounded. The zero value is [0, 0].
type Interval struct {
	// Either lo ≤ hi, lo < +Inf and hi > -Inf, or lo = +Inf and hi = -Inf.
	lo, hi float64
}

var inf = math.Inf(1)

// New returns the set of reals x with lo ≤ x ≤ hi, which is empty if lo > hi.
//
// Ends that betray a failed computation (a NaN, lo = +Inf or hi = -Inf) give
// [Entire], where IEEE 1788 has the empty set and an exception. An overflow
// upstream thus weakens a bound and cannot falsify it.
func New(lo, hi float64) Interval {
	switch {
	case !(lo <= math.MaxFloat64 && hi >= -math.MaxFloat64):
		return Entire()
	case lo > hi:
		return Empty()
	}
	return Interval{lo, hi}
}

// Point returns [x, x], or [Entire] if x is infinite or NaN.
func Point(x float64) Interval { return New(x, x) }

// FromMidRad returns the tightest interval around [mid − |rad|, mid + |rad|],
// or [Entire] if either argument is infinite or NaN.
func FromMidRad(mid, rad float64) Interval {
	rad = math.Abs(rad)
	return New(round.SubDown(mid, rad), round.AddUp(mid, rad))
}

// Empty returns the empty set.
func Empty() Interval { return Interval{inf, -inf} }

// Entire returns the whole real line.
func Entire() Interval { return Interval{-inf, inf} }

// Inf returns the greatest lower bound of x: +Inf if x is empty. A zero is
// returned as −0, as IEEE 1788 asks.
func (x Interval) Inf() float64 {
	if x.lo == 0 {
		return math.Copysign(0, -1)
	}
	return x.lo
}

// Sup returns the least upper bound of x: -Inf if x is empty.
func (x Interval) Sup() float64 {
	if x.hi == 0 {
		return 0
	}
	return x.hi
}

// Mid returns the midpoint of x rounded to nearest: 0 for the whole line,
// ±MaxFloat64 for a half-line and NaN for the empty set.
func (x Interval) Mid() float64 {
	switch {
	case x.IsEmpty():
		return math.NaN()
	case x.lo == -x.hi:
		return 0
	case x.lo == -inf:
		return -math.MaxFloat64
	case x.hi == inf:
		return math.MaxFloat64
	}
	if sum := x.lo + x.hi; finite(sum) {
		return float64(sum/2) + 0 // never −0
	}
	return x.lo/2 + x.hi/2
}

// Rad returns the least r with x ⊆ [Mid − r, Mid + r], or NaN if x is empty.
func (x Interval) Rad() float64 {
	_, rad := x.MidRad()
	return rad
}

// MidRad returns [Interval.Mid] and [Interval.Rad].
func (x Interval) MidRad() (mid, rad float64) {
	if x.lo == x.hi {
		return x.Sup(), 0
	}
	mid = x.Mid()
	return mid, max(round.SubUp(mid, x.lo), round.SubUp(x.hi, mid))
}

// Wid returns the width of x rounded up, or NaN if x is empty.
func (x Interval) Wid() float64 {
	if x.IsEmpty() {
		return math.NaN()
	}
	return round.SubUp(x.Sup(), x.Inf())
}

// Mag returns the supremum of |t| over x, or NaN if x is empty.
func (x Interval) Mag() float64 {
	if x.IsEmpty() {
		return math.NaN()
	}
	return max(math.Abs(x.lo), math.Abs(x.hi))
}

// Mig returns the least |t| over x, or NaN if x is empty.
func (x Interval) Mig() float64 {
	if x.IsEmpty() {
		return math.NaN()
	}
	return max(x.lo, -x.hi, 0)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
