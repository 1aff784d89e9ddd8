// Package tree proves lower bounds by cases, for problems of minimisation with
// 0-1 variables and perhaps others. It knows nothing else of a problem: a [Prover] bounds the cost
// on a part of the solutions, and checks symmetries.
//
// A tree is a stream of steps, which docs/proofs/certificates-trees.md specifies. It names no
// parts and no bounds. The parts follow from the splits, so they cannot fail to
// cover, and the tree's bound is the least that a leaf has proved or inherited.
//
// [Replay] checks a stream, in memory that does not grow with its length. A
// [Tree] is grown by a search, and passes every addition through the same check.
package tree
