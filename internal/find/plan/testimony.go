package plan

import (
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify/witness"
)

// infeasibleIn maps SDPA's words for its outcome to the side that they call infeasible.
var infeasibleIn = map[string]sdp.Side{
	"pINF_dFEAS": sdp.LMI, "dUNBD": sdp.LMI, "pFEAS_dINF": sdp.Standard, "pUNBD": sdp.Standard, "pdINF": sdp.Both,
}

// looksExact is the relative error up to which a point looks like a ray or an optimum.
const looksExact = 1e-5

func hear(origin *node, solution *format.Solution, tolerance float64) conic.Testimony {
	p := origin.problem()
	t := conic.Testimony{Negated: p.Negated, Infeasible: infeasibleIn[solution.Status], Wordless: solution.Solver == "CSDP" || solution.Solver == "DSDP"}
	if t.Infeasible != 0 {
		return t
	}
	var centres []float64
	for _, side := range [...]sdp.Side{sdp.LMI, sdp.Standard} {
		w := polish.Start(solution.Point, side, witness.Ray, 0)
		stated := [...]*format.Stated{sdp.Standard: solution.Standard, sdp.LMI: solution.LMI}[side]
		switch {
		case stated != nil:
			t.Values = append(t.Values, conic.NewClaim(side, stated.Value.String(), *stated, tolerance))
			centres = append(centres, stated.Value.Float64())
		case w.X != nil || w.Y != nil:
			v := objective(p, w)
			text := interval.FormatDown(new(big.Float).SetRat(v.Rat()), max(17, solution.Digits))
			t.Values = append(t.Values, conic.NewClaim(side, text, format.Stated{Value: v}, tolerance))
			centres = append(centres, v.Float64())
			if t.Wordless && looksLikeRay(origin, w) {
				t.Infeasible |= sdp.Both &^ side
			}
		}
	}
	if t.Unsure = t.Wordless; t.Wordless && len(t.Values) == 2 {
		a, b := centres[0], centres[1]
		t.Unsure = !(math.Abs(a-b) <= looksExact*max(1, math.Abs(a)))
	}
	if p.Stated == sdp.Standard {
		slices.Reverse(t.Values)
	}
	return t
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
