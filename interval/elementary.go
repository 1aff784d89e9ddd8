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
