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
		var err error
		if v, err = newPair(problems[i], witness.Assumptions{}).pushIn(ctx, v, e, side); err != nil {
			return v, err
		}
	}
	return v, nil
}

// pushIn returns v + 2ᵏ·e in the cone, or else v. It takes k just above the least, since
// any excess is squared by the next face, and so is any lack of room.
func (p *pair) pushIn(ctx context.Context, v, e point, side sdp.Side) (point, error) {
	fails, works := -1, -1
	for k := 0; k <= lastBits/2 && (works < 0 || works > fails+1); {
		f, _ := p.formOf(v.plus(power(k), e), one)
		a := face{blocks: p.Blocks, side: other(side), bits: 4 * (firstBits + k)}
		if _, err := a.write(ctx, f, false); err == nil {
			works = k
		} else if errors.Is(err, errOutside) {
			fails = k
		} else {
			return v, err
		}
		if k = (fails + works) / 2; works < 0 {
			k = max(2*fails, 16)
		}
	}
	if works < 0 {
		return v, nil
	}
	return v.plus(power(works+1), e), nil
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
