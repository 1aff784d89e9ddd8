// Package interval computes with guaranteed enclosures of real numbers.
//
// An [Interval] is a bare interval of IEEE 1788 with float64 ends; a [Big] has
// big.Float ends of any precision. The result of every operation contains the
// exact result for every choice of points from the operands. As in the
// standard, points outside an operation's domain are ignored: √[−1, 4] is
// [0, 2] and √[−2, −1] is empty.
//
// An [Accumulator] encloses long sums and dot products to about twice the
// working precision.
//
// Nothing here changes the rounding mode seen by Go code.
package interval
