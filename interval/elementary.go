package interval

// Exp encloses eᵗ for t in x. Like Log, Pow and Pown it is evaluated with 64
// guard bits, so the result is the tightest one unless an exact end lies within
// about 2⁻⁶⁰ units in the last place of a float64 without being one.
func (x Interval) Exp() Interval { return x.Big(float64Bits).Exp().Interval() }

// Log encloses the natural logarithm of t > 0 in x.
func (x Interval) Log() Interval { return x.Big(float64Bits).Log().Interval() }

// Pow encloses sᵗ for s in x and t in y, where s > 0, or s = 0 and t > 0.
func (x Interval) Pow(y Interval) Interval {
	return x.Big(float64Bits).Pow(y.Big(float64Bits)).Interval()
}

// Pown encloses tⁿ for t in x, with t ≠ 0 if n < 0, and 0⁰ = 1.
func (x Interval) Pown(n int) Interval { return x.Big(float64Bits).Pown(n).Interval() }

// Exp2 returns the tightest enclosure of 2ᵗ for t in x.
func (x Interval) Exp2() Interval { return x.exponential(2) }

// Exp10 returns the tightest enclosure of 10ᵗ for t in x.
func (x Interval) Exp10() Interval { return x.exponential(10) }

// Log2 returns the tightest enclosure of the binary logarithm of t > 0 in x.
func (x Interval) Log2() Interval { return x.logarithm(2) }

// Log10 returns the tightest enclosure of the decimal logarithm of t > 0 in x.
func (x Interval) Log10() Interval { return x.logarithm(10) }

func powerOf(base float64) func(Big) Big {
	return func(t Big) Big { return t.constant(base).Pow(t) }
}

func (x Interval) exponential(base float64) Interval {
	return monotone{domain: Entire(), last: plusInfinity, f: powerOf(base)}.over(x)
}

func (x Interval) logarithm(base float64) Interval {
	f := func(t Big) Big { return t.Log().Div(t.constant(base).Log()) }
	return monotone{halfLine, minusInfinity, plusInfinity, f, powerOf(base)}.over(x)
}

// Expm1 returns the tightest enclosure of eᵗ − 1 for t in x.
func (x Interval) Expm1() Interval {
	return monotone{Entire(), Point(-1), plusInfinity, func(t Big) Big { return t.Exp().plus(-1) }, nil}.over(x)
}

// Log1p returns the tightest enclosure of ln(1 + t) for t > −1 in x.
func (x Interval) Log1p() Interval {
	return monotone{Interval{-1, inf}, minusInfinity, plusInfinity, func(t Big) Big { return t.plus(1).Log() }, nil}.over(x)
}

// Cbrt returns the tightest enclosure of the cube root of t in x.
func (x Interval) Cbrt() Interval { return x.Rootn(3) }

// Rootn returns the tightest enclosure of the real n-th root of t in x, with t ≥ 0 if
// n is even, and t ≠ 0 if n < 0. It is empty if n is 0.
func (x Interval) Rootn(n int) Interval {
	if n == 0 {
		return Empty()
	}
	// For n < 0 the root falls, so its negative rises.
	sign, root := 1.0, monotone{domain: halfLine, last: plusInfinity}
	if n < 0 {
		sign, root.first, root.last = -1, minusInfinity, Interval{}
	}
	root.f = func(t Big) Big {
		return t.Log().Div(Big{lo: integer(int64(n)), hi: integer(int64(n))}).Exp().times(sign)
	}
	root.inverse = func(r Big) Big { return r.times(sign).Pown(n) }
	y := root.over(x)
	if n%2 != 0 {
		y = y.Hull(root.over(x.Neg()).Neg())
	}
	return y.Mul(Point(sign))
}

// Hypot returns the tightest enclosure of √(s² + t²) for s in x and t in y.
func (x Interval) Hypot(y Interval) Interval {
	if x.IsEmpty() || y.IsEmpty() {
		return Empty()
	}
	length := func(s, t float64) Interval {
		if s == inf || t == inf {
			return plusInfinity
		}
		return at(s, func(s Big) Big { return s.Sqr().Add(s.constant(t).Sqr()).Sqrt() })
	}
	return Interval{length(x.Mig(), y.Mig()).lo, length(x.Mag(), y.Mag()).hi}
}
