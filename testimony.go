package surebound

import (
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// testimony is what a solution says. The files of CSDP and DSDP hold a point and
// no words, so it may have to be inferred, and a solver is not blamed for an inference.
type testimony struct {
	negated bool
	// infeasible is the side that the solver calls infeasible, if any, and values are its other claims.
	infeasible sdp.Side
	values     []Claim
	// wordless says that infeasible was inferred from a point that looks like a ray.
	// unsure says that the point does not look optimal either, so that the solver
	// may have meant infeasibility all the same.
	wordless, unsure bool
}

// infeasibleIn maps SDPA's words for its outcome to the side that they call infeasible.
var infeasibleIn = map[string]sdp.Side{
	"pINF_dFEAS": sdp.LMI, "dUNBD": sdp.LMI, "pFEAS_dINF": sdp.Standard, "pUNBD": sdp.Standard, "pdINF": sdp.Both,
}

// looksExact is the relative error up to which a point looks like a ray or an optimum.
const looksExact = 1e-5

func hear(origin *node, solution *format.Solution, tolerance float64) testimony {
	p := origin.problem()
	t := testimony{negated: p.Negated, infeasible: infeasibleIn[solution.Status], wordless: solution.Solver == "CSDP" || solution.Solver == "DSDP"}
	if t.infeasible != 0 {
		return t
	}
	for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
		w := polish.Start(solution.Point, side, witness.Ray, 0)
		stated := [...]*format.Stated{sdp.Standard: solution.Standard, sdp.LMI: solution.LMI}[side]
		switch {
		case stated != nil:
			t.values = append(t.values, newClaim(side, stated.Value.String(), *stated, tolerance))
		case w.X != nil || w.Y != nil:
			v := objective(p, w)
			text := interval.FormatDown(new(big.Float).SetRat(v.Rat()), max(17, solution.Digits))
			t.values = append(t.values, newClaim(side, text, format.Stated{Value: v}, tolerance))
			if t.wordless && looksLikeRay(origin, w) {
				t.infeasible |= sdp.Both &^ side
			}
		}
	}
	if t.unsure = t.wordless; t.wordless && len(t.values) == 2 {
		a, _ := t.values[0].centre.Float64()
		b, _ := t.values[1].centre.Float64()
		t.unsure = !(math.Abs(a-b) <= looksExact*max(1, math.Abs(a)))
	}
	if p.Stated == sdp.Standard {
		slices.Reverse(t.values)
	}
	return t
}

func newClaim(side sdp.Side, text string, stated format.Stated, tolerance float64) Claim {
	c := Claim{Side: side, Value: text, centre: stated.Value.Rat(), slack: new(big.Rat).SetFloat64(tolerance)}
	if size := new(big.Rat).Abs(c.centre); size.Cmp(big.NewRat(1, 1)) > 0 {
		c.slack.Mul(c.slack, size)
	}
	if unit := stated.Unit.Rat(); unit.Cmp(c.slack) > 0 {
		c.slack = unit
	}
	return c
}

func looksLikeRay(origin *node, ray witness.Witness) bool {
	p := *origin.problem()
	p.Negated, p.Offset = ray.Side == sdp.Standard, sdp.Number{}
	gain := objective(&p, ray).Float64()
	if !(gain > 0) {
		return false
	}
	residual, violation := origin.Errors(ray)
	return max(residual, violation) <= looksExact*gain
}

// judge returns the claims with their verdicts, a refuted one first, and the verdict on all.
func (t testimony) judge(b verify.Bounds) ([]Claim, Verdict) {
	if t.infeasible != 0 {
		c := Claim{Side: t.infeasible, Value: "inf"}
		if t.wordless && b.Infeasible()&c.Side != 0 {
			c.Side &= b.Infeasible()
		}
		if (c.Side == sdp.Standard) == t.negated {
			c.Value = "-inf"
		}
		if c.Verdict = c.verdict(b, t.negated); c.Verdict != Refuted || !t.wordless {
			return []Claim{c}, c.Verdict
		}
	}
	claims, all := slices.Clone(t.values), Confirmed
	for k, c := range claims {
		verdict := c.verdict(b, t.negated)
		if verdict == Refuted && t.unsure && possiblyInfeasible(b) != 0 {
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
