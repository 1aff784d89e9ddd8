package surebound

import (
	"github.com/surebound/surebound/sdp"
)

// Verdict is what a proof says of a claim.
type Verdict string

// The verdicts. Failing to confirm is never a refutation.
const (
	Confirmed Verdict = "confirmed"
	Refuted   Verdict = "refuted"
	Undecided Verdict = "undecided"
)

// Claim is what a solver says of one side's optimal value.
type Claim struct {
	// Side is sdp.Both only for the claim that some side is infeasible.
	Side sdp.Side
	// Value is a decimal in the author's sign. For the claim that the side is
	// infeasible it is "inf" or "-inf".
	Value   string
	Verdict Verdict
}
