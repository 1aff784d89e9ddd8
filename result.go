package surebound

import (
	"time"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
)

// Status sums up what is proved.
type Status string

// The statuses.
const (
	// Enclosed means that both bounds are finite, and as close as Options.Width asks.
	Enclosed Status = "enclosed"
	// Infeasible means that a side has no feasible point. If only the other side is
	// wanted, that one is unbounded.
	Infeasible Status = "infeasible"
	// Partial means neither. The bounds are still true.
	Partial Status = "partial"
)

// Result is what has been proved about a problem.
type Result struct {
	Status Status
	// Bounds encloses the optimal value of each side in HoldsFor. The two values can
	// differ if neither side has an interior point.
	Bounds   Range
	HoldsFor sdp.Side
	// Standard and LMI are all that is known of each side's optimal value.
	Standard, LMI Range
	// Infeasible lists the sides that are proved infeasible.
	Infeasible sdp.Side
	// Assumptions lists the a-priori bounds on which the result depends.
	Assumptions []string
	// Notes says what the proof needed beyond a plain solve.
	Notes []string
	// Reason says why the result is Partial or wide, and what to try.
	Reason string
	// Point is an approximate solution, if Options.KeepPoint asked for it. On each
	// side it is the point behind the bound or, failing that, the solver's last.
	Point sdp.Point
	// Find and Prove are the times spent searching and checking.
	Find, Prove time.Duration

	problem  *sdp.Problem
	evidence certfile.Conic
}

// newResult presents bounds, which the evidence proves. The range that covers both
// sides is preferred while its width is at most narrow.
func newResult(p *sdp.Problem, bounds verify.Bounds, evidence certfile.Conic, wanted sdp.Side, narrow float64) *Result {
	r := &Result{
		Standard: authored(bounds.Standard, p.Negated), LMI: authored(bounds.LMI, p.Negated),
		Infeasible: bounds.Infeasible(), Status: Partial, problem: p, evidence: evidence,
		Assumptions: describeAssumptions(evidence),
	}
	both := authored(verify.Range{Lower: bounds.LMI.Lower, Upper: bounds.Standard.Upper}, p.Negated)
	if r.HoldsFor = wanted; wanted == 0 {
		r.HoldsFor = r.bestSides(both, narrow)
	}
	r.Bounds = [...]Range{sdp.Standard: r.Standard, sdp.LMI: r.LMI, sdp.Both: both}[r.HoldsFor]
	switch {
	case r.Bounds.finite() && (r.Infeasible == 0 || wanted != 0):
		r.Status = Enclosed
	case r.Infeasible&r.HoldsFor != 0, r.Infeasible != 0 && (wanted == 0 || r.Bounds.Width() == 0):
		r.Status = Infeasible
	}
	return r
}

// bestSides chooses what Bounds shows when the caller has no preference.
func (r *Result) bestSides(both Range, narrow float64) sdp.Side {
	standard, lmi := r.Standard.Width(), r.LMI.Width()
	switch {
	case both.Width() <= max(narrow, 2*min(standard, lmi)) && (both.finite() || both.Width() == 0):
		return sdp.Both
	case r.Standard.finite() && (standard <= lmi || !r.LMI.finite()):
		return sdp.Standard
	case r.LMI.finite(), r.Infeasible == sdp.LMI:
		return sdp.LMI
	case r.Infeasible != 0:
		return sdp.Standard
	case !both.Lower.IsInf() || !both.Upper.IsInf():
		return sdp.Both
	case !r.Standard.Lower.IsInf() || !r.Standard.Upper.IsInf():
		return sdp.Standard
	case !r.LMI.Lower.IsInf() || !r.LMI.Upper.IsInf():
		return sdp.LMI
	}
	return sdp.Both
}
