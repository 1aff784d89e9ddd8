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
// A [Vector] or [Matrix] is a set of real vectors or matrices, built from and
// read into gonum's types. [ProvePositiveDefinite], [MinEigenvalue],
// [Eigenvalues] and [Solve] prove statements about every member. Their
// contracts are one-sided: success means certainly, failure means not proved.
//
// Nothing here changes the rounding mode seen by Go code.
package interval
