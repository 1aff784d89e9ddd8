package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/frontal"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Prove returns the bounds on p that follow from proof, given the assumptions.
// If any part of the proof fails it returns the trivial bounds and an error.
func Prove(ctx context.Context, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (Bounds, error) {
	v, err := New(p)
	if err != nil {
		return Trivial(), err
	}
	for i, step := range proof.Steps {
		if v, err = v.Apply(ctx, step); err != nil {
			return Trivial(), fmt.Errorf("step %d: %w", i+1, err)
		}
	}
	bounds := v.Known()
	for _, w := range proof.Witnesses {
		b, err := v.Check(ctx, w, assumed)
		if err != nil {
			return Trivial(), fmt.Errorf("%s witness: %w", w.Side, err)
		}
		bounds = bounds.Meet(b)
	}
	if bounds = bounds.Meet(v.rayBounds(proof.Witnesses)); bounds.Crossed() {
		return Trivial(), errors.New("the bounds contradict each other, so an assumption is false")
	}
	return bounds, nil
}

// rayBounds returns what checked witnesses prove together: a side with a feasible
// point and an improving ray has an infinite optimal value.
func (v *Prover) rayBounds(witnesses []witness.Witness) Bounds {
	var sides [witness.Factored + 1]sdp.Side
	for _, w := range witnesses {
		sides[w.Kind] |= w.Side
	}
	both := (sides[witness.Feasible] | sides[witness.Interior]) & sides[witness.Ray]
	return v.carryBack(unbounded(both), both&sides[witness.Interior])
}

// Prover checks the parts of a proof one at a time, for callers that are still
// searching. It holds a problem that steps have derived from an original one;
// every bound that it returns is about the original. It is not safe for
// concurrent use, and the problem must not change while it is in use.
type Prover struct {
	// problem is never handed out: callers get the copy, shown.
	problem, shown *sdp.Problem
	parent         *Prover
	step           witness.Step
	// The step from the parent restricted this side, if any, losslessly if exposed.
	restricted sdp.Side
	exposed    bool
	// contradicted is the side of the parent that the step proved infeasible, if any.
	contradicted sdp.Side
	systems      map[sdp.Side]*equations
	patterns     map[int]*frontal.Pattern
	// oversized is set if a block is too large to be stored dense, as steps and exact points would.
	oversized error
}

// New returns a prover for p.
func New(p *sdp.Problem) (*Prover, error) {
	if err := p.ValidateSparse(); err != nil {
		return nil, err
	}
	return &Prover{problem: p, oversized: sdp.ValidateBlocks(p.Blocks)}, nil
}

// Problem returns the problem that steps and witnesses now refer to. It is a copy,
// the same at each call, so that changing it cannot change what is proved.
func (v *Prover) Problem() *sdp.Problem {
	if v.shown == nil {
		v.shown = mapped(v.problem, slices.Clone(v.problem.Blocks), slices.Clone)
	}
	return v.shown
}

// Path returns the prover that [New] made, and the steps that lead from it to v.
func (v *Prover) Path() (origin *Prover, steps []witness.Step) {
	for ; v.parent != nil; v = v.parent {
		steps = append(steps, v.step)
	}
	slices.Reverse(steps)
	return v, steps
}

// Known returns the bounds that the steps prove by themselves. They are trivial
// unless the last step met a contradiction, which ends the proof.
func (v *Prover) Known() Bounds {
	if v.contradicted != 0 {
		return v.parent.carryBack(infeasible(v.contradicted), 0)
	}
	return Trivial()
}

// Contradicted reports whether the last step met a contradiction.
func (v *Prover) Contradicted() bool { return v.contradicted != 0 }

var errEnded = errors.New("the proof has already ended in a contradiction")

// Apply checks a step and returns the prover for the problem that it gives.
func (v *Prover) Apply(ctx context.Context, step witness.Step) (*Prover, error) {
	next, err := v.transform(ctx, step)
	if err != nil {
		return nil, err
	}
	next.step = step
	return next, nil
}

func (v *Prover) transform(ctx context.Context, step witness.Step) (*Prover, error) {
	switch {
	case v.contradicted != 0:
		return nil, errEnded
	case v.oversized != nil:
		return nil, v.oversized
	case step.Side != sdp.Standard && step.Side != sdp.LMI:
		return nil, errors.New("the step names no single side")
	case len(step.Dependencies) == 0:
		return v.restrict(ctx, step)
	case len(step.Faces) > 0 || step.Exposer != nil:
		return nil, errors.New("the step has both dependencies and faces")
	}
	return v.drop(ctx, step.Side, step.Dependencies)
}

// carryBack turns bounds on v's problem into bounds on the original.
//
// Dropping a dependent equation changes neither value. Restricting the standard
// side shrinks its feasible set and enlarges that of the lmi side, so neither
// value falls: upper bounds carry back. If the face is exposed, p* is unchanged
// and its lower bound carries back too. The lmi side is the mirror image.
//
// strict are the sides whose bound in b is approached by interior points. An interior
// X on an exposed face of the lmi side gives X + tS, with S the exposing vector. For
// large t that is interior before the step, and it has the same value and residuals.
// So is y − tu on an exposed face of the standard side.
func (v *Prover) carryBack(b Bounds, strict sdp.Side) Bounds {
	for b = b.Meet(Trivial()); v != nil; v = v.parent {
		if strict &^= v.restricted; v.restricted != 0 && !v.exposed {
			strict = 0
		}
		switch v.restricted {
		case sdp.Standard:
			if strict&sdp.LMI == 0 {
				b.LMI.Lower = infinity(-1)
			}
			if !v.exposed {
				b.Standard.Lower = infinity(-1)
			}
		case sdp.LMI:
			if strict&sdp.Standard == 0 {
				b.Standard.Upper = infinity(1)
			}
			if !v.exposed {
				b.LMI.Upper = infinity(1)
			}
		}
	}
	return b
}

// Check returns the bounds that follow from one witness for v's problem.
func (v *Prover) Check(ctx context.Context, w witness.Witness, assumed witness.Assumptions) (Bounds, error) {
	var b Bounds
	var err error
	var strict sdp.Side
	if w.Kind == witness.Interior {
		strict = w.Side
	}
	switch {
	case v.contradicted != 0 && strict != sdp.Both&^v.contradicted:
		err = errEnded
	case w.Kind > witness.Factored, w.Kind == witness.Factored && w.Side != sdp.Standard:
		err = errors.New("unknown kind of witness")
	case w.Kind == witness.Exact && v.oversized != nil:
		err = v.oversized
	case strict != 0 && w.Radius.IsZero():
		err = errors.New("an interior point needs a positive radius")
	case w.Kind == witness.Assisted && v.parent != nil:
		err = errors.New("assumptions are about the original problem, so no steps may precede their use")
	case w.Bits > arith.MaxBits:
		err = fmt.Errorf("a precision of %d bits is beyond the limit of %d", w.Bits, arith.MaxBits)
	case !isSize(w.Radius):
		err = errors.New("the radius is not a number ≥ 0")
	case w.Kind == witness.Exact:
		b, err = v.checkSharp(ctx, w)
	case w.Side == sdp.Standard:
		b, err = v.checkStandard(ctx, w, assumed.Dual)
	case w.Side == sdp.LMI:
		b, err = v.checkLMI(ctx, w, assumed.Trace)
	default:
		err = errors.New("the witness names no single side")
	}
	if err != nil {
		return Trivial(), errors.Join(err, ctx.Err())
	}
	if v.contradicted != 0 { // by Slater's theorem the two values are equal, and so both infinite
		b = unbounded(strict)
	}
	return v.carryBack(b, strict), nil
}

// margin returns how much deeper than a feasible one a witness must lie in the cone.
func margin(w witness.Witness) sdp.Number {
	if w.Kind == witness.Interior {
		return w.Radius
	}
	return sdp.Number{}
}

// isSize reports whether x is a single number that is not negative.
func isSize(x sdp.Number) bool { return x.Exact() && x.Sign() >= 0 }

func allExact(xs []sdp.Number) bool {
	for _, x := range xs {
		if !x.Exact() {
			return false
		}
	}
	return true
}
