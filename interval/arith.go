package interval

import (
	"math"

	"github.com/surebound/surebound/internal/num/round"
)

// Neg returns −x.
func (x Interval) Neg() Interval { return Interval{-x.hi, -x.lo} }

// Add returns the tightest enclosure of x + y.
func (x Interval) Add(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{round.AddDown(x.lo, y.lo), round.AddUp(x.hi, y.hi)}
}

// Sub returns the tightest enclosure of x − y.
func (x Interval) Sub(y Interval) Interval { return x.Add(y.Neg()) }

// Mul returns the tightest enclosure of x·y.
func (x Interval) Mul(y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty():
		return Empty()
	case x.isZero() || y.isZero():
		return Interval{}
	}
	a, b, c, d := productCorners(x.lo, x.hi, y.lo, y.hi, x.side(), y.side())
	p := Interval{round.MulDown(a, b), round.MulUp(c, d)}
	if x.side() == straddling && y.side() == straddling {
		return p.Hull(Interval{round.MulDown(x.hi, y.lo), round.MulUp(x.lo, y.lo)})
	}
	return p
}

// FMA returns the tightest enclosure of x·y + z.
func (x Interval) FMA(y, z Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() || z.IsEmpty() {
		return Empty()
	}
	if x.isZero() || y.isZero() {
		return z
	}
	a, b, c, d := productCorners(x.lo, x.hi, y.lo, y.hi, x.side(), y.side())
	lo, hi := round.FMADown(a, b, z.lo), round.FMAUp(c, d, z.hi)
	if x.side() == straddling && y.side() == straddling {
		lo = min(lo, round.FMADown(x.hi, y.lo, z.lo))
		hi = max(hi, round.FMAUp(x.lo, y.lo, z.hi))
	}
	return Interval{lo, hi}
}

// Div returns the tightest enclosure of s/t for s in x and nonzero t in y.
func (x Interval) Div(y Interval) Interval {
	switch {
	case x.IsEmpty() || y.IsEmpty() || y.isZero():
		return Empty()
	case x.isZero():
		return x
	case y.side() == straddling:
		return Entire()
	case y.side() == nonpositive:
		x, y = x.Neg(), y.Neg()
	}
	a, b := divisorCorners(math.Abs(y.lo), y.hi, x.side())
	return Interval{round.DivDown(x.lo, a), round.DivUp(x.hi, b)}
}

// Recip returns the tightest enclosure of 1/t for nonzero t in x.
func (x Interval) Recip() Interval { return Interval{1, 1}.Div(x) }

// Sqr returns the tightest enclosure of t² for t in x.
func (x Interval) Sqr() Interval {
	x = x.Abs()
	return x.Mul(x)
}

// Sqrt returns the tightest enclosure of √t for t ≥ 0 in x.
func (x Interval) Sqrt() Interval {
	if x.hi < 0 {
		return Empty()
	}
	return Interval{round.SqrtDown(max(x.lo, 0)), round.SqrtUp(x.hi)}
}

// Abs returns the range of |t| for t in x.
func (x Interval) Abs() Interval {
	if x.IsEmpty() {
		return x
	}
	return Interval{x.Mig(), x.Mag()}
}

// Min returns the range of min(s, t) for s in x and t in y.
func (x Interval) Min(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	return Interval{min(x.lo, y.lo), min(x.hi, y.hi)}
}

// Max returns the range of max(s, t) for s in x and t in y.
func (x Interval) Max(y Interval) Interval { return x.Neg().Min(y.Neg()).Neg() }

func (x Interval) isZero() bool { return x == Interval{} }

func (x Interval) side() side {
	switch {
	case x.lo >= 0:
		return nonnegative
	case x.hi <= 0:
		return nonpositive
	}
	return straddling
}
