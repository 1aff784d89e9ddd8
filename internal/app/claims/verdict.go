package claims

import (
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
)

// Verdict is what proved enclosures say of a claim.
type Verdict string

// The verdicts. Failing to confirm is never a refutation.
const (
	Confirmed Verdict = "confirmed"
	Refuted   Verdict = "refuted"
	Undecided Verdict = "undecided"
)

// Evidence is what one certificate proves about an instance, with no assumption.
type Evidence struct {
	// Sides has an entry for a discrete problem, and two for a conic one.
	Sides []Side
	// Relaxations encloses the own values of relaxations of the first side.
	Relaxations map[Model]Range
}

// Side is an optimisation problem that an instance states.
type Side struct {
	// Names are those by which a claim can mean this side. Results use the first.
	Names []string
	// Derived says that it is meant only if it is named.
	Derived   bool
	Maximises bool
	// Integral says that every feasible point has an integer value.
	Integral bool
	// Optimum holds its optimal value, which is the worst infinity if it is infeasible.
	Optimum Range
	// AtLeast and AtMost, if not nil, bound that value too, with no rounding.
	AtLeast, AtMost *algebraic.Real
	// Continuous, if not nil, holds the value without the integer constraints. It is
	// the quantity of a claim about a relaxation with no name.
	Continuous *Range
}

// Finding is a verdict with the enclosure on which it rests.
type Finding struct {
	Verdict Verdict
	// Range holds the claim's quantity for each of the sides in HoldsFor.
	Range    Range
	HoldsFor []string
	// Remark says what a reader could not tell from Range and the claim.
	Remark string
	// Final says that the claim is undecided because it is true for one side and false for another.
	Final bool
}

// Decide confirms a claim if the enclosure of its quantity lies inside the claimed
// range, and refutes it if the two do not meet.
func Decide(claimed, enclosure Range) Verdict {
	switch {
	case claimed.Contains(enclosure):
		return Confirmed
	case !claimed.Meets(enclosure):
		return Refuted
	}
	return Undecided
}

// Judge returns what e proves about c.
//
// If c is refuted, it is false for every side that it can mean. If it is confirmed,
// it is true for the sides in HoldsFor, and is not known to be false for another,
// unless it says only that some side is infeasible.
func (c Claim) Judge(e Evidence) Finding { return c.About(e).judge(e) }

// Shows reports whether an enclosure of the claim's quantity is enough to give a verdict.
// Some verdicts also rest on which sides or which model it is for.
func (c Claim) Shows(verdict Verdict, enclosure Range) bool {
	if c.Infeasible || c.Form == Relaxation && c.Model.Loose && !c.Method && verdict == Refuted {
		return false
	}
	return c.decide(enclosure, nil, nil) == verdict
}

func (c Claim) judge(e Evidence) Finding {
	byVerdict := map[Verdict][]Finding{}
	for _, side := range c.Meant(e) {
		f := c.judgeSide(side, e)
		if len(side.Names) > 0 {
			f.HoldsFor = side.Names[:1:1]
		}
		byVerdict[f.Verdict] = append(byVerdict[f.Verdict], f)
	}
	confirmed, refuted, open := byVerdict[Confirmed], byVerdict[Refuted], byVerdict[Undecided]
	switch {
	case len(confirmed) > 0 && (len(refuted) == 0 || c.Infeasible):
		return join(Confirmed, confirmed)
	case len(confirmed) > 0:
		f := join(Undecided, slices.Concat(confirmed, refuted))
		f.Final, f.Remark = true, fmt.Sprintf("the claim is true for the %s side and false for the %s side: say which is meant in the column side", confirmed[0].HoldsFor[0], refuted[0].HoldsFor[0])
		return f
	case len(refuted) > 0 && len(open) == 0:
		f := join(Refuted, refuted)
		if len(refuted) > 1 && !c.Infeasible && c.Range.Meets(f.Range) {
			f.Remark = "the claim lies between the values of the two sides, and is false for both"
		}
		return f
	case len(refuted) > 0:
		f := join(Undecided, open)
		lower, upper := refuted[0].Range.Decimal()
		f.Remark = fmt.Sprintf("the claim is false for the %s side, whose value is in [%s, %s], but may be true for the %s side", refuted[0].HoldsFor[0], lower, upper, open[0].HoldsFor[0])
		return f
	case len(open) > 0:
		return join(Undecided, open)
	}
	return Finding{Verdict: Undecided, Range: Everything()}
}

// Meant returns the sides that the claim can be about.
func (c Claim) Meant(e Evidence) []Side {
	return slices.DeleteFunc(slices.Clone(e.Sides), func(s Side) bool {
		return c.Side == "" && s.Derived || c.Side != "" && !slices.Contains(s.Names, c.Side)
	})
}

func join(verdict Verdict, findings []Finding) Finding {
	f := findings[0]
	for _, next := range findings[1:] {
		f.Range, f.HoldsFor = f.Range.hull(next.Range), append(f.HoldsFor, next.HoldsFor...)
	}
	f.Verdict = verdict
	return f
}

func (c Claim) judgeSide(side Side, e Evidence) Finding {
	claimed, enclosure := c.Range, side.Optimum
	switch {
	case c.Infeasible && side.Maximises:
		claimed = Range{minusInfinity, minusInfinity}
	case c.Infeasible:
		claimed = Range{plusInfinity, plusInfinity}
	case c.Form == Relaxation && c.Model.Name == "" && side.Continuous != nil:
		enclosure = *side.Continuous // a side with exact bounds has no integer constraints
	case c.Form == Relaxation || c.AboutRelaxation():
		return c.judgeRelaxation(side, e)
	}
	if c.Infeasible {
		return Finding{Verdict: Decide(claimed, enclosure), Range: enclosure}
	}
	return Finding{Verdict: c.decide(enclosure, side.AtLeast, side.AtMost), Range: enclosure}
}

// judgeRelaxation uses that no relaxation's value is worse than the optimum. For a
// loose model nothing else refutes: the author's model need not be ours.
func (c Claim) judgeRelaxation(side Side, e Evidence) Finding {
	valid := Range{minusInfinity, side.Optimum.Upper}
	if side.Maximises {
		valid = Range{side.Optimum.Lower, plusInfinity}
	}
	own, known := e.Relaxations[c.Model]
	switch {
	case c.Method && known:
		return Finding{Verdict: c.decide(own, nil, nil), Range: own}
	case c.Form == Gap && known && !c.Range.Meets(own) && c.Range.Meets(valid):
		return Finding{Verdict: Refuted, Range: own, Remark: "the named relaxation, before any rounding to integers, has a larger gap; to claim only a bound on the optimum, name none"}
	case known && !c.Model.Loose:
		return Finding{Verdict: c.decide(own, nil, nil), Range: own}
	case !c.Range.Meets(valid):
		return Finding{Verdict: Refuted, Range: valid, Remark: "a feasible point is better than the claimed value, so no relaxation has that value"}
	case !known:
		return Finding{Verdict: Undecided, Range: valid}
	}
	f := Finding{Verdict: c.decide(own, nil, nil), Range: own}
	f.Remark = "the enclosure is of the model in the certificate, which has parameters or parts that the row does not fix"
	if f.Verdict == Refuted {
		f.Verdict = Undecided
		f.Remark += "; the source's may differ, so this refutes nothing"
	}
	return f
}
