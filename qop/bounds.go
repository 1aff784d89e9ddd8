package qop

import (
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// Range says that Lower ≤ value ≤ Upper. An end is exact, or sdp.Float of an infinity.
type Range = qap.Range

// Bounds is what is proved about a problem under its fixings, in its own sign.
// For a minimisation the lower bound comes from a relaxation and the upper from
// the point; for a maximisation it is the other way round.
type Bounds struct {
	Maximize bool
	// Optimum encloses the optimal value. If the problem is infeasible or
	// unbounded, both ends are the same infinity.
	Optimum Range
	// Relaxations encloses the own value of each relaxation that was used, the strongest first.
	Relaxations []Relaxed
	// Point is feasible, and attains its end of Optimum if that is finite. It is nil if none is known.
	Point   []sdp.Number
	Fixings []Fixing
}

// Relaxed encloses the optimal value of a relaxation.
type Relaxed struct {
	Formulation Formulation
	Range
}

// Optimal reports whether the point is proved optimal.
func (b Bounds) Optimal() bool { return b.Optimum.Lower.Equal(b.Optimum.Upper) }

// Infeasible reports whether it is proved that no point is feasible.
func (b Bounds) Infeasible() bool { return b.atInfinity(!b.Maximize) }

// Unbounded reports whether it is proved that feasible points get better without limit.
func (b Bounds) Unbounded() bool { return b.atInfinity(b.Maximize) }

func (b Bounds) atInfinity(plus bool) bool {
	if plus {
		return !b.Optimum.Lower.Finite() && b.Optimum.Lower.Float64() > 0
	}
	return !b.Optimum.Upper.Finite() && b.Optimum.Upper.Float64() < 0
}

// Reaches reports whether no feasible point is better than the target: the
// optimum is proved to be at least that, or at most that for a maximisation.
func (b Bounds) Reaches(target sdp.Number) bool {
	if b.Maximize {
		return Range{Lower: target}.Reaches(b.Optimum.Upper)
	}
	return b.Optimum.Reaches(target)
}
