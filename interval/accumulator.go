package interval

import (
	"math"
	"math/bits"

	"github.com/surebound/surebound/internal/num/round"
)

// unitRoundoff bounds the relative error of one operation rounded to nearest.
const unitRoundoff = 0x1p-53

// Accumulator encloses a sum of numbers and products. Up to some ten million
// terms, its error is about 2⁻¹⁰⁰ times the sum of their magnitudes or less.
// The zero value is the empty sum. No method allocates.
type Accumulator struct {
	// The sum is head + tail + low, give or take radius and the roundings in
	// low; head and tail are updated without error. Each of those roundings is
	// at most unitRoundoff times its result, and rounded sums those results'
	// magnitudes. Being rounded itself, it is short by less than half for
	// fewer than 2⁵¹ terms.
	head, tail, low float64
	rounded, radius float64
}

// Add adds x.
func (s *Accumulator) Add(x float64) {
	s.head, x = round.TwoSum(s.head, x)
	s.tail, x = round.TwoSum(s.tail, x)
	s.low += x
	s.rounded += math.Abs(s.low)
}

// AddProduct adds the exact product a·b.
func (s *Accumulator) AddProduct(a, b float64) {
	p := float64(a * b)
	head, carry := round.TwoSum(s.head, p)
	carry, x := round.TwoSum(carry, math.FMA(a, b, -p))
	tail, y := round.TwoSum(s.tail, carry)
	x += y
	s.head, s.tail = head, tail
	s.low += x
	s.rounded += math.Abs(x) + math.Abs(s.low)
	if math.Abs(p) < round.SafeProduct && a != 0 && b != 0 && lowestBit(a)+lowestBit(b) < -1074 {
		s.Widen(math.SmallestNonzeroFloat64)
	}
}

// addBallProduct adds (a ± ra)·(b ± rb).
func (s *Accumulator) addBallProduct(a, ra, b, rb float64) {
	s.AddProduct(a, b)
	if ra != 0 || rb != 0 {
		s.Widen(productRadius(a, ra, b, rb))
	}
}

// productRadius bounds the distance of (a ± ra)·(b ± rb) from a·b.
func productRadius(a, ra, b, rb float64) float64 {
	return round.AddUp(round.MulUp(math.Abs(a), rb), round.MulUp(ra, round.AddUp(math.Abs(b), rb)))
}

// lowestBit returns the greatest k for which x ≠ 0 is a multiple of 2ᵏ.
func lowestBit(x float64) int {
	frac, exp := math.Frexp(math.Abs(x))
	return exp - 53 + bits.TrailingZeros64(uint64(frac*0x1p53))
}

// Widen adds the interval [−|r|, |r|].
func (s *Accumulator) Widen(r float64) { s.radius = round.AddUp(s.radius, math.Abs(r)) }

// Parts returns numbers with |sum − head − tail| ≤ err, where head is
// head + tail rounded to nearest. Unless a term spilled beyond head and tail or
// the sum was widened, err is 0. After an overflow, an infinity or a NaN the
// result is 0, 0, +Inf.
func (s *Accumulator) Parts() (head, tail, err float64) {
	head, tail = round.TwoSum(s.head, s.tail)
	err = s.radius
	if s.rounded != 0 {
		var rest float64
		tail, rest = round.TwoSum(tail, s.low)
		head, tail = round.TwoSum(head, tail)
		err = round.AddUp(err, round.AddUp(math.Abs(rest), round.MulUp(s.rounded, 2*unitRoundoff)))
	}
	if !finite(tail) || !finite(err) {
		return 0, 0, inf
	}
	return head, tail, err
}

// Interval encloses the sum. It is [Entire] after an overflow, an infinity or a NaN.
func (s *Accumulator) Interval() Interval {
	head, tail, err := s.Parts()
	return Point(head).Add(FromMidRad(tail, err))
}

// magnitude bounds the magnitude of the sum from above.
func (s *Accumulator) magnitude() float64 {
	head, tail, err := s.Parts()
	return round.AddUp(math.Abs(head), round.AddUp(math.Abs(tail), err))
}

// Sum encloses the sum of x, as accurately as an [Accumulator].
func Sum(x []float64) Interval {
	var s Accumulator
	for _, t := range x {
		s.Add(t)
	}
	return s.Interval()
}

// Dot encloses Σ xᵢyᵢ, as accurately as an [Accumulator]. If the lengths differ
// it returns [Entire].
func Dot(x, y []float64) Interval {
	if len(x) != len(y) {
		return Entire()
	}
	var s Accumulator
	for i, t := range x {
		s.AddProduct(t, y[i])
	}
	return s.Interval()
}
