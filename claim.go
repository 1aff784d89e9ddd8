package surebound

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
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

	// The value lies within slack of centre, which is nil for infeasibility.
	centre, slack *big.Rat
}

func (c Claim) finite() bool { return c.centre != nil }

func (c Claim) relativeSlack() float64 {
	centre, _ := c.centre.Float64()
	slack, _ := c.slack.Float64()
	return slack / max(1, math.Abs(centre))
}

// objective returns the centre of a witness's value, in the author's sign.
func objective(p *sdp.Problem, w witness.Witness) sdp.Number {
	var value sdp.Number
	if w.Side == sdp.Standard {
		value = gram.Inner(p.Blocks, p.Objective, w.X, true)
	} else {
		value = gram.DualValue(p, w.Y, true)
	}
	if value = sdp.Rational(value.Add(p.Offset).Rat()); p.Negated {
		return value.Neg()
	}
	return value
}

// verdict confirms a claim if the proved range lies inside the claimed one, and
// refutes it if they do not meet.
func (c Claim) verdict(b verify.Bounds, negated bool) Verdict {
	if !c.finite() {
		switch {
		case b.Infeasible()&c.Side != 0:
			return Confirmed
		case possiblyInfeasible(b)&c.Side == 0:
			return Refuted
		}
		return Undecided
	}
	proved := authored([...]verify.Range{sdp.Standard: b.Standard, sdp.LMI: b.LMI}[c.Side], negated)
	lower, upper := value{rat: new(big.Rat).Sub(c.centre, c.slack)}, value{rat: new(big.Rat).Add(c.centre, c.slack)}
	switch {
	case lower.compare(proved.Lower) <= 0 && upper.compare(proved.Upper) >= 0:
		return Confirmed
	case lower.compare(proved.Upper) > 0 || upper.compare(proved.Lower) < 0:
		return Refuted
	}
	return Undecided
}

// possiblyInfeasible returns the sides that b does not show to have a feasible point.
func possiblyInfeasible(b verify.Bounds) (sides sdp.Side) {
	if b.Standard.Upper.IsInf() && b.Standard.Upper.Sign() > 0 {
		sides |= sdp.Standard
	}
	if b.LMI.Lower.IsInf() && b.LMI.Lower.Sign() < 0 {
		sides |= sdp.LMI
	}
	return sides
}
