// Package lift builds the relaxations of a quadratic problem, without rounding.
//
// [Standardize] rewrites a problem in a vector t = (1, variables, slacks) with
// homogeneous equations. [Build] relaxes ttᵀ to a semidefinite matrix Y, and
// [Moments] builds Lasserre's relaxation. In each, every feasible point lifts to a
// feasible matrix at its own cost, so the relaxation's value is at most the optimum.
//
// Everything here minimises: the objective of a maximisation is negated. Lists
// of sdp.Entry stand for symmetric matrices, as in package sdp.
package lift
