package verify

import (
	"context"
	"errors"
	"fmt"

	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// restrict confines one side to the step's faces.
//
// On the standard side X = W·X̂·Wᵀ, so each data matrix A becomes WᵀAW. On the
// lmi side, with N a basis of the null space of Wᵀ, Z lies in the face exactly
// if ZN = 0 and its kept rows and columns lie in the cone. So A becomes that
// submatrix, followed by a free block that holds AN.
func (v *Prover) restrict(ctx context.Context, step witness.Step) (*Prover, error) {
	p := v.problem
	bases := make([]*basis.Basis, len(p.Blocks))
	for i, f := range step.Faces {
		if f.Block < 0 || f.Block >= len(bases) || i > 0 && f.Block <= step.Faces[i-1].Block {
			return nil, errors.New("the faces name a block that does not exist, or are out of order")
		}
		var err error
		if bases[f.Block], err = basis.New(p.Blocks[f.Block], f); err != nil {
			return nil, fmt.Errorf("face of block %d: %w", f.Block+1, err)
		}
	}
	if step.Exposer != nil {
		sign, err := checkExposer(ctx, p, step.Side, *step.Exposer, bases)
		if err != nil {
			return nil, err
		}
		if sign < 0 {
			return &Prover{problem: p, parent: v, contradicted: step.Side}, nil
		}
	}

	var blocks []sdp.Block
	number := make([]int, len(p.Blocks)) // of the first block that each one becomes
	for k, b := range p.Blocks {
		if number[k] = len(blocks); bases[k] == nil {
			blocks = append(blocks, b)
			continue
		}
		if inner := bases[k].Inner(); inner.Size > 0 {
			blocks = append(blocks, inner)
		}
		if size := bases[k].Equations(); step.Side == sdp.LMI && size > 0 {
			blocks = append(blocks, sdp.Block{Cone: sdp.Free, Size: size})
		}
	}
	q := mapped(p, blocks, func(entries []sdp.Entry) (out []sdp.Entry) {
		for k, part := range basis.ByBlock(entries) {
			switch w := bases[k]; {
			case ctx.Err() != nil:
			case w == nil:
				out = basis.AppendIn(out, number[k], part)
			case step.Side == sdp.Standard:
				out = basis.AppendIn(out, number[k], w.Compress(part))
			default:
				out = basis.AppendIn(out, number[k], w.KeptPart(part))
				out = basis.AppendIn(out, number[k]+min(1, w.Inner().Size), w.Leak(part))
			}
		}
		return out
	})
	if err := errors.Join(ctx.Err(), q.Validate()); err != nil {
		return nil, err
	}
	return &Prover{problem: q, parent: v, restricted: step.Side, exposed: step.Exposer != nil}, nil
}

// checkExposer proves that the exposer's vector S lies in the cone, and that
// only points of the faces are orthogonal to it. Every feasible point of the
// side has the same inner product with S, which cannot be negative. The result
// is its sign: 0 puts them all in the faces, and −1 shows that there is none.
func checkExposer(ctx context.Context, p *sdp.Problem, side sdp.Side, x witness.Exposer, bases []*basis.Basis) (int, error) {
	s, product, err := exposingVector(p, side, x)
	if err != nil {
		return 0, err
	}
	if !product.IsZero() && product.Sign() >= 0 {
		return 0, errors.New("the exposing vector is not orthogonal to the feasible points")
	}
	parts := make([][]sdp.Entry, len(p.Blocks))
	for k, part := range basis.ByBlock(s) {
		parts[k] = part
	}
	for k, b := range p.Blocks {
		switch {
		case bases[k] != nil && exposes(ctx, b, bases[k], parts[k]):
		case bases[k] == nil && (len(parts[k]) == 0 || b.Cone == sdp.Free && side == sdp.LMI):
		default:
			return 0, errors.Join(fmt.Errorf("the vector does not expose the face of block %d", k+1), ctx.Err())
		}
	}
	return product.Sign(), nil
}

// exposingVector returns S and its inner product with the side's feasible points.
func exposingVector(p *sdp.Problem, side sdp.Side, x witness.Exposer) (s []sdp.Entry, product sdp.Number, err error) {
	if side == sdp.Standard {
		if len(x.U) != len(p.Constraints) || !allExact(x.U) {
			return nil, product, errors.New("the exposing multipliers do not fit the problem")
		}
		return basis.Combine(p, x.U), gram.DualValue(p, x.U, true), nil
	}
	if err := p.ValidateEntries(x.X); err != nil {
		return nil, product, fmt.Errorf("exposing vector: %w", err)
	}
	full := sdp.NewVector(p.Blocks)
	for _, e := range x.X {
		if !e.Value.Exact() {
			return nil, product, errors.New("the exposing vector is not exact")
		}
		full[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)] = e.Value
	}
	for i, c := range p.Constraints {
		if !gram.Inner(p.Blocks, c.Entries, full, true).IsZero() {
			return nil, product, fmt.Errorf("the exposing vector is not orthogonal to constraint %d", i+1)
		}
	}
	return x.X, gram.Inner(p.Blocks, p.Objective, full, true), nil
}

// exposerBits are the precisions at which an exposing vector is tried.
var exposerBits = []uint{106, 512, 2048}

// exposes returns true only if s lies in the block's cone and the points of the
// cone that are orthogonal to s are exactly those of the face.
//
// For a matrix, SW = 0 and S definite on the other rows make S PSD with null
// space W. A vector needs Wᵀs = 0, and then to be positive on the other rows
// (nonnegative), to be inside the cone (second-order, face {0}), or to be a
// nonzero point of the cone (second-order, one ray).
func exposes(ctx context.Context, b sdp.Block, w *basis.Basis, s []sdp.Entry) bool {
	if len(w.Times(s)) > 0 {
		return false
	}
	x := make([]sdp.Number, b.Len())
	for _, e := range s {
		x[b.Index(e.Row, e.Col)] = e.Value
	}
	rest := w.Others()
	switch b.Cone {
	case sdp.PSD:
		for _, bits := range exposerBits {
			if definite(ctx, len(rest), bits, func(i, j int) sdp.Number { return x[b.Index(rest[i], rest[j])] }) {
				return true
			}
		}
		return false
	case sdp.SecondOrder:
		depth := basis.Determinant(x)
		return x[0].Sign() > 0 && (depth.Sign() > 0 || depth.IsZero() && w.Inner().Size == 1)
	}
	for _, i := range rest {
		if x[i].Sign() <= 0 {
			return false
		}
	}
	return true
}
