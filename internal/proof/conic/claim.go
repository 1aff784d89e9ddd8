package conic

import (
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify"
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

// RelativeSlack returns about how closely a finite claim states the value.
func (c Claim) RelativeSlack() float64 {
	centre, _ := c.centre.Float64()
	slack, _ := c.slack.Float64()
	return slack / max(1, math.Abs(centre))
}

// verdict confirms a claim if the proved range lies inside the claimed one, and
// refutes it if they do not meet.
func (c Claim) verdict(b verify.Bounds, negated bool) Verdict {
	if c.centre == nil {
		switch {
		case b.Infeasible()&c.Side != 0:
			return Confirmed
		case possiblyInfeasible(b)&c.Side == 0:
			return Refuted
		}
		return Undecided
	}
	proved := Authored([...]verify.Range{sdp.Standard: b.Standard, sdp.LMI: b.LMI}[c.Side], negated)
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

// NewClaim returns the claim that a side has the stated value v, to within one unit
// in its last digit or tolerance·max(1, |v|), whichever is more.
func NewClaim(side sdp.Side, text string, stated format.Stated, tolerance float64) Claim {
	c := Claim{Side: side, Value: text, centre: stated.Value.Rat(), slack: new(big.Rat).SetFloat64(tolerance)}
	if size := new(big.Rat).Abs(c.centre); size.Cmp(big.NewRat(1, 1)) > 0 {
		c.slack.Mul(c.slack, size)
	}
	if unit := stated.Unit.Rat(); unit.Cmp(c.slack) > 0 {
		c.slack = unit
	}
	return c
}

// Testimony is what a solution says. The files of CSDP and DSDP hold a point and
// no words, so it may have to be inferred, and a solver is not blamed for an inference.
type Testimony struct {
	Negated bool
	// Infeasible is the side that the solver calls infeasible, if any, and Values are its other claims.
	Infeasible sdp.Side
	Values     []Claim
	// Wordless says that Infeasible was inferred from a point that looks like a ray.
	// Unsure says that the point does not look optimal either, so that the solver
	// may have meant infeasibility all the same.
	Wordless, Unsure bool
}

// Judge returns the claims with their verdicts, a refuted one first, and the verdict on all.
func (t Testimony) Judge(b verify.Bounds) ([]Claim, Verdict) {
	if t.Infeasible != 0 {
		c := Claim{Side: t.Infeasible, Value: "inf"}
		if t.Wordless && b.Infeasible()&c.Side != 0 {
			c.Side &= b.Infeasible()
		}
		if (c.Side == sdp.Standard) == t.Negated {
			c.Value = "-inf"
		}
		if c.Verdict = c.verdict(b, t.Negated); c.Verdict != Refuted || !t.Wordless {
			return []Claim{c}, c.Verdict
		}
	}
	claims, all := slices.Clone(t.Values), Confirmed
	for k, c := range claims {
		verdict := c.verdict(b, t.Negated)
		if verdict == Refuted && t.Unsure && possiblyInfeasible(b) != 0 {
			verdict = Undecided
		}
		switch claims[k].Verdict = verdict; {
		case all == Refuted:
		case verdict == Refuted:
			all, claims[0], claims[k] = Refuted, claims[k], claims[0]
		case verdict == Undecided:
			all = Undecided
		}
	}
	return claims, all
}
