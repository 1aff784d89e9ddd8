package facial

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

// Regularize returns a problem whose standard side has an interior point whatever
// p is (Lange, Semidefinite Relaxation Approaches for the Quadratic Assignment
// Problem, 7.2.2). X may leave the cone by ρ times the identity, and the equations
// by a vector v, at the cost of penalty·(ρ + ‖v‖₂).
//
// Its lmi side is p's with trace Z ≤ penalty and ‖y‖₂ ≤ penalty, so its y is a
// candidate for p's. It therefore gives a lower bound only, which is weak if the
// penalty is too small, and says nothing about feasibility.
func Regularize(p *sdp.Problem, penalty sdp.Number) *sdp.Problem {
	q, rho, ball := *p, len(p.Blocks), len(p.Blocks)+1
	q.Blocks = append(slices.Clip(p.Blocks),
		sdp.Block{Cone: sdp.Nonnegative, Size: 1}, sdp.Block{Cone: sdp.SecondOrder, Size: 1 + len(p.Constraints)})
	extend := func(entries []sdp.Entry, more ...sdp.Entry) []sdp.Entry {
		shift := sdp.Entry{Block: rho, Value: trace(p.Blocks, entries).Neg()}
		return sdp.Canonical(slices.Concat(entries, more, []sdp.Entry{shift}))
	}
	q.Objective = extend(p.Objective, sdp.Entry{Block: rho, Value: penalty}, sdp.Entry{Block: ball, Value: penalty})
	q.Constraints = slices.Clone(p.Constraints)
	for i, c := range q.Constraints {
		q.Constraints[i].Entries = extend(c.Entries, sdp.Entry{Block: ball, Row: i + 1, Col: i + 1, Value: sdp.Float(-1)})
	}
	return &q
}
