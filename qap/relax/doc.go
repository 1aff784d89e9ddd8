// Package relax proves lower bounds for quadratic assignment problems.
//
// A [Certificate] collects permutations and witnesses, proving each as it comes,
// and [Replay] proves a stored one again. [GilmoreLawler] and [Eigenvalue] need
// only the instance. [Dual] and [Primal] bound the value of the doubly
// nonnegative relaxation from data that a solver proposes. A poor or a lying
// witness can make a bound weak, never false.
//
// # The doubly nonnegative relaxation
//
// Minimise ⟨L, Y⟩ over the symmetric matrices Y, with a row for each of
// [qap.Instance.Pairs], such that
//
//   - Y is positive semidefinite and nonnegative;
//   - Y is zero where two pairs conflict;
//   - its diagonal, as an n×n matrix, is doubly stochastic;
//   - in its row a, the entries of any one facility or location sum to Yₐₐ.
//
// For distinct pairs (i, k) and (j, l), L has the entry
// (A[i][j]·B[k][l] + A[j][i]·B[l][k])/2, and its diagonal is [qap.Instance.Linear].
// A permutation with the 0-1 vector x lifts to the feasible Y = xxᵀ, at the same cost.
package relax
