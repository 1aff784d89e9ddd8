// Package surebound proves bounds on the optimal value of a conic problem.
//
// [Enclose] solves a problem and proves an interval around its value, reducing it
// to a face or raising the precision where that is needed. [Check] proves what
// another solver's answer allows. [Result.WriteCertificate] stores a proof, and
// [Replay] checks it again with no solver.
//
// Every bound is a theorem about the problem's exact data. What cannot be proved
// is reported as an infinite bound, with a reason, and is not an error.
//
// Package sdp states problems, and package format reads them from files.
package surebound
