package conic

import (
	"github.com/surebound/surebound/sdp"
)

// SharedWidth is the relative width up to which a range for both sides is shown
// although one side has a narrower.
const SharedWidth = 1e-8

// PrintingRoom is the share of a width that is left after the outward rounding of [Range.Decimal].
const PrintingRoom = 0.99

// Summary is the one range to show, and what it amounts to.
type Summary struct {
	// Bounds encloses the optimal value of each side in HoldsFor.
	Bounds   Range
	HoldsFor sdp.Side
	// At most one is set: both bounds are finite, or a side has no feasible point.
	Enclosed, Infeasible bool
}

// Summary presents the bounds for the wanted sides or, given 0, for those that it
// chooses. It prefers both while their width is at most aim and SharedWidth.
func (p *Proved) Summary(wanted sdp.Side, aim float64) Summary {
	s, infeasible := Summary{HoldsFor: wanted}, p.bounds.Infeasible()
	if wanted == 0 {
		s.HoldsFor = p.bestSides(min(aim, SharedWidth) * PrintingRoom)
	}
	switch s.Bounds = p.Range(s.HoldsFor); {
	case s.Bounds.Finite() && (infeasible == 0 || wanted != 0):
		s.Enclosed = true
	case infeasible&s.HoldsFor != 0, infeasible != 0 && (wanted == 0 || s.Bounds.Width() == 0):
		s.Infeasible = true
	}
	return s
}

func (p *Proved) bestSides(narrow float64) sdp.Side {
	both, standard, lmi, infeasible := p.Range(sdp.Both), p.Range(sdp.Standard), p.Range(sdp.LMI), p.bounds.Infeasible()
	switch {
	case both.Width() <= max(narrow, 2*min(standard.Width(), lmi.Width())) && (both.Finite() || both.Width() == 0):
		return sdp.Both
	case standard.Finite() && (standard.Width() <= lmi.Width() || !lmi.Finite()):
		return sdp.Standard
	case lmi.Finite(), infeasible == sdp.LMI:
		return sdp.LMI
	case infeasible != 0:
		return sdp.Standard
	case !both.Lower.IsInf() || !both.Upper.IsInf():
		return sdp.Both
	case !standard.Lower.IsInf() || !standard.Upper.IsInf():
		return sdp.Standard
	case !lmi.Lower.IsInf() || !lmi.Upper.IsInf():
		return sdp.LMI
	}
	return sdp.Both
}
