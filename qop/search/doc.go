// Package search bounds quadratic problems from both sides.
//
// [Solve] looks for good points by local search, solves a relaxation by a
// first-order or an interior-point method, and has package qop/relax prove what
// they found. It is a finder: a fault in it can weaken a bound, but not falsify one.
package search
