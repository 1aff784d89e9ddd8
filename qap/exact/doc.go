// Package exact replays certificates for assignment problems in integer and
// rational arithmetic.
//
// It is a second opinion on package qap/relax, whose comments state the
// theorems. docs/proofs/trust.md lists what the two share. A binary64 number in a
// certificate is only ever read as the fraction that it is.
package exact
