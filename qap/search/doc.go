// Package search bounds quadratic assignment problems. [Solve] looks for a good
// permutation by tabu search and for witnesses with package sdp/admm, and hands
// both to the provers of package qap/relax.
//
// Everything here is a finder: a fault in it can make a bound weak, never false.
package search
