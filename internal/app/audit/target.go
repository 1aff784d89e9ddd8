package audit

import (
	"slices"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/sdp"
)

// standing is what is known of the optimum of a discrete problem. One end comes from
// a feasible point, and the other, the bound, from a relaxation.
type standing struct {
	optimum   claims.Range
	maximises bool
}

// asMinimum returns a range as it is for the problem turned into a minimisation.
func (s standing) asMinimum(r claims.Range) claims.Range {
	if s.maximises {
		return claims.Range{Lower: r.Upper.Neg(), Upper: r.Lower.Neg()}
	}
	return r
}

// needsPoint reports whether one of the claims cannot be confirmed without a better point.
func (s standing) needsPoint(open []claims.Claim) bool {
	return slices.ContainsFunc(open, func(c claims.Claim) bool {
		return !c.Infeasible && claims.Compare(s.asMinimum(s.optimum).Upper, s.asMinimum(c.Range).Upper) > 0
	})
}

// target returns the weakest bound that decides all the claims, or nil if no number does.
// A claim that the best point agrees with is to be confirmed, and any other refuted.
func (s standing) target(open []claims.Claim) *sdp.Number {
	highest := claims.Everything().Lower
	for _, c := range open {
		claimed := s.asMinimum(c.Range)
		needed := claimed.Lower
		if s.needsPoint([]claims.Claim{c}) && claimed.Upper.Finite() {
			digit := c.Figure.Unit
			if digit.IsZero() { // that of a fraction
				digit = sdp.Float(1)
			}
			needed = claimed.Upper.Add(digit.Mul(sdp.Fraction(1, 1e12))) // to get past it
		}
		if c.Infeasible || !needed.Finite() {
			return nil
		}
		if claims.Compare(needed, highest) > 0 {
			highest = needed
		}
	}
	if !highest.Finite() {
		return nil
	}
	if s.maximises {
		highest = highest.Neg()
	}
	return &highest
}

// treeMethod names a proof by cuts and branching.
const treeMethod = "branch and cut"

// eachTarget calls grow for the open claims, and again while that leaves fewer of them. A tree ends
// at a solution that beats its target, which refutes the hardest claim and leaves the others.
func eachTarget(b *bench, now func() standing, grow func(target *sdp.Number)) {
	for before := len(b.open()) + 1; len(b.open()) > 0 && len(b.open()) < before; {
		before = len(b.open())
		grow(now().target(b.open()))
	}
}

// hints returns the models that the claims name, that of the hardest claim first.
func (s standing) hints(open []claims.Claim) (models []claims.Model) {
	hardestFirst := func(x, y claims.Claim) int {
		return claims.Compare(s.asMinimum(y.Range).Lower, s.asMinimum(x.Range).Lower)
	}
	for _, c := range slices.SortedStableFunc(slices.Values(open), hardestFirst) {
		if c.Model.Name != "" && !slices.Contains(models, c.Model) {
			models = append(models, c.Model)
		}
	}
	return models
}

func naming(open []claims.Claim, model claims.Model) []claims.Claim {
	return slices.DeleteFunc(open, func(c claims.Claim) bool { return c.Model != model })
}

// improvedBy reports whether an enclosure has a stronger bound.
func (s standing) improvedBy(r claims.Range) bool {
	return claims.Compare(s.asMinimum(r).Lower, s.asMinimum(s.optimum).Lower) > 0
}
