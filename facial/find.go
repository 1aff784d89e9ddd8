package facial

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
)

// Search adjusts Find. The zero value is a good default.
type Search struct {
	// Sides is the one side to reduce. With 0 it is the side that the problem
	// states or, for a pair, the first that turns out to have a smaller face.
	Sides sdp.Side
	// Bits fixes the precision. With 0 it rises while a face seems to be missing.
	Bits uint
	// Effort, if positive, limits the time spent above the first precision.
	Effort time.Duration
}

// Found is the outcome of Find.
type Found struct {
	Chain
	// Side is the side that was restricted, or 0 if neither was.
	Side    sdp.Side
	Outcome Outcome
}

// searchBits are the precisions that Find tries in turn.
var searchBits = []uint{arith.Binary64, arith.DoubleDouble, 212, 424, 848, 1696}

// Find reduces one side of p to its minimal face, as far as it can. When ctx ends
// it returns the steps so far.
func Find(ctx context.Context, p *sdp.Problem, opt Search) (Found, error) {
	start, err := Start(p)
	switch {
	case err != nil:
		return Found{}, err
	case opt.Sides >= sdp.Both:
		return Found{}, errors.New("reduce one side at a time: reducing both can change both optimal values")
	case opt.Bits > arith.MaxBits:
		return Found{}, fmt.Errorf("a precision of %d bits is beyond the limit of %d", opt.Bits, arith.MaxBits)
	}
	open, ladder := opt.Sides, searchBits
	if open == 0 {
		open = p.Stated
	}
	if open == 0 {
		open = sdp.Both
	}
	if opt.Bits > 0 {
		ladder = []uint{opt.Bits}
	}
	found := Found{Chain: start.tidy(ctx, open)}
	for rung, bits := range ladder {
		if rung == 1 && opt.Effort > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, opt.Effort)
			defer cancel()
		}
		for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
			if open&side == 0 {
				continue
			}
			if found.Chain, found.Outcome = found.Reduce(ctx, side, Options{Bits: bits}); found.Depth() > 0 {
				found.Side, open = side, side
			}
			switch found.Outcome {
			case Infeasible:
				return found, nil
			case Minimal:
				open &^= side
			}
		}
		if open == 0 {
			return found, nil
		}
	}
	found.Outcome = Unfinished
	return found, nil
}
