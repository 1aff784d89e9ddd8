package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Value is a rational number or an infinity.
type Value struct {
	Rat *big.Rat
	// Inf is −1 or +1 for an infinity, and 0 when Rat is set.
	Inf int
}

// Range is the values from Lower to Upper, both included.
type Range struct{ Lower, Upper Value }

// Bounds encloses the optimal values p* and d* of a problem, whatever its
// Negated says. An infeasible standard side has p* = +∞, and an infeasible lmi
// side has d* = −∞.
type Bounds struct{ Standard, LMI Range }

// Prove returns bounds on p that hold if the assumptions do. If any part of the
// proof fails, it returns the reason and the bounds −∞ and +∞.
func Prove(ctx context.Context, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (Bounds, error) {
	q, err := newProblem(p)
	if err != nil {
		return unknown(), err
	}
	b, err := q.prove(ctx, proof, assumed)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return unknown(), err
	}
	return b, nil
}

func (p *problem) prove(ctx context.Context, proof witness.Proof, assumed witness.Assumptions) (Bounds, error) {
	b := unknown()
	for i, s := range proof.Steps {
		next, err := p.step(ctx, s)
		if errors.Is(err, errInfeasible) && i == len(proof.Steps)-1 && len(proof.Witnesses) == 0 {
			return carryBack(infeasible(s.Side), proof.Steps[:i]), nil
		}
		if err != nil {
			return b, fmt.Errorf("step %d: %w", i+1, err)
		}
		p = next
	}
	for i, w := range proof.Witnesses {
		if w.Kind == witness.Assisted && len(proof.Steps) > 0 {
			return b, fmt.Errorf("witness %d: an assisted witness may not follow a step", i+1)
		}
		c, err := p.witness(ctx, w, assumed)
		if err != nil {
			return b, fmt.Errorf("witness %d: %w", i+1, err)
		}
		b = Bounds{b.Standard.meet(c.Standard), b.LMI.meet(c.LMI)}
	}
	has := func(side sdp.Side, kind witness.Kind) bool {
		return slices.ContainsFunc(proof.Witnesses, func(w witness.Witness) bool { return w.Side == side && w.Kind == kind })
	}
	// From a feasible point, an improving ray leads to an infinite value.
	if has(sdp.Standard, witness.Feasible) && has(sdp.Standard, witness.Ray) {
		b.Standard.Upper = Value{Inf: -1}
	}
	if has(sdp.LMI, witness.Feasible) && has(sdp.LMI, witness.Ray) {
		b.LMI.Lower = Value{Inf: +1}
	}
	if b = carryBack(b, proof.Steps); b.Standard.Upper.less(b.Standard.Lower) || b.LMI.Upper.less(b.LMI.Lower) {
		return b, errors.New("the bounds contradict each other, so an assumption is false")
	}
	return b, nil
}

// errInfeasible is returned by a step that has proved its side infeasible. It
// is a failure only if the proof goes on.
var errInfeasible = errors.New("the side is infeasible, so nothing may follow")

func (p *problem) step(ctx context.Context, s witness.Step) (*problem, error) {
	switch {
	case s.Side != sdp.Standard && s.Side != sdp.LMI:
		return nil, errors.New("it must name one side")
	case len(s.Dependencies) == 0:
		return p.restrict(ctx, s)
	case len(s.Faces) > 0 || s.Exposer != nil:
		return nil, errors.New("it has both dependencies and faces")
	}
	return p.drop(ctx, s)
}

// carryBack turns bounds on the problem after the steps into bounds on the one before.
//
// A face shrinks the cone of its side and so enlarges that of the other: on the
// standard side p* and d* can only rise, and on the lmi side only fall. An
// exposed face loses no feasible point, so its own side's value is unchanged.
func carryBack(b Bounds, steps []witness.Step) Bounds {
	b = b.closed()
	for i := len(steps) - 1; i >= 0; i-- {
		s, before := steps[i], unknown()
		switch {
		case len(s.Dependencies) > 0:
			before = b
		case s.Side == sdp.Standard:
			before.Standard.Upper, before.LMI.Upper = b.Standard.Upper, b.LMI.Upper
			if s.Exposer != nil {
				before.Standard.Lower = b.Standard.Lower
			}
		default:
			before.Standard.Lower, before.LMI.Lower = b.Standard.Lower, b.LMI.Lower
			if s.Exposer != nil {
				before.LMI.Upper = b.LMI.Upper
			}
		}
		b = before.closed()
	}
	return b
}

// closed adds what follows from d* ≤ p*.
func (b Bounds) closed() Bounds {
	return Bounds{
		b.Standard.meet(Range{b.LMI.Lower, Value{Inf: +1}}),
		b.LMI.meet(Range{Value{Inf: -1}, b.Standard.Upper}),
	}
}

func (r Range) meet(s Range) Range {
	if r.Lower.less(s.Lower) {
		r.Lower = s.Lower
	}
	if s.Upper.less(r.Upper) {
		r.Upper = s.Upper
	}
	return r
}

func (v Value) less(w Value) bool {
	if v.Inf != 0 || w.Inf != 0 {
		return v.Inf < w.Inf
	}
	return v.Rat.Cmp(w.Rat) < 0
}

func unknown() Bounds {
	all := Range{Value{Inf: -1}, Value{Inf: +1}}
	return Bounds{all, all}
}

func infeasible(side sdp.Side) Bounds {
	b := unknown()
	if side == sdp.Standard {
		b.Standard.Lower = Value{Inf: +1}
	} else {
		b.LMI.Upper = Value{Inf: -1}
	}
	return b
}
