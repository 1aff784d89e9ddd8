package surebound

import (
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/gram"
	"github.com/surebound/surebound/internal/polish"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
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

// infeasibleIn maps SDPA's words for its outcome to the side that they call infeasible.
var infeasibleIn = map[string]sdp.Side{
	"pINF_dFEAS": sdp.LMI, "dUNBD": sdp.LMI, "pFEAS_dINF": sdp.Standard, "pUNBD": sdp.Standard, "pdINF": sdp.Both,
}

// claimsOf lists what a solution says. A value that it does not state is that of its point.
func claimsOf(origin *node, solution *format.Solution, tolerance float64) (claims []Claim) {
	p := origin.problem()
	if side := claimedInfeasible(origin, solution); side != 0 {
		if (side == sdp.Standard) == p.Negated {
			return []Claim{{Side: side, Value: "-inf"}}
		}
		return []Claim{{Side: side, Value: "inf"}}
	}
	for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
		stated := [...]*format.Stated{sdp.Standard: solution.Standard, sdp.LMI: solution.LMI}[side]
		text := func() string { return stated.Value.String() }
		if w := polish.Start(solution.Point, side, witness.Feasible, 0); stated == nil && (w.X != nil || w.Y != nil) {
			stated = &format.Stated{Value: objective(p, w)}
			text = func() string {
				return interval.FormatDown(new(big.Float).SetRat(stated.Value.Rat()), max(17, solution.Digits))
			}
		}
		if stated == nil {
			continue
		}
		c := Claim{Side: side, Value: text(), centre: stated.Value.Rat(), slack: new(big.Rat).SetFloat64(tolerance)}
		if size := new(big.Rat).Abs(c.centre); size.Cmp(big.NewRat(1, 1)) > 0 {
			c.slack.Mul(c.slack, size)
		}
		if unit := stated.Unit.Rat(); unit.Cmp(c.slack) > 0 {
			c.slack = unit
		}
		claims = append(claims, c)
	}
	if p.Stated == sdp.Standard {
		slices.Reverse(claims)
	}
	return claims
}

// claimedInfeasible returns the side that the solver calls infeasible, if any. CSDP's
// files have no words: they hold a ray, scaled to improve the objective by 1.
func claimedInfeasible(origin *node, solution *format.Solution) sdp.Side {
	if solution.Solver != "CSDP" {
		return infeasibleIn[solution.Status]
	}
	p := *origin.problem()
	p.Negated, p.Offset = false, sdp.Number{}
	for _, side := range bothSides {
		ray := polish.Start(solution.Point, side, witness.Ray, 0)
		if ray.X == nil && ray.Y == nil {
			continue
		}
		gain := objective(&p, ray).Float64()
		if side == sdp.Standard {
			gain = -gain
		}
		if math.Abs(gain-1) > 1e-9 {
			continue
		}
		if residual, violation := origin.Errors(ray); max(residual, violation) < 1e-7 {
			return sdp.Both &^ side
		}
	}
	return 0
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

// judge returns the claims with their verdicts, a refuted one first, and the verdict on all.
func judge(claims []Claim, b verify.Bounds, p *sdp.Problem) ([]Claim, Verdict) {
	claims, all := slices.Clone(claims), Confirmed
	for k, c := range claims {
		switch claims[k].Verdict = c.verdict(b, p.Negated); {
		case all == Refuted:
		case claims[k].Verdict == Refuted:
			all, claims[0], claims[k] = Refuted, claims[k], claims[0]
		case claims[k].Verdict == Undecided:
			all = Undecided
		}
	}
	return claims, all
}

// verdict confirms a claim if the proved range lies inside the claimed one, and
// refutes it if they do not meet.
func (c Claim) verdict(b verify.Bounds, negated bool) Verdict {
	if !c.finite() {
		possible := sdp.Side(0) // a side with a bound on its bad end has a feasible point
		if b.Standard.Upper.IsInf() && b.Standard.Upper.Sign() > 0 {
			possible |= sdp.Standard
		}
		if b.LMI.Lower.IsInf() && b.LMI.Lower.Sign() < 0 {
			possible |= sdp.LMI
		}
		switch {
		case b.Infeasible()&c.Side != 0:
			return Confirmed
		case possible&c.Side == 0:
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
