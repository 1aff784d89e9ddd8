package exact

import (
	"context"
	"errors"
	"math/big"

	"github.com/surebound/surebound/internal/referee"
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
	if p == nil {
		return unknown(), errors.New("there is no problem")
	}
	if err := p.ValidateSparse(); err != nil {
		return unknown(), err
	}
	t := translator{ctx: ctx}
	q := t.problem(p)
	if errors.Is(t.err, errInexact) {
		return unknown(), errors.New("the exact checker does not take interval data")
	}
	translated := referee.Proof{Steps: each(proof.Steps, t.step), Witnesses: each(proof.Witnesses, t.extended)}
	bounds := referee.Assumptions{Trace: each(assumed.Trace, t.optional), Dual: each(assumed.Dual, t.optional)}
	if t.err != nil {
		return unknown(), t.err
	}
	b, err := referee.Prove(ctx, q, translated, bounds)
	return newBounds(b), err
}

func unknown() Bounds { return newBounds(referee.Unknown()) }

func newBounds(b referee.Bounds) Bounds {
	return Bounds{Range{Value(b.Standard.Lower), Value(b.Standard.Upper)}, Range{Value(b.LMI.Lower), Value(b.LMI.Upper)}}
}
