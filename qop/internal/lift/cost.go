package lift

import (
	"math/big"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// CostRange returns a range that holds the cost of every feasible point: each
// term lies between 0 and its value at the far corner of the box.
func (s *Standard) CostRange() qop.Range {
	var r qop.Range
	for _, e := range s.Cost {
		a, b := s.Rows[e.Row], s.Rows[e.Col]
		far := Coefficient(e).Mul(a.Reach).Mul(b.Reach) // not finite if a reach is not
		both := e.Col == 0 || e.Row != e.Col && (a.Signless || b.Signless)
		if both || e.Value.Sign() < 0 {
			r.Lower = r.Lower.Add(far)
		}
		if both || e.Value.Sign() > 0 {
			r.Upper = r.Upper.Add(far)
		}
	}
	if !r.Lower.Finite() {
		r.Lower = infinity.Neg()
	}
	if !r.Upper.Finite() {
		r.Upper = infinity
	}
	return r
}

// Lattice says that every cost is Offset plus a whole multiple of Step. If Step
// is 0 it says nothing.
type Lattice struct{ Offset, Step sdp.Number }

// Lattice returns that of the costs. If they depend on binary rows only, the step
// is the greatest common divisor of the coefficients, with tᵢ² taken as tᵢ.
func (s *Standard) Lattice() (l Lattice) {
	merged := slices.Clone(s.Cost)
	for k, e := range merged {
		if e.Row > 0 && !s.Rows[e.Row].Binary || e.Col > 0 && !s.Rows[e.Col].Binary {
			return Lattice{}
		}
		if merged[k].Value = Coefficient(e); e.Row == 0 {
			merged[k].Row = e.Col
		}
	}
	numerator, denominator := new(big.Int), big.NewInt(1)
	for _, e := range sdp.Canonical(merged) {
		if e.Col == 0 {
			l.Offset = e.Value
			continue
		}
		r := e.Value.Rat()
		numerator.GCD(nil, nil, numerator, r.Num())
		if !r.IsInt() {
			common := new(big.Int).GCD(nil, nil, denominator, r.Denom())
			denominator.Mul(denominator, common.Quo(r.Denom(), common))
		}
	}
	l.Step = sdp.Rational(new(big.Rat).SetFrac(numerator, denominator))
	return l
}

// RoundUp returns the least point of the lattice that is at least x.
func (l Lattice) RoundUp(x sdp.Number) sdp.Number {
	if l.Step.IsZero() || !x.Finite() {
		return x
	}
	steps := new(big.Rat).Quo(l.Offset.Sub(x).Rat(), l.Step.Rat())
	floor := new(big.Int).Div(steps.Num(), steps.Denom())
	return l.Offset.Sub(l.Step.Mul(sdp.Rational(steps.SetInt(floor))))
}

// FlipSymmetric reports whether the problem has binary variables only, no
// constraints, and the same cost at x as at 1 − x. That is so if the cost has no
// linear part in the signs 1 − 2xᵢ.
func (s *Standard) FlipSymmetric() bool {
	if !s.AllBinary() || len(s.Equations)+len(s.Pairs)+len(s.Quadrics) > 0 {
		return false
	}
	return !slices.ContainsFunc(inSigns(s.Cost), func(m monomial) bool { return len(m.set) == 1 })
}
