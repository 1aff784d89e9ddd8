package interval

// Sinh returns the tightest enclosure of sinh t for t in x.
func (x Interval) Sinh() Interval {
	f := func(t Big) Big { e := t.Exp(); return e.Sub(e.recip()).times(0.5) }
	return monotone{Entire(), minusInfinity, plusInfinity, f, nil}.over(x)
}

// Cosh returns the tightest enclosure of cosh t for t in x.
func (x Interval) Cosh() Interval {
	f := func(t Big) Big { e := t.Exp(); return e.Add(e.recip()).times(0.5) }
	return monotone{halfLine, Point(1), plusInfinity, f, nil}.over(x.Abs())
}

// Tanh returns the tightest enclosure of tanh t for t in x.
func (x Interval) Tanh() Interval {
	f := func(t Big) Big { return t.times(2).Exp().plus(1).recip().times(-2).plus(1) }
	return monotone{Entire(), Point(-1), Point(1), f, nil}.over(x)
}

// Asinh returns the tightest enclosure of the inverse of sinh over x.
func (x Interval) Asinh() Interval {
	f := func(t Big) Big { return t.Add(t.Sqr().plus(1).Sqrt()).Log() }
	right := monotone{domain: halfLine, last: plusInfinity, f: f}
	return right.over(x).Hull(right.over(x.Neg()).Neg())
}

// Acosh returns the tightest enclosure of the inverse of cosh for t ≥ 1 in x.
func (x Interval) Acosh() Interval {
	f := func(t Big) Big { return t.Add(t.Sqr().plus(-1).Sqrt()).Log() }
	return monotone{domain: Interval{1, inf}, last: plusInfinity, f: f}.over(x)
}

// Atanh returns the tightest enclosure of the inverse of tanh for |t| < 1 in x.
func (x Interval) Atanh() Interval {
	f := func(t Big) Big { return t.plus(1).Div(t.Neg().plus(1)).Log().times(0.5) }
	return monotone{unit, minusInfinity, plusInfinity, f, nil}.over(x)
}
