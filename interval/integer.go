package interval

import (
	"cmp"
	"math"
)

// Sign returns the hull of the signs −1, 0 and 1 of the members of x.
func (x Interval) Sign() Interval {
	return x.steps(func(t float64) float64 { return float64(cmp.Compare(t, 0)) })
}

// Ceil returns the hull of ⌈t⌉ for t in x.
func (x Interval) Ceil() Interval { return x.steps(math.Ceil) }

// Floor returns the hull of ⌊t⌋ for t in x.
func (x Interval) Floor() Interval { return x.steps(math.Floor) }

// Trunc returns the hull of the members of x, rounded toward zero.
func (x Interval) Trunc() Interval { return x.steps(math.Trunc) }

// RoundTiesToEven returns the hull of the integers nearest to the members of x, with ties to even.
func (x Interval) RoundTiesToEven() Interval { return x.steps(math.RoundToEven) }

// RoundTiesToAway returns the hull of the integers nearest to the members of x, with ties away from zero.
func (x Interval) RoundTiesToAway() Interval { return x.steps(math.Round) }

// steps returns the range of an exact function that never falls.
func (x Interval) steps(f func(float64) float64) Interval {
	if x.IsEmpty() {
		return x
	}
	return Interval{f(x.lo), f(x.hi)}
}
