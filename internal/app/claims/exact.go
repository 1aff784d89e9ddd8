package claims

import (
	"math/big"
	"strings"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/sdp"
)

const (
	// surdBits is the precision of the range that stands for an irrational figure, where only its outside matters.
	surdBits = 256
	// surdPlace is the decimal place to which such a figure counts as printed.
	surdPlace = -12
)

func isSurd(text string) bool { return strings.Contains(text, "sqrt") || strings.Contains(text, "√") }

// parseSurd reads a number such as 3 - 2*sqrt(3), which is exact like a fraction.
func parseSurd(text string) (Figure, error) {
	x, err := algebraic.Parse(text)
	if err != nil {
		return Figure{}, err
	}
	near, _ := x.Interval(surdBits)
	f := Figure{Value: sdp.Rational(near), Place: surdPlace}
	if x.Degree() > 1 {
		f.surd = x
	}
	return f, nil
}

// itself returns the figure's value or, if that is irrational, a range that holds it.
func (f Figure) itself() Range {
	if f.surd == nil {
		return Range{f.Value, f.Value}
	}
	lower, upper := f.surd.Interval(surdBits)
	return Range{sdp.Rational(lower), sdp.Rational(upper)}
}

// IsSharp reports whether the claim can be true with the optimum at its very end, where only an exact point decides it.
func (c Claim) IsSharp() bool {
	return !c.Infeasible && (c.Range.Lower.Finite() || c.Range.Upper.Finite()) && c.Form != Gap &&
		(c.Form == Lower || c.Form == Upper || c.Figure.Unit.IsZero())
}

// decide is Decide for the claim's own range, with irrational numbers compared exactly.
// Beside the enclosure, the quantity is known to be from least to most, unless those are nil.
func (c Claim) decide(enclosure Range, least, most *algebraic.Real) Verdict {
	rounded := Decide(c.Range, enclosure)
	if rounded == Refuted || c.Figure.surd == nil && rounded == Confirmed {
		return rounded
	}
	// holds judges one end of the claim: with sign +1, that the quantity is at least that.
	holds := func(end sdp.Number, sign int, near, far []*algebraic.Real) Verdict {
		if !end.Finite() {
			if infinity(end) == -sign {
				return Confirmed
			}
			return Undecided
		}
		claimed := c.Figure.surd
		if claimed == nil {
			claimed = algebraic.Rational(end.Rat())
		}
		for _, x := range far {
			if order, decided := x.Compare(claimed); decided && sign*order < 0 {
				return Refuted
			}
		}
		for _, x := range near {
			if order, decided := x.Compare(claimed); decided && sign*order >= 0 {
				return Confirmed
			}
		}
		return Undecided
	}
	lower, upper := known(enclosure.Lower.Rat(), least), known(enclosure.Upper.Rat(), most)
	switch below, above := holds(c.Range.Lower, +1, lower, upper), holds(c.Range.Upper, -1, upper, lower); {
	case below == Refuted || above == Refuted:
		return Refuted
	case below == Confirmed && above == Confirmed, rounded == Confirmed && Compare(enclosure.Lower, enclosure.Upper) == 0 && !enclosure.Lower.Finite():
		return Confirmed
	}
	return Undecided
}

// known lists those of two bounds that are not nil.
func known(rounded *big.Rat, sharp *algebraic.Real) (bounds []*algebraic.Real) {
	if rounded != nil {
		bounds = append(bounds, algebraic.Rational(rounded))
	}
	if sharp != nil {
		bounds = append(bounds, sharp)
	}
	return bounds
}
