package facial

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// slightStep decides faces of the standard side that rounded right sides miss by too little
// for the auxiliary problem to see. It may report that the side has an interior point after all.
//
// The combinations of constraints that vanish on the faces are found exactly. They
// constrain only the part of X outside the faces, and their right sides are the rounding
// errors alone. That smaller problem has the same exposing vectors, and at its own scale
// nothing about it is slight.
func (c Chain) slightStep(ctx context.Context, faces []witness.Face, g guess) (next Chain, found, interior bool) {
	p := c.Prover.Problem()
	rows, ok := multiplierRows(ctx, p, faces, true)
	if !ok || slices.ContainsFunc(faces, func(f witness.Face) bool {
		return p.Blocks[f.Block].Cone != sdp.PSD && p.Blocks[f.Block].Cone != sdp.Nonnegative
	}) {
		return c, false, false
	}
	if u, ok := nullVectorNear(ctx, rows, g.u); !ok || !missesSlightly(p, u, g.u) {
		return c, false, false
	}
	combinations, err := modular.Dependencies(ctx, rows)
	if err != nil || len(combinations) == len(rows) { // the problem would be no smaller
		return c, false, false
	}
	outside, err := Start(outsideFaces(ctx, p, faces, combinations))
	if err != nil {
		return c, false, false
	}
	if outside, found, interior = outside.auxiliaryStep(ctx, sdp.Standard, g.bits); !found {
		return c, false, interior
	}
	near := make([]sdp.Number, len(rows))
	for k, d := range combinations {
		near[d.Index] = outside.Steps[0].Exposer.U[k]
	}
	next, found = c.stepFrom(ctx, sdp.Standard, witness.Exposer{U: modular.NullVector(combinations, near)})
	return next, found, false
}

// missesSlightly reports whether u is close to the guess, and bᵀu positive by rounding errors only.
func missesSlightly(p *sdp.Problem, u, guessed []sdp.Number) bool {
	var size, moved, terms float64
	for i, x := range u {
		size, moved = max(size, math.Abs(x.Float64())), max(moved, math.Abs(x.Float64()-guessed[i].Float64()))
		terms += math.Abs(x.Float64() * p.Constraints[i].RHS.Float64())
	}
	value := gram.DualValue(p, u, true)
	return moved <= 1e-4*size && value.Sign() > 0 && value.Float64() <= 1e-11*terms
}

// outsideFaces returns the combinations of constraints, on the rows that the faces do not keep.
func outsideFaces(ctx context.Context, p *sdp.Problem, faces []witness.Face, combinations []witness.Dependency) *sdp.Problem {
	q, number, others := &sdp.Problem{}, make([]int, len(p.Blocks)), make([]*basis.Basis, len(p.Blocks))
	for k, face := range faces {
		b := p.Blocks[face.Block]
		others[face.Block], _ = basis.New(b, complement(witness.Face{Kept: face.Kept}, b.Size)) // any set of rows is valid
		number[face.Block], q.Blocks = k, append(q.Blocks, others[face.Block].Inner())
	}
	for _, d := range combinations {
		var row sdp.Constraint
		for _, t := range append([]witness.Term{{Index: d.Index, Value: sdp.Float(-1)}}, d.Terms...) {
			term := p.Constraints[t.Index]
			for k, part := range basis.ByBlock(term.Entries) {
				if others[k] == nil || ctx.Err() != nil {
					continue
				}
				for _, e := range others[k].KeptPart(part) {
					e.Block, e.Value = number[k], e.Value.Mul(t.Value).Neg()
					row.Entries = append(row.Entries, e)
				}
			}
			row.RHS = row.RHS.Sub(term.RHS.Mul(t.Value))
		}
		row.Entries = sdp.Canonical(row.Entries)
		q.Constraints = append(q.Constraints, row)
	}
	return q
}
