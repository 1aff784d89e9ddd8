package record

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// Everything is the range that says nothing.
func Everything() qap.Range {
	return qap.Range{Lower: sdp.Float(math.Inf(-1)), Upper: sdp.Float(math.Inf(1))}
}

// AtLeast reports whether x ≥ y, for exact numbers or infinities.
func AtLeast(x, y sdp.Number) bool { return qap.Range{Lower: x}.Reaches(y) }

// Meet returns the intersection of two ranges.
func Meet(r, s qap.Range) qap.Range {
	if AtLeast(s.Lower, r.Lower) {
		r.Lower = s.Lower
	}
	if AtLeast(r.Upper, s.Upper) {
		r.Upper = s.Upper
	}
	return r
}

// Follow returns an error unless each claim follows from what is proved.
func Follow(claims, proved qap.Bounds) error {
	follows := func(name string, claim, known qap.Range) error {
		if !AtLeast(known.Lower, claim.Lower) || !AtLeast(claim.Upper, known.Upper) {
			return fmt.Errorf("it claims %v for %s, but proves only %v", claim, name, known)
		}
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(claims.Relaxations)) {
		known, ok := proved.Relaxations[name]
		if !ok {
			return fmt.Errorf("it has no witness for its claim %.20q", name)
		}
		if err := follows(string(name), claims.Relaxations[name], known); err != nil {
			return err
		}
	}
	return follows("the optimum", claims.Optimum, proved.Optimum)
}
