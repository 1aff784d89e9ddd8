// Package referee checks certificates of conic problems in integer and rational
// arithmetic. It imports the standard library alone, uses no floating point, and
// follows the rules of the certificate format's specification.
//
// To audit it, read the files in this order:
//
//	data.go         problems and proofs
//	check.go        a certificate from start to end: hash, proofs, claims
//	prove.go        the course of a proof, and how bounds are carried back
//	vector.go       exact sparse vectors
//	problem.go      the equations of a side, and dropping dependent ones
//	face.go         restriction to faces, and exposing vectors
//	witness.go      what a point or a ray proves
//	factor.go       points that are given by a factor
//	sharp.go        what an exactly feasible point proves
//	gram.go         the distance to a solution of the equations
//	cone.go         membership of a cone
//	definite.go     semidefiniteness of an integer matrix
//	sdpa.go         the reader of problems
//	number.go       numbers as text and as bytes
//	certificate.go  the reader of certificates
//	work.go         threads and deadlines
//
// Further cones and rules enter through [Block].Other and [Witness].Rule. They live in
// packages below this one, which verify/exact imports and surebound-referee does not.
// Neither reader here can set those fields.
package referee
