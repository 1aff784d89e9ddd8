package facial

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// maxPairs bounds the off-diagonal positions that the linear search takes on.
const maxPairs = 300

// dominantStep looks for an exposing vector that is diagonally dominant. That is
// a linear program, whose ranks binary64 always shows clearly, so it finds long
// chains of simple faces for which the full auxiliary problem needs many digits.
//
// It replaces each cone by the one that a few of its extreme rays generate, asks
// the auxiliary problem of that linear problem for the exposing vector of largest
// support, and takes the exact answer back.
func (c Chain) dominantStep(ctx context.Context, side sdp.Side) (Chain, bool) {
	p := c.Prover.Problem()
	if !slices.ContainsFunc(p.Blocks, func(b sdp.Block) bool { return b.Cone == sdp.PSD && b.Size > 1 }) {
		return c, false // the full auxiliary problem is no harder
	}
	rays, paired := generators(p)
	if !paired && side == sdp.Standard {
		return c.diagonalStep(ctx)
	}
	found, ok := linearExposer(ctx, linearize(p, side, rays), side)
	if !ok {
		return c, false
	}
	if side == sdp.Standard {
		return c.stepFrom(ctx, side, witness.Exposer{U: found.U[:len(p.Constraints)]})
	}
	var s []sdp.Entry
	for _, weight := range found.X {
		for _, e := range rays[weight.Block][weight.Row] {
			e.Value = e.Value.Mul(weight.Value)
			s = append(s, e)
		}
	}
	return c.stepFrom(ctx, side, witness.Exposer{X: sdp.Canonical(s)})
}

// linearExposer returns an exact exposing vector of largest support for a linear problem.
func linearExposer(ctx context.Context, p *sdp.Problem, side sdp.Side) (*witness.Exposer, bool) {
	linear, err := Start(p)
	if err != nil {
		return nil, false
	}
	g, ok := solveAuxiliary(ctx, p, side, arith.Binary64)
	if !ok {
		return nil, false
	}
	if linear, ok = linear.recoverFace(ctx, side, g); !ok {
		return nil, false
	}
	return linear.Steps[0].Exposer, true
}

// generators lists directions: at index 0 rays of the cone, which are eᵢeᵢᵀ and
// (eᵢ ± eⱼ)(eᵢ ± eⱼ)ᵀ where the data has an entry (i, j), or e₀ ± eᵢ; at index 1 the
// free coordinates. If there are too many pairs it leaves them all out.
func generators(p *sdp.Problem) (rays [2][][]sdp.Entry, paired bool) {
	var pairs []sdp.Entry
	for _, c := range p.Constraints {
		for _, e := range c.Entries {
			if !onIdentity(p.Blocks[e.Block], e.Row, e.Col) && p.Blocks[e.Block].Cone != sdp.Free {
				e.Value = sdp.Float(1)
				pairs = append(pairs, e)
			}
		}
	}
	pairs = sdp.Canonical(pairs)
	if paired = len(pairs) <= maxPairs; !paired {
		pairs = nil
	}
	unit := func(block, i int) sdp.Entry { return sdp.Entry{Block: block, Row: i, Col: i, Value: sdp.Float(1)} }
	for _, e := range identityEntries(p.Blocks) {
		rays[0] = append(rays[0], []sdp.Entry{e})
	}
	for _, e := range pairs {
		for _, sign := range []float64{1, -1} {
			if e.Value = sdp.Float(sign); e.Row == e.Col {
				rays[0] = append(rays[0], []sdp.Entry{unit(e.Block, 0), e})
			} else {
				rays[0] = append(rays[0], []sdp.Entry{unit(e.Block, e.Row), e, unit(e.Block, e.Col)})
			}
		}
	}
	for k, b := range p.Blocks {
		for i := 0; i < b.Size && b.Cone == sdp.Free; i++ {
			rays[1] = append(rays[1], []sdp.Entry{unit(k, i)})
		}
	}
	return rays, paired
}

// linearize returns a linear problem whose exposing vectors for the side are
// those of p that the rays generate.
//
// For the lmi side, X is a combination of the rays. For the standard side, X is
// free, but has a nonnegative inner product with each ray, which a slack holds.
func linearize(p *sdp.Problem, side sdp.Side, rays [2][][]sdp.Entry) *sdp.Problem {
	q := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.Nonnegative, Size: len(rays[0])}, {Cone: sdp.Free}}}
	images := map[[3]int][]sdp.Entry{} // of each coordinate's coefficient
	position := func(e sdp.Entry) [3]int { return [3]int{e.Block, e.Row, e.Col} }
	weight := func(e sdp.Entry) sdp.Number { return sdp.Float(math.Min(2, float64(1+e.Col-e.Row))) }
	image := func(entries []sdp.Entry) (sum []sdp.Entry) {
		for _, e := range entries {
			for _, to := range images[position(e)] {
				to.Value = to.Value.Mul(e.Value).Mul(weight(e))
				sum = append(sum, to)
			}
		}
		return sdp.Canonical(sum)
	}
	var links []sdp.Constraint
	for block, list := range rays {
		for r, ray := range list {
			own := sdp.Entry{Block: block, Row: r, Col: r}
			switch {
			case side == sdp.LMI || len(ray) == 1:
				for _, e := range ray {
					own.Value = e.Value
					images[position(e)] = append(images[position(e)], own)
				}
			case ray[1].Value.Sign() > 0:
				// The two slacks are d ± w·x, for the diagonal part d. They sum to 2d, and x is their difference over 2w.
				half := sdp.Fraction(1, int64(2*weight(ray[1]).Float64()))
				plus, minus := sdp.Entry{Row: r, Col: r, Value: half}, sdp.Entry{Row: r + 1, Col: r + 1, Value: half.Neg()}
				images[position(ray[1])] = []sdp.Entry{plus, minus}
				plus.Value, minus.Value = sdp.Float(-0.5), sdp.Float(-0.5)
				diagonal := slices.Delete(slices.Clone(ray), 1, 2)
				links = append(links, sdp.Constraint{Entries: sdp.Canonical(append(image(diagonal), plus, minus))})
			}
		}
	}
	if q.Blocks[1].Size = len(rays[1]); len(rays[1]) == 0 {
		q.Blocks = q.Blocks[:1]
	}
	q.Objective = image(p.Objective)
	for _, c := range p.Constraints {
		q.Constraints = append(q.Constraints, sdp.Constraint{Entries: image(c.Entries), RHS: c.RHS})
	}
	q.Constraints = append(q.Constraints, links...)
	return q
}
