package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// checkLMI proves lower bounds from y, with δ the witness's radius.
//
// If the equations of the free coordinates have a solution y* with ‖y* − y‖ ≤ δ,
// and Z = C − A*(y*) lies in the other blocks' cones for every such y*, then
// bᵀy* ≤ d*. For a ray C counts as 0, and bᵀy* > 0 contradicts ⟨Z,X⟩ ≥ 0.
//
// For an assisted point block k of Z needs the shift sₖ to lie in its cone, so
// every feasible X with traces at most tₖ has ⟨C,X⟩ = bᵀy* + ⟨Z,X⟩ ≥ bᵀy* − Σ sₖtₖ
// (Jansson, Chaykin and Keil). If every free block has a shift, y* is y.
func (v *Prover) checkLMI(ctx context.Context, w witness.Witness, traceBounds []sdp.Number) (Bounds, error) {
	p, exact, ray := v.problem, w.Bits > arith.Binary64, w.Kind == witness.Ray
	if len(w.Y) != len(p.Constraints) || !allExact(w.Y) {
		return Bounds{}, errors.New("the point has the wrong length, or an entry that is not a number")
	}
	shifts := make([]sdp.Number, len(p.Blocks))
	var penalty sdp.Number
	if w.Kind == witness.Assisted {
		if shifts = w.Shifts; len(shifts) != len(p.Blocks) || len(traceBounds) != len(p.Blocks) {
			return Bounds{}, errors.New("there is no shift and trace bound for each block")
		}
		for k, s := range shifts {
			if !isSize(s) || !s.IsZero() && !isSize(traceBounds[k]) {
				return Bounds{}, fmt.Errorf("block %d needs a shift and a trace bound that are numbers ≥ 0", k+1)
			}
			if !s.IsZero() {
				penalty = penalty.Add(s.Mul(traceBounds[k]))
			}
		}
	}

	for k, b := range p.Blocks {
		if w.Kind == witness.Interior && b.Cone != sdp.Free {
			shifts[k] = margin(w).Neg()
		}
	}

	y, solved := w.Y, false
	for k, b := range p.Blocks {
		solved = solved || b.Cone == sdp.Free && shifts[k].IsZero()
	}
	if solved {
		system := v.equations(sdp.LMI)
		if err := system.solvableWithin(ctx, system.Residuals(y, ray, exact), w.Radius, w.Bits); err != nil {
			return Bounds{}, err
		}
		y = slices.Clone(y)
		for _, row := range system.Rows { // the nearest solution moves no other unknown
			for _, t := range row {
				if y[t.Unknown].Exact() {
					y[t.Unknown] = y[t.Unknown].Widen(w.Radius)
				}
			}
		}
	}
	for k, entries := range v.equations(sdp.Standard).SlackEntries(p, y, ray, exact) {
		if p.Blocks[k].Cone == sdp.Free && solved {
			continue
		}
		if err := v.slackInCone(ctx, k, entries, shifts[k].Neg(), w.Bits); err != nil {
			return Bounds{}, err
		}
	}

	value, bounds := gram.DualValue(p, y, exact), Trivial()
	switch w.Kind {
	case witness.Ray:
		if value.Sign() <= 0 {
			return Bounds{}, errNoImprovement
		}
		return infeasible(sdp.Standard), nil
	case witness.Assisted:
		bounds.Standard.Lower = enclose(value.Sub(penalty).Add(p.Offset), w.Bits).Lower
	default:
		bounds.LMI.Lower = enclose(value.Add(p.Offset), w.Bits).Lower
	}
	return bounds, nil
}
