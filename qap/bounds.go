package qap

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
)

// Relaxation names a lower bound on the optimum.
type Relaxation string

// The relaxations, which package qap/relax defines.
const (
	GilmoreLawler Relaxation = "glb"
	Eigenvalue    Relaxation = "evb"
	DNN           Relaxation = "dnn"
)

// Bounds is what is proved about an instance under its restrictions.
type Bounds struct {
	// Optimum encloses the least cost. Both ends are +Inf if no permutation is allowed.
	Optimum Range
	// Relaxations encloses the own value of each relaxation that was used.
	Relaxations map[Relaxation]Range
	// Permutation costs at most Optimum.Upper. It is nil if none is known.
	Permutation  []int
	Restrictions []Restriction
}

// Optimal reports whether the permutation is proved optimal.
func (b Bounds) Optimal() bool { return b.Optimum.Lower.Equal(b.Optimum.Upper) }

// Infeasible reports whether no permutation obeys the restrictions.
func (b Bounds) Infeasible() bool {
	return !b.Optimum.Lower.Finite() && b.Optimum.Lower.Float64() > 0
}

// Strongest returns the relaxation with the highest lower bound, or "" if there is none.
func (b Bounds) Strongest() (best Relaxation) {
	for _, name := range slices.Sorted(maps.Keys(b.Relaxations)) {
		if best == "" || !b.Relaxations[best].Reaches(b.Relaxations[name].Lower) {
			best = name
		}
	}
	return best
}

// Range says that Lower ≤ value ≤ Upper. An end is exact, or sdp.Float of an infinity.
type Range struct{ Lower, Upper sdp.Number }

// Reaches reports whether the value is proved to be at least x, an exact number or an infinity.
func (r Range) Reaches(x sdp.Number) bool {
	if !r.Lower.Finite() {
		return r.Lower.Float64() > 0 || !x.Finite() && x.Float64() < 0
	}
	if !x.Finite() {
		return x.Float64() < 0
	}
	return r.Lower.Rat().Cmp(x.Rat()) >= 0
}

// Width returns about (Upper − Lower) / max(1, (|Upper| + |Lower|)/2), or +Inf if an end is infinite.
func (r Range) Width() float64 {
	if !r.Lower.Finite() || !r.Upper.Finite() {
		return math.Inf(1)
	}
	return r.Upper.Sub(r.Lower).Float64() / max(1, (math.Abs(r.Upper.Float64())+math.Abs(r.Lower.Float64()))/2)
}

// Decimal returns the ends as decimals, "-inf" or "inf". An end with no short
// decimal is rounded outward.
func (r Range) Decimal() (lower, upper string) {
	return decimal(r.Lower, big.ToNegativeInf, interval.FormatDown), decimal(r.Upper, big.ToPositiveInf, interval.FormatUp)
}

// String returns "[lower, upper]".
func (r Range) String() string {
	lower, upper := r.Decimal()
	return "[" + lower + ", " + upper + "]"
}

func decimal(x sdp.Number, mode big.RoundingMode, format func(*big.Float, int) string) string {
	const longest, digits = 500, 30
	switch {
	case math.IsNaN(x.Float64()):
		return format(nil, digits)
	case !x.Finite():
		return format(big.NewFloat(x.Float64()), digits)
	}
	if text, ok := x.Decimal(); ok && len(text) <= longest {
		return text
	}
	return format(new(big.Float).SetPrec(128).SetMode(mode).SetRat(x.Rat()), digits)
}
