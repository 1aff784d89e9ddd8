package referee

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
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
//
// The indices of p's cells must lie in its blocks, and no number may be nil but an assumption.
func Prove(ctx context.Context, p *Problem, proof Proof, assumed Assumptions) (Bounds, error) {
	b, err := await(ctx, func() (Bounds, error) { return p.prove(ctx, proof, assumed) })
	if err != nil {
		return Unknown(), err
	}
	return b, nil
}

func (p *Problem) prove(ctx context.Context, proof Proof, assumed Assumptions) (Bounds, error) {
	b, steps := Unknown(), proof.Steps
	var contradicted Side
	for i, s := range steps {
		next, err := p.step(ctx, s)
		if errors.Is(err, errInfeasible) && i == len(steps)-1 {
			b, steps, contradicted = carryBack(infeasible(s.Side), steps[:i], 0), steps[:i], s.Side
			break
		}
		if err != nil {
			return b, fmt.Errorf("step %d: %w", i+1, err)
		}
		p = next
	}
	for i, w := range proof.Witnesses {
		if w.Kind == Assisted && len(proof.Steps) > 0 {
			return b, fmt.Errorf("witness %d: an assisted witness may not follow a step", i+1)
		}
		if contradicted != 0 && (w.Kind != Interior || w.Side == contradicted) {
			return b, fmt.Errorf("witness %d: %w", i+1, errInfeasible)
		}
		c, err := p.witness(ctx, w, assumed)
		if err != nil {
			return b, fmt.Errorf("witness %d: %w", i+1, err)
		}
		// From a feasible point, an improving ray leads to an infinite value. From an
		// interior one so does the other side's infeasibility, by Slater's theorem.
		ray := slices.ContainsFunc(proof.Witnesses, func(r Witness) bool { return r.Side == w.Side && r.Kind == Ray })
		if contradicted != 0 || ray && (w.Kind == Feasible || w.Kind == Interior) {
			if w.Side == Standard {
				c.Standard.Upper = Value{Inf: -1}
			} else {
				c.LMI.Lower = Value{Inf: +1}
			}
		}
		var interior Side
		if w.Kind == Interior {
			interior = w.Side
		}
		b = b.meet(carryBack(c, steps, interior))
	}
	if b.crossed() {
		return b, errCrossed
	}
	return b, nil
}

// errInfeasible is returned by a step that has proved its side infeasible. It
// is a failure only if the proof goes on.
var errInfeasible = errors.New("the side is infeasible, so nothing may follow")

func (p *Problem) step(ctx context.Context, s Step) (*Problem, error) {
	switch {
	case s.Side != Standard && s.Side != LMI:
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
//
// If b is the bound of an interior point of the given side, an exposed face of the other side keeps
// it: adding enough of the exposing vector gives an interior point of the same value.
func carryBack(b Bounds, steps []Step, interior Side) Bounds {
	b = b.closed()
	for i := len(steps) - 1; i >= 0; i-- {
		s, before := steps[i], Unknown()
		switch {
		case len(s.Dependencies) > 0, interior != 0 && s.Exposer != nil && s.Side != interior:
			continue
		case s.Side == Standard:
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
		b, interior = before.closed(), 0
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

func (b Bounds) meet(c Bounds) Bounds { return Bounds{b.Standard.meet(c.Standard), b.LMI.meet(c.LMI)} }

var errCrossed = errors.New("the bounds contradict each other, so an assumption is false")

func (b Bounds) crossed() bool {
	return b.Standard.Upper.less(b.Standard.Lower) || b.LMI.Upper.less(b.LMI.Lower)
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

// Unknown returns the bounds −∞ and +∞.
func Unknown() Bounds {
	all := Range{Value{Inf: -1}, Value{Inf: +1}}
	return Bounds{all, all}
}

func infeasible(side Side) Bounds {
	b := Unknown()
	if side == Standard {
		b.Standard.Lower = Value{Inf: +1}
	} else {
		b.LMI.Upper = Value{Inf: -1}
	}
	return b
}
