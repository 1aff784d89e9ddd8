package claims

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

// DependsOnInstance reports whether [Claim.About] can change the claim.
func (c Claim) DependsOnInstance() bool { return c.Form == Gap || c.wholeOptimum() || c.Method }

// AboutRelaxation reports whether the claim's quantity is the value of its model, and not
// the optimum. A gap is that of its relaxation, if the row leaves no doubt which that is.
func (c Claim) AboutRelaxation() bool {
	return c.Model.Name != "" && (c.Method || c.Form == Relaxation || c.Form == Gap && !c.Model.Loose)
}

// wholeOptimum reports whether the claim is of an optimum whose last printed digit is that of the ones.
func (c Claim) wholeOptimum() bool {
	return c.Form == Optimum && c.Figure.Place == 0 && !c.Figure.Unit.IsZero()
}

// About returns the claim as it is meant for the instance of e, whose bounds do not
// matter. A gap lies on the side of a relaxation, which for a pair of problems is that
// of the primal. An integer is exact if the problem's values are integers.
func (c Claim) About(e Evidence) Claim {
	sides := c.Meant(e)
	if len(sides) == 0 {
		return c
	}
	side := sides[max(0, slices.IndexFunc(sides, func(s Side) bool { return slices.Contains(s.Names, "primal") }))]
	switch {
	case c.Form == Gap:
		c.placeGap(side.Maximises)
	case c.wholeOptimum() && side.Integral:
		c.Range = Range{c.Figure.Value, c.Figure.Value}
	}
	if c.Method {
		c.Range, c.maximises = c.Figure.around(), side.Maximises
	}
	return c
}

// placeGap claims the weakest of the bounds that lie g per cent of |reference| beyond
// the reference, over the g within one unit of the printed gap. The reference is taken as exact.
func (c *Claim) placeGap(maximises bool) {
	step := c.reference.Value.Mul(sdp.Fraction(1, 100))
	if step.Sign() < 0 {
		step = step.Neg()
	}
	distance, unit := step.Mul(c.percent.Value), step.Mul(c.percent.Unit)
	if !maximises {
		distance = distance.Neg()
	}
	c.Figure = Figure{Value: c.reference.Value.Add(distance), Unit: unit, Place: min(c.reference.Place, 0)}
	if c.Range = c.Figure.around(); maximises {
		c.Range.Lower = minusInfinity
	} else {
		c.Range.Upper = plusInfinity
	}
}

// JudgeAsReleased is [Claim.Judge] by the first rules for folders of version 1, which
// could give a wrong verdict. It serves only to tell such a verdict from a forged one.
func (c Claim) JudgeAsReleased(e Evidence) Finding {
	switch {
	case c.Method: // there was no such claim
		return c.Judge(e)
	case c.Form == Gap: // always a lower bound on the optimum, and above a negative reference
		c.Model = Model{}
		c.placeGap(c.reference.Value.Sign() < 0)
		c.Range = Range{c.Figure.around().Lower, plusInfinity}
	case c.wholeOptimum():
		c.Range = c.Figure.around()
	case c.Model.Name == "evb":
		c.Model.Loose = false
	}
	return c.judge(e)
}
