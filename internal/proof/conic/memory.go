package conic

import (
	"context"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// The bytes that a proof takes for each coordinate of a problem's blocks, with rounding and without.
const provingBytes, exactBytes = 176, 1000

// Afford fails if a proof about p is expected to take more than the budget of ctx.
func Afford(ctx context.Context, p *sdp.Problem, exact bool) error {
	coordinates := 0.0
	for _, b := range p.Blocks {
		coordinates += float64(b.Len())
	}
	if exact {
		return limit.Afford(ctx, "an exact proof", exactBytes*coordinates)
	}
	return limit.Afford(ctx, "a proof", provingBytes*coordinates)
}
