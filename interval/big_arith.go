package interval

import "math/big"

// Neg returns −x.
func (x Big) Neg() Big {
	lo, hi := x.ends()
	return Big{negate(hi), negate(lo), x.prec}
}

// Abs returns the range of |t| for t in x.
func (x Big) Abs() Big {
	switch x.side() {
	case nonnegative:
		return x
	case nonpositive:
		return x.Neg()
	}
	return Big{bigZero, greater(negate(x.lo), x.hi), x.prec}
}

// Add returns the tightest enclosure of x + y.
func (x Big) Add(y Big) Big {
	down, up := rounders(jointPrec(x, y))
	if x.IsEmpty() || y.IsEmpty() {
		return emptyBig(up.prec)
	}
	xlo, xhi := x.ends()
	ylo, yhi := y.ends()
	return Big{down.add(xlo, ylo), up.add(xhi, yhi), up.prec}
}

// Sub returns the tightest enclosure of x − y.
func (x Big) Sub(y Big) Big { return x.Add(y.Neg()) }

// Mul returns the tightest enclosure of x·y.
func (x Big) Mul(y Big) Big {
	down, up := rounders(jointPrec(x, y))
	if x.IsEmpty() || y.IsEmpty() {
		return emptyBig(up.prec)
	}
	xlo, xhi := x.ends()
	ylo, yhi := y.ends()
	a, b, c, d := productCorners(xlo, xhi, ylo, yhi, x.side(), y.side())
	lo, hi := down.mul(a, b), up.mul(c, d)
	if x.side() == straddling && y.side() == straddling {
		lo, hi = lesser(lo, down.mul(xhi, ylo)), greater(hi, up.mul(xlo, ylo))
	}
	return Big{lo, hi, up.prec}
}

// Div returns the tightest enclosure of s/t for s in x and nonzero t in y.
func (x Big) Div(y Big) Big {
	down, up := rounders(jointPrec(x, y))
	switch {
	case x.IsEmpty() || y.IsEmpty() || y.isZero():
		return emptyBig(up.prec)
	case x.isZero():
		return x.Round(up.prec)
	case y.side() == straddling:
		return entireBig(up.prec)
	case y.side() == nonpositive:
		x, y = x.Neg(), y.Neg()
	}
	a, b := divisorCorners(y.lo, y.hi, x.side())
	return Big{down.quo(x.lo, a), up.quo(x.hi, b), up.prec}
}

// Sqr returns the tightest enclosure of t² for t in x.
func (x Big) Sqr() Big {
	x = x.Abs()
	return x.Mul(x)
}

// Sqrt returns the tightest enclosure of √t for t ≥ 0 in x.
func (x Big) Sqrt() Big { return x.nonnegativePart().increasing(rounder.sqrt) }

// Exp encloses eᵗ for t in x, as tightly as [Interval.Exp].
func (x Big) Exp() Big { return x.increasing(rounder.exp) }

// Log encloses the natural logarithm of t > 0 in x.
func (x Big) Log() Big {
	if x = x.nonnegativePart(); x.isZero() {
		return emptyBig(x.prec)
	}
	return x.increasing(rounder.log)
}

// Pow encloses sᵗ for s in x and t in y, where s > 0, or s = 0 and t > 0.
func (x Big) Pow(y Big) Big {
	down, up := rounders(jointPrec(x, y))
	x = x.nonnegativePart()
	ylo, yhi := y.ends()
	switch {
	case x.IsEmpty() || y.IsEmpty() || x.isZero() && yhi.Sign() <= 0:
		return emptyBig(up.prec)
	case x.isZero():
		return x.Round(up.prec)
	}
	// The extremes are those of the product of ln x and y; ln x has the sign of x − 1.
	logSide := Interval{float64(x.lo.Cmp(bigOne)), float64(x.hi.Cmp(bigOne))}.side()
	a, b, c, d := productCorners(x.lo, x.hi, ylo, yhi, logSide, y.side())
	lo, hi := down.pow(a, b), up.pow(c, d)
	if logSide == straddling && y.side() == straddling {
		lo, hi = lesser(lo, down.pow(x.hi, ylo)), greater(hi, up.pow(x.lo, ylo))
	}
	return Big{lo, hi, up.prec}
}

// Pown encloses tⁿ for t in x, with t ≠ 0 if n < 0, and 0⁰ = 1.
func (x Big) Pown(n int) Big {
	if n%2 == 0 {
		return x.Abs().nonnegativePown(n)
	}
	negativePart := x.Neg().nonnegativePart().nonnegativePown(n).Neg()
	return x.nonnegativePart().nonnegativePown(n).Hull(negativePart)
}

func (x Big) nonnegativePown(n int) Big {
	if x.IsEmpty() || n < 0 && x.isZero() {
		return emptyBig(x.prec)
	}
	lo, hi := x.ends()
	if n < 0 {
		lo, hi = hi, lo
	}
	down, up := rounders(x.prec)
	return Big{down.powInt(lo, int64(n)), up.powInt(hi, int64(n)), up.prec}
}

// nonnegativePart returns x ∩ [0, ∞).
func (x Big) nonnegativePart() Big {
	lo, hi := x.ends()
	if hi.Sign() < 0 {
		return emptyBig(x.prec)
	}
	return Big{greater(bigZero, lo), hi, x.prec}
}

// increasing encloses the range over x of the increasing function that f bounds.
func (x Big) increasing(f func(rounder, *big.Float) *big.Float) Big {
	if x.IsEmpty() {
		return x
	}
	lo, hi := x.ends()
	down, up := rounders(x.prec)
	return Big{f(down, lo), f(up, hi), up.prec}
}
