package conic

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/frontal"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// The bytes that a proof without rounding takes for each coordinate that it stores, and for
// each entry of a factor. A sparse block takes as much as rowCoordinates for each row.
const exactBytes, exactFactorBytes, rowCoordinates = 1000, 80, 6

// AffordDense fails if a proof that stores every coordinate of p is beyond the
// limits on size, or is expected to take more than the budget of ctx.
func AffordDense(ctx context.Context, p *sdp.Problem, exact bool) error {
	if err := sdp.ValidateBlocks(p.Blocks); err != nil {
		return err
	}
	coordinates := 0.0
	for _, b := range p.Blocks {
		coordinates += float64(b.Len())
	}
	return afford(ctx, coordinates, 0, exact)
}

// Afford fails if even a proof that keeps p's sparse blocks sparse is expected to take more than the budget of ctx.
func Afford(ctx context.Context, p *sdp.Problem, exact bool) error {
	// The exact checker's factor holds each column from its first entry on.
	entries, reach := make([]int, len(p.Blocks)), map[[2]int]int{}
	for _, c := range append(slices.Clip(p.Constraints), sdp.Constraint{Entries: p.Objective}) {
		for _, e := range c.Entries {
			if entries[e.Block]++; exact && e.Row != e.Col {
				column := [2]int{e.Block, e.Col}
				reach[column] = max(reach[column], e.Col-e.Row)
			}
		}
	}
	var coordinates, factor float64
	for k, b := range p.Blocks {
		if frontal.Suits(b, entries[k]) {
			coordinates += float64(entries[k] + rowCoordinates*b.Size)
		} else {
			coordinates += float64(b.Len())
		}
	}
	for column, length := range reach {
		if k := column[0]; frontal.Suits(p.Blocks[k], entries[k]) {
			factor += float64(length)
		}
	}
	return afford(ctx, coordinates, factor, exact)
}

func afford(ctx context.Context, coordinates, factor float64, exact bool) error {
	if exact {
		return limit.Afford(ctx, "an exact proof", exactBytes*coordinates+exactFactorBytes*factor)
	}
	return limit.Afford(ctx, "a proof", gram.DenseBytes*coordinates)
}

// affordProof is AffordDense if the proof stores every coordinate.
func affordProof(ctx context.Context, p *sdp.Problem, proof witness.Proof, exact bool) error {
	if len(proof.Steps) > 0 || slices.ContainsFunc(proof.Witnesses, func(w witness.Witness) bool {
		return w.Kind == witness.Exact || w.Side == sdp.Standard && w.Kind != witness.Factored
	}) {
		return AffordDense(ctx, p, exact)
	}
	return nil
}
