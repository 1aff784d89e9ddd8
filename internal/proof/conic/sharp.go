package conic

import (
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// sharpEnds holds, for each [End], the value of the best exact point that bounds it, or nil.
type sharpEnds [4]*algebraic.Real

// Limits that keep every comparison short. Beyond them a point still gives its rounded bound.
const (
	// longestValue bounds the bits of a number that an irrational sharp end is made from.
	longestValue = 1 << 13
	// longestClaim bounds the characters of a fraction in a certificate's header.
	longestClaim = 5000
)

// note enters a witness that a checker has accepted after the steps, and so has found
// to have its stated value. It returns the ends that have improved.
//
// A point of the standard side bounds p* and d* from above, and its own faces change
// nothing in that. Across a face of the lmi side only the bound on d* carries back, and
// only if the face is exposed. The lmi side is the mirror image.
func (s *sharpEnds) note(steps []witness.Step, w witness.Witness) (improved []End) {
	if w.Kind != witness.Exact {
		return nil
	}
	field, element, err := exactpoint.Value(w.Sharp)
	if err != nil || !element.IsRational() && (slices.ContainsFunc(element, func(c *big.Rat) bool { return c.Num().BitLen()+c.Denom().BitLen() > longestValue }) ||
		slices.ContainsFunc(field.Generator().Polynomial(), func(c *big.Int) bool { return c.BitLen() > longestValue })) {
		return nil
	}
	value, err := field.Real(element)
	if err != nil {
		return nil
	}
	own, other := StandardUpper, LMIUpper
	if w.Side == sdp.LMI {
		own, other = LMILower, StandardLower
	}
	carried := []End{other, own}
	for _, step := range steps {
		switch {
		case len(step.Dependencies) > 0 || step.Side == w.Side:
		case step.Exposer != nil:
			carried = carried[:1]
		default:
			return nil
		}
	}
	for _, end := range carried {
		if s[end] == nil || !end.asGood(s[end], value) {
			s[end], improved = value, append(improved, end)
		}
	}
	return improved
}

// asGood returns true only if a bound of a implies one of b.
func (e End) asGood(a, b *algebraic.Real) bool {
	if e < StandardUpper {
		return b.AtMost(a)
	}
	return a.AtMost(b)
}

// authored returns, in the author's sign, the ends that hold for each of the sides.
func (s sharpEnds) authored(sides sdp.Side, negated bool) (lower, upper *algebraic.Real) {
	if lower = s[LMILower]; sides == sdp.Standard {
		lower = s[StandardLower]
	}
	if upper = s[StandardUpper]; sides == sdp.LMI {
		upper = s[LMIUpper]
	}
	if !negated {
		return lower, upper
	}
	negative := func(x *algebraic.Real) *algebraic.Real {
		if x == nil {
			return nil
		}
		return x.Neg()
	}
	return negative(upper), negative(lower)
}

// Sharp returns the values of exact points that bound the optimal value of each of the
// sides, in the author's sign. Either may be nil.
func (p *Proved) Sharp(sides sdp.Side) (lower, upper *algebraic.Real) {
	return p.sharp.authored(sides, p.problem.Negated)
}

// tightest returns the best finite ends of either kind. An infinite one is nil.
func (p *Proved) tightest(sides sdp.Side) (lower, upper *algebraic.Real) {
	s := p.sharp
	for k, bound := range ends(p.bounds) {
		if x, _ := bound.Rat(nil); x != nil && (s[k] == nil || !End(k).asGood(s[k], algebraic.Rational(x))) {
			s[k] = algebraic.Rational(x)
		}
	}
	return s.authored(sides, p.problem.Negated)
}

// Optimum returns the optimal value of each of the sides, in the author's sign, if exact
// points have shown it. Otherwise it returns nil.
func (p *Proved) Optimum(sides sdp.Side) *algebraic.Real {
	if p.sharp == (sharpEnds{}) {
		return nil
	}
	if lower, upper := p.tightest(sides); lower != nil && upper != nil && lower.Equal(upper) {
		return lower
	}
	return nil
}

// Solved returns the wanted sides or, given 0, as many sides as have an Optimum.
func (p *Proved) Solved(wanted sdp.Side) sdp.Side {
	for _, sides := range []sdp.Side{sdp.Both, sdp.Standard, sdp.LMI} {
		if wanted == 0 && p.Optimum(sides) != nil {
			return sides
		}
	}
	return wanted
}

// Judge gives the verdict on the claim that the optimal value of each of the sides is
// from least to most, in the author's sign. A nil end claims nothing.
func (p *Proved) Judge(sides sdp.Side, least, most *algebraic.Real) Verdict {
	lower, upper := p.tightest(sides)
	r := p.Range(sides)
	above, below := r.Lower.IsInf() && r.Lower.Sign() > 0, r.Upper.IsInf() && r.Upper.Sign() < 0
	less := func(a, b *algebraic.Real) bool {
		if a == nil || b == nil {
			return false
		}
		sign, decided := a.Compare(b)
		return decided && sign < 0
	}
	switch {
	case (least == nil || above || lower != nil && least.AtMost(lower)) && (most == nil || below || upper != nil && upper.AtMost(most)):
		return Confirmed
	case least != nil && below, most != nil && above, less(upper, least), less(most, lower):
		return Refuted
	}
	return Undecided
}

// claim returns the range of a side as a certificate states it: with a fraction for a
// sharp end that is rational and the tightest, and otherwise with a decimal.
func (p *Proved) claim(side sdp.Side) (c certfile.Claim) {
	c.Lower, c.Upper = p.Range(side).Decimal()
	sharpLower, sharpUpper := p.Sharp(side)
	lower, upper := p.tightest(side)
	end := func(decimal string, sharp, tightest *algebraic.Real) string {
		if sharp != nil && sharp.Degree() == 1 && sharp.Equal(tightest) && len(sharp.String()) <= longestClaim {
			return sharp.String()
		}
		return decimal
	}
	return certfile.Claim{Lower: end(c.Lower, sharpLower, lower), Upper: end(c.Upper, sharpUpper, upper)}
}

// unsettled returns the claim without the ends that exact points imply.
func (p *Proved) unsettled(side sdp.Side, c certfile.Claim) certfile.Claim {
	lower, upper := p.Sharp(side)
	if v, _ := parseValue(c.Lower); lower != nil && v.rat != nil && algebraic.Rational(v.rat).AtMost(lower) {
		c.Lower = "-inf"
	}
	if v, _ := parseValue(c.Upper); upper != nil && v.rat != nil && upper.AtMost(algebraic.Rational(v.rat)) {
		c.Upper = "inf"
	}
	return c
}

// states reports whether a rational exact witness of the proof has the value x.
func states(proof witness.Proof, x *big.Rat) bool {
	return slices.ContainsFunc(proof.Witnesses, func(w witness.Witness) bool {
		return w.Kind == witness.Exact && w.Sharp.Field == nil && w.Sharp.Value.Rat().Cmp(x) == 0
	})
}

// statedBits is the precision to which package verify rounds such a value.
const statedBits = 53 + 64

// keepSharp retains an entry whose exact point gives a sharp end, even if a rounded bound is as good.
func (l *Ledger) keepSharp(e *entry) {
	_, steps := e.Prover.Path()
	for _, w := range e.Witnesses {
		for _, end := range l.sharp.note(steps, w) {
			l.sharpest[end] = e
		}
	}
}

// IsSharpest reports whether an exact witness that has been checked gives a sharp end.
func (l *Ledger) IsSharpest(w witness.Witness) bool {
	return slices.ContainsFunc(l.sharpest[:], func(e *entry) bool { return e != nil && e.Witnesses[0].Sharp == w.Sharp })
}
