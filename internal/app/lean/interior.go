package lean

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// liftInterior takes an interior point of a side back through the steps, of which step i turns problems[i] into the next.
//
// The certificate's checkers know by Slater's rule that such a point survives an exposed face of the other side.
// Lean is given the point itself: v plus a large multiple of the exposing vector, which changes neither value nor residuals.
func liftInterior(ctx context.Context, v point, side sdp.Side, problems []*sdp.Problem, steps []witness.Step) (point, error) {
	for i, s := range slices.Backward(steps) {
		v = v.lift(problems[i], s)
		e, exposed := exposer(problems[i], s, false)
		if !exposed || s.Side == side {
			continue
		}
		p := newPair(problems[i], witness.Assumptions{})
		for size := 0; size <= lastBits/4; size = max(2*size, 16) {
			moved := v.plus(power(size), e)
			f, _ := p.formOf(moved, one)
			a := face{blocks: p.Blocks, side: other(side), bits: 2 * (firstBits + 2*size)}
			if _, err := a.write(ctx, f, false); err == nil {
				v = moved
				break
			} else if !errors.Is(err, errOutside) {
				return v, err
			}
		}
	}
	return v, nil
}

// plus returns v + t·e.
func (v point) plus(t *big.Rat, e point) point {
	sum := point{maps.Clone(v.x), slices.Clone(v.y)}
	sum.x.addMultiple(t, e.x)
	for i, y := range e.y {
		sum.y[i] = add(sum.y[i], mul(t, y))
	}
	return sum
}
