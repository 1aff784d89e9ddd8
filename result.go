package surebound

import (
	"cmp"
	"time"

	"github.com/surebound/surebound/internal/find/sharp"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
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
	// Optimum is the optimal value of the sides in HoldsFor, if exact points have shown it.
	// AtLeast and AtMost are the values of such points, which bound it with no rounding.
	// Each may be nil.
	Optimum, AtLeast, AtMost *Algebraic
	// Infeasible lists the sides that are proved infeasible.
	Infeasible sdp.Side
	// Unbounded lists the sides that are proved to get better without limit. The other is then infeasible.
	Unbounded sdp.Side
	// Assumptions lists the a-priori bounds on which the result depends.
	Assumptions []string
	// Notes says what the proof needed beyond a plain solve.
	Notes []string
	// Reason says why the result is Partial or wide, and what to try.
	Reason string
	// Sensitive hints, without proof, that the last digits of the data decide the result. A note says by how much.
	Sensitive bool
	// Point is an approximate solution, if Options.KeepPoint asked for it. On each
	// side it is the point behind the bound or, failing that, the solver's last.
	Point sdp.Point
	// Find and Prove are the times spent searching and checking.
	Find, Prove time.Duration

	proved *conic.Proved
	exact  *sharp.Solution
}

func newResult(proved *conic.Proved, wanted sdp.Side, aim float64) *Result {
	summary := proved.Summary(proved.Solved(wanted), aim)
	r := &Result{
		Status: Partial, Bounds: Range(summary.Bounds), HoldsFor: summary.HoldsFor,
		Standard: Range(proved.Range(sdp.Standard)), LMI: Range(proved.Range(sdp.LMI)),
		Infeasible: proved.Bounds().Infeasible(), Unbounded: proved.Unbounded(), Assumptions: proved.Assumptions(), proved: proved,
	}
	least, most := proved.Sharp(r.HoldsFor)
	r.Optimum, r.AtLeast, r.AtMost = (*Algebraic)(proved.Optimum(r.HoldsFor)), (*Algebraic)(least), (*Algebraic)(most)
	if summary.Enclosed {
		r.Status = Enclosed
	} else if summary.Infeasible {
		r.Status = Infeasible
	}
	return r
}

// concluded is newResult for proofs that were given, and whose check began at start.
func concluded(p *sdp.Problem, proved *conic.Proved, start time.Time) *Result {
	r := newResult(proved, p.Stated, conic.SharedWidth)
	if r.Prove = time.Since(start); r.Status == Partial {
		r.Reason = cmp.Or(proved.Shortfall(), "the proofs give no more")
	}
	return r
}
