package interval

import "math"

// Precisions between which a value is refined. The last is enough for sin t at the
// least float64, which differs from t only after 2150 bits.
const (
	firstBits = 96
	lastBits  = 6144
)

// refine returns the tightest interval around one real number, given its enclosures at
// any precision. Should lastBits not be enough, the result is wider but still true.
//
// Enclosures never settle on a value that is itself a float64, unless they hit it
// exactly. equals, if not nil, proves that a candidate is the value.
func refine(enclose func(prec uint) Big, equals func(candidate float64) bool) (y Interval) {
	for prec := uint(firstBits); prec <= lastBits; prec *= 2 {
		enclosure := enclose(prec)
		if candidate, _ := enclosure.Inf().Float64(); equals != nil && finite(candidate) && equals(candidate) {
			return Point(candidate)
		}
		if y = enclosure.Interval(); y.hi <= math.Nextafter(y.lo, inf) {
			break
		}
	}
	return y
}

// at returns the tightest enclosure of f(t), for a finite t.
func at(t float64, f func(Big) Big) Interval {
	return refine(func(prec uint) Big { return f(BigFromFloat(t, prec)) }, nil)
}

// monotone is a continuous, increasing function.
type monotone struct {
	domain Interval
	// first and last enclose its values or limits at the ends of the domain. An infinite
	// limit, which leaves that end out of the domain, has two infinite ends.
	first, last Interval
	// f encloses it inside the domain.
	f func(Big) Big
	// inverse is set if f misses values that are float64s.
	inverse func(Big) Big
}

var (
	minusInfinity = Interval{-inf, -inf}
	plusInfinity  = Interval{inf, inf}
	halfLine      = Interval{0, inf}
	unit          = Interval{-1, 1}
)

// over returns the tightest enclosure of m's range over x.
func (m monotone) over(x Interval) Interval {
	if x = x.Intersect(m.domain); x.IsEmpty() {
		return x
	}
	y := m.at(x.lo)
	if x.hi != x.lo {
		y.hi = m.at(x.hi).hi
	}
	if y.lo == inf || y.hi == -inf {
		return Empty()
	}
	return y
}

func (m monotone) at(t float64) Interval {
	switch {
	case t == m.domain.lo:
		return m.first
	case t == m.domain.hi:
		return m.last
	case m.inverse == nil:
		return at(t, m.f)
	}
	return refine(func(prec uint) Big { return m.f(BigFromFloat(t, prec)) }, func(candidate float64) bool {
		return m.inverse(BigFromFloat(candidate, firstBits)).Interval() == Point(t)
	})
}

// constant returns c at the precision of x.
func (x Big) constant(c float64) Big { return BigFromFloat(c, x.Prec()) }

func (x Big) plus(c float64) Big  { return x.Add(x.constant(c)) }
func (x Big) times(c float64) Big { return x.Mul(x.constant(c)) }
func (x Big) recip() Big          { return x.constant(1).Div(x) }
