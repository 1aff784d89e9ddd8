// Package qap states quadratic assignment problems exactly: minimise
//
//	Σᵢⱼ A[i][j]·B[p(i)][p(j)] + Σᵢ C[i][p(i)]
//
// over the permutations p that place n facilities at n locations. The matrices
// may be asymmetric, have diagonals and hold decimals. Indices run from 0 here,
// and from 1 in files and messages.
//
// This package and qap/relax, which proves lower bounds, are all that a result
// rests on. Package qap/search finds the permutations and the witnesses, and
// qap/exact checks certificates a second time, in integers.
package qap
