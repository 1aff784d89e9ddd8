package interval

import (
	"math"
	"math/big"
	"sync"
)

// Pi returns the tightest enclosure of π.
func Pi() Interval { return Interval{math.Pi, math.Nextafter(math.Pi, 4)} }

func halfPi() Interval { return Pi().Mul(Point(0.5)) }

// Sin returns the tightest enclosure of sin t for t in x.
func (x Interval) Sin() Interval { return x.wave(1, Big.sin) }

// Cos returns the tightest enclosure of cos t for t in x.
func (x Interval) Cos() Interval { return x.wave(0, Big.cos) }

// wave encloses sine or cosine, which is 1 after crest quarter turns and −1 after two more.
func (x Interval) wave(crest int, f func(Big) Big) Interval {
	if x.IsEmpty() {
		return x
	}
	meets := x.quarterTurns()
	if meets[crest] && meets[crest+2] {
		return unit
	}
	y := x.hullOfEnds(f)
	if meets[crest] {
		y.hi = 1
	}
	if meets[crest+2] {
		y.lo = -1
	}
	return y
}

// Tan returns the tightest enclosure of tan t for t in x, which is the whole line if x holds a pole.
func (x Interval) Tan() Interval {
	if x.IsEmpty() {
		return x
	}
	if meets := x.quarterTurns(); meets[1] || meets[3] {
		return Entire()
	}
	return x.hullOfEnds(func(t Big) Big { return t.sin().Div(t.cos()) })
}

func (x Interval) hullOfEnds(f func(Big) Big) Interval {
	if x.lo == x.hi {
		return at(x.lo, f)
	}
	return at(x.lo, f).Hull(at(x.hi, f))
}

// quarterTurns marks k mod 4 for every multiple k·π/2 that the nonempty x may hold.
func (x Interval) quarterTurns() (meets [4]bool) {
	if x.Wid() > 7 {
		return [4]bool{true, true, true, true}
	}
	_, exponent := math.Frexp(x.Mag())
	prec := uint(max(exponent, 0) + 2*firstBits) // no float64 but 0 is within 2⁻⁶² of a multiple
	turns := x.Big(prec).times(2).Div(pi(prec))
	k, _ := turns.lo.Int(nil)
	for one := big.NewInt(1); new(big.Float).SetInt(k).Cmp(turns.hi) <= 0; k.Add(k, one) {
		if turns.Contains(new(big.Float).SetInt(k)) {
			meets[2*k.Bit(1)+k.Bit(0)] = true
		}
	}
	return meets
}

// Asin returns the tightest enclosure of the arcsine of t in x, for |t| ≤ 1.
func (x Interval) Asin() Interval {
	return monotone{unit, halfPi().Neg(), halfPi(), Big.asin, nil}.over(x)
}

// Acos returns the tightest enclosure of the arccosine of t in x, for |t| ≤ 1.
func (x Interval) Acos() Interval {
	f := func(t Big) Big { return t.asin().Add(pi(t.Prec()).times(0.5)) }
	return monotone{domain: unit, last: Pi(), f: f}.over(x.Neg())
}

// Atan returns the tightest enclosure of the arctangent of t in x.
func (x Interval) Atan() Interval {
	return monotone{Entire(), halfPi().Neg(), halfPi(), Big.atan, nil}.over(x)
}

// Atan2 returns the tightest enclosure of the angles, in (−π, π], of the points other
// than the origin whose ordinate is in x and whose abscissa is in the argument.
func (x Interval) Atan2(abscissa Interval) Interval {
	angles := upperAngles(x, abscissa)
	if x.lo < 0 {
		angles = angles.Hull(upperAngles(x.Neg(), abscissa).Neg())
	}
	return angles
}

// upperAngles encloses the angles of a box's points with y ≥ 0. The extremes are at its corners.
func upperAngles(y, x Interval) Interval {
	angles := Empty()
	if y = y.Intersect(halfLine); y.IsEmpty() || x.IsEmpty() {
		return angles
	}
	for _, corner := range [][2]float64{{y.lo, x.lo}, {y.lo, x.hi}, {y.hi, x.lo}, {y.hi, x.hi}} {
		switch s, t := corner[0], corner[1]; {
		case s == 0 && t == 0, s == inf && !finite(t): // its neighbours give the limits
		case s == inf:
			angles = angles.Hull(halfPi())
		case t > 0 && (s == 0 || t == inf):
			angles = angles.Hull(Interval{})
		case s == 0 || t == -inf:
			angles = angles.Hull(Pi())
		default:
			angles = angles.Hull(at(t, func(t Big) Big { return pi(t.Prec()).times(0.5).Sub(t.Div(t.constant(s)).atan()) }))
		}
	}
	return angles
}

// keptPiBits is enough to reduce any float64 at the first precision.
const keptPiBits = 1024 + 2*firstBits

var keptPi = sync.OnceValue(func() Big { return BigFromFloat(1, keptPiBits+guardBits).atan().times(4) })

func pi(prec uint) Big {
	if prec <= keptPiBits {
		return keptPi().Round(prec)
	}
	return BigFromFloat(1, prec).atan().times(4)
}

// The methods below are for narrow, bounded intervals.

func (x Big) sin() Big { return x.reduced().taylor(1) }
func (x Big) cos() Big { return x.reduced().taylor(0) }

// reduced subtracts a multiple of 2π, to leave a magnitude below 7.
func (x Big) reduced() Big {
	exponent := x.hi.MantExp(nil)
	if exponent < 3 {
		return x
	}
	turn := pi(x.Prec() + uint(exponent)).times(2)
	k, _ := x.Div(turn).hi.Int(nil)
	whole := new(big.Float).SetInt(k)
	return x.Sub(turn.Mul(Big{lo: whole, hi: whole})).Round(x.Prec())
}

// taylor sums ±xⁿ/n! in steps of two from n = 0, the cosine, or n = 1, the sine.
func (x Big) taylor(n int) Big {
	term, factor := x.Pown(n), x.Sqr().Neg()
	return series(term, func() Big {
		n += 2
		term = term.Mul(factor).Div(x.constant(float64(n * (n - 1))))
		return term
	})
}

// atan halves the angle until |x| < 1, and then sums ±xⁿ/n over odd n.
func (x Big) atan() Big {
	halvings := 2 + int(math.Sqrt(float64(x.Prec()))/2)
	for range halvings {
		x = x.Div(x.Sqr().plus(1).Sqrt().plus(1))
	}
	power, factor, n := x, x.Sqr().Neg(), 1.0
	return series(x, func() Big {
		power, n = power.Mul(factor), n+2
		return power.Div(x.constant(n))
	}).times(math.Ldexp(1, halvings))
}

func (x Big) asin() Big { return x.Div(x.Sqr().Neg().plus(1).Sqrt().plus(1)).atan().times(2) }

// series encloses a sum in which what is left, from any term on, lies between plus and
// minus that term. Lagrange's remainder shows so for sine and cosine, and Leibniz's rule for the arctangent.
func series(first Big, next func() Big) Big {
	_, up := rounders(first.prec)
	for sum := first; ; {
		term := next()
		if up.negligible(term.Abs().hi, first.Abs().hi) {
			return sum.Add(term.Hull(term.Neg()))
		}
		sum = sum.Add(term)
	}
}
