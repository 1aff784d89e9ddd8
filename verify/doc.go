// Package verify proves bounds on the optimal values of a conic problem from a
// witness. It is trusted code: it calls no solver, uses no tolerance and
// believes nothing in the witness. Success means certainly; an error means only
// that nothing was proved.
//
// All values here are p* and d* as package sdp defines them, offset included,
// before Problem.Negated is applied. With interval data a result holds for every
// problem in the intervals. docs/proofs/conic.md states each theorem.
package verify
