// Package exact checks a witness.Proof in integer and rational arithmetic.
//
// It is a second opinion on package verify: it shares no arithmetic with it,
// uses no floating point, and follows the rules of docs/proofs/certificates.md. It
// takes exact data only, and refuses intervals.
//
// To audit it, read the files in this order:
//
//	exact.go     the course of a proof, and how bounds are carried back
//	vector.go    exact sparse vectors
//	problem.go   the problem, its equations, and dropping dependent ones
//	face.go      restriction to faces, and exposing vectors
//	witness.go   what a point or a ray proves
//	gram.go      the distance to a solution of the equations
//	cone.go      membership of a cone
//	definite.go  semidefiniteness of an integer matrix
package exact
