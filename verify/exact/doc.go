// Package exact checks a witness.Proof in integer and rational arithmetic.
//
// It is a second opinion on package verify: it shares no arithmetic with it,
// uses no floating point, and follows the specification of certificates. It
// takes exact data only, and refuses intervals.
//
// The rules are those of the command surebound-referee, and stand in package
// internal/referee, whose comment gives an order in which to audit them. This
// package translates problems and proofs, and adds the extensions below that one.
package exact
