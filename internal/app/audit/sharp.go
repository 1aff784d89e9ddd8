package audit

import (
	"context"
	"slices"
	"strings"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/certfile"
)

// sharpen looks for exact points, with half of the time left, if a claim may need them.
func (c *conic) sharpen(ctx context.Context, b *bench, options surebound.Options) {
	open := b.open()
	if c.Relaxed || b.done(ctx) || !slices.ContainsFunc(open, claims.Claim.IsSharp) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, timeLeft(ctx)/2)
	defer cancel()
	if options.Exact, options.Width, options.Effort = true, 0, 0; !slices.ContainsFunc(open, func(claim claims.Claim) bool { return claim.Side != "" }) {
		options.Sides = 0
	}
	if r, err := surebound.Enclose(ctx, c.Problem, options); err == nil { // any obstacle will stop the other work too
		b.offer(c.proof(r))
	}
}

// withSharpEnds adds to the evidence the bounds that a result's exact points give.
func (c *conic) withSharpEnds(e claims.Evidence, r *surebound.Result) claims.Evidence {
	least, most := r.AtLeast, r.AtMost
	if r.Optimum != nil {
		least, most = r.Optimum, r.Optimum
	}
	for i, side := range conicSides {
		if r.HoldsFor&side != 0 && !c.Relaxed {
			e.Sides[i].AtLeast, e.Sides[i].AtMost = (*algebraic.Real)(least), (*algebraic.Real)(most)
		}
	}
	return e
}

// inDecimals replaces a claim's fractions, which rows do not store, by the ends of a proved range.
func inDecimals(claim certfile.Claim, proved surebound.Range) (lower, upper string) {
	if lower, upper = proved.Decimal(); !strings.Contains(claim.Lower, "/") {
		lower = claim.Lower
	}
	if !strings.Contains(claim.Upper, "/") {
		upper = claim.Upper
	}
	return lower, upper
}
