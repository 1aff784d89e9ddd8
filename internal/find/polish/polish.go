// Package polish turns approximate solutions into witnesses that a prover
// accepts. It is a finder: it moves points, and package verify decides.
package polish

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Polisher works on the problem that its prover holds.
type Polisher struct {
	Prover *verify.Prover
	// Check, if set, is called in place of the prover's own method.
	Check func(context.Context, *verify.Prover, witness.Witness) (verify.Bounds, error)
	// Limits, if set, bounds the factorisation of the equations, which all calls share.
	Limits context.Context
	// Dear says that Check costs more than the sizes of the blocks suggest.
	Dear       bool
	projectors map[sdp.Side]*projector
}

// Proved is a witness with the bounds that it proves.
type Proved struct {
	Witness witness.Witness
	Bounds  verify.Bounds
}

func (p *Polisher) check(ctx context.Context, w witness.Witness, assumed witness.Assumptions) (Proved, error) {
	if err := ctx.Err(); err != nil {
		return Proved{}, err
	}
	if p.Check != nil {
		bounds, err := p.Check(ctx, p.Prover, w)
		return Proved{w, bounds}, err
	}
	bounds, err := p.Prover.Check(ctx, w, assumed)
	return Proved{w, bounds}, err
}

// Start returns one side of a point as a witness, as yet without a radius.
func Start(point sdp.Point, side sdp.Side, kind witness.Kind, bits uint) witness.Witness {
	if side == sdp.Standard {
		return witness.Witness{Side: side, Kind: kind, X: point.X, Bits: bits}
	}
	return witness.Witness{Side: side, Kind: kind, Y: point.Y, Bits: bits}
}

// AsGiven proves what the witness does without being moved.
func (p *Polisher) AsGiven(ctx context.Context, w witness.Witness) (Proved, error) {
	return p.check(ctx, p.projector(w.Side).settle(ctx, w, 0), witness.Assumptions{})
}

// Projected moves the witness onto its equations, far beyond the precision of
// its entries, and proves what it then does.
func (p *Polisher) Projected(ctx context.Context, w witness.Witness) (Proved, error) {
	if err := ctx.Err(); err != nil { // one residual can take a second, and every repair tries many points
		return Proved{}, err
	}
	return p.check(ctx, p.projector(w.Side).settle(ctx, w, maxProjections), witness.Assumptions{})
}

// shallowest is the exponent of the least share of a centre that Mixed tries.
const shallowest = 24

// Mixed is Projected for a point that may be too close to the boundary. It mixes
// in as little as it can of the first centre that is itself provable, so that no
// second solve is needed.
func (p *Polisher) Mixed(ctx context.Context, w witness.Witness, centres []func() sdp.Point) (Proved, error) {
	proved, failure := p.Projected(ctx, w)
	if failure == nil {
		return proved, nil
	}
	for _, load := range centres {
		if ctx.Err() != nil {
			break
		}
		centre := Start(load(), w.Side, w.Kind, w.Bits)
		if p.dear() {
			if proved, err := p.coarselyMixed(ctx, w, centre); err == nil {
				return proved, nil
			}
			continue
		}
		best, err := p.Projected(ctx, centre)
		if err != nil {
			continue
		}
		for works, fails := 0, shallowest; fails-works > 2 && ctx.Err() == nil; {
			middle := (2*works + fails + 1) / 3 // the answer is usually near the centre
			if proved, err = p.Projected(ctx, mix(w, centre, math.Ldexp(1, -middle))); err == nil {
				best, works = proved, middle
			} else {
				fails = middle
			}
		}
		return best, nil
	}
	return Proved{}, errors.Join(failure, ctx.Err())
}

// dear reports whether a proof costs too much to be repeated for a last factor of two.
func (p *Polisher) dear() bool {
	const order = 200
	return p.Dear || slices.ContainsFunc(p.Prover.Problem().Blocks, func(b sdp.Block) bool { return b.Cone == sdp.PSD && b.Size > order })
}

// coarselyMixed tries a few shares of a centre, least first: a proof that fails ends early.
func (p *Polisher) coarselyMixed(ctx context.Context, w, centre witness.Witness) (proved Proved, err error) {
	for _, share := range [...]float64{0x1p-8, 0x1p-4, 1} {
		if proved, err = p.Projected(ctx, mix(w, centre, share)); err == nil || ctx.Err() != nil {
			break
		}
	}
	return proved, err
}

// mix returns (1 − t)·w + t·centre.
func mix(w, centre witness.Witness, t float64) witness.Witness {
	combine := func(a, b []sdp.Number) []sdp.Number {
		switch {
		case w.Bits <= arith.Binary64:
			return mixIn(arith.Floats(), a, b, t)
		case w.Bits <= arith.DoubleDouble:
			return mixIn(arith.DoubleDoubles(), a, b, t)
		}
		return mixIn(arith.Bigs(w.Bits), a, b, t)
	}
	if w.Side == sdp.LMI {
		w.Y = combine(w.Y, centre.Y)
		return w
	}
	mixed := make(sdp.Vector, len(w.X))
	for k := range mixed {
		mixed[k] = combine(w.X[k], centre.X[k])
	}
	w.X = mixed
	return w
}

func mixIn[T any](f arith.Field[T], a, b []sdp.Number, t float64) []sdp.Number {
	out, share := make([]sdp.Number, len(a)), f.FromFloat(t)
	for k := range out {
		x := f.FromNumber(a[k])
		out[k] = f.Number(f.Add(x, f.Mul(share, f.Sub(f.FromNumber(b[k]), x))))
	}
	return out
}
