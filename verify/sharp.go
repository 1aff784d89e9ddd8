package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// valueBits is the relative precision of the bound from an irrational value.
const valueBits = 96

// checkSharp returns the bound of a witness of kind Exact: its own value, since it is
// a feasible point. Every equation and sign is decided in the witness's field.
func (v *Prover) checkSharp(ctx context.Context, w witness.Witness) (Bounds, error) {
	type outcome struct {
		bounds Bounds
		err    error
	}
	o, err := limit.Await(ctx, func() outcome { // the refinement of a root does not poll
		bounds, err := sharpBounds(ctx, v.problem, w)
		return outcome{bounds, err}
	})
	return o.bounds, cmp.Or(err, o.err)
}

func sharpBounds(ctx context.Context, p *sdp.Problem, w witness.Witness) (Bounds, error) {
	b := Trivial()
	point, err := exactpoint.Read(p, w)
	if err != nil {
		return b, err
	}
	inside, err := point.Satisfy(ctx, p)
	if err != nil {
		return b, err
	}
	centre, radius, err := point.Field.Enclose(point.Value, valueBits)
	if err != nil {
		return b, fmt.Errorf("the value: %w", err)
	}
	for k, block := range p.Blocks {
		if !sharplyInCone(ctx, point, k, block, inside[k], w.Bits) {
			return b, outside(p, k)
		}
	}
	if !point.Value.IsRational() { // room for the enclosure of another checker
		radius.Quo(radius.Abs(centre), new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), valueBits-1)))
	}
	switch value := enclose(sdp.Rational(centre).Widen(sdp.Rational(radius)), 0); w.Side {
	case sdp.Standard:
		b.Standard.Upper = value.Upper
	case sdp.LMI:
		b.LMI.Lower = value.Lower
	default:
		return b, errors.New("the witness names no single side")
	}
	return b, nil
}

// sharplyInCone returns true only if x lies in the cone of block k. It leaves free blocks to the equations.
func sharplyInCone(ctx context.Context, point *exactpoint.Point, k int, b sdp.Block, x []algebraic.Element, bits uint) bool {
	f := point.Field
	switch b.Cone {
	case sdp.Free:
		return true
	case sdp.Nonnegative:
		return !slices.ContainsFunc(x, func(e algebraic.Element) bool { return ctx.Err() != nil || !f.Nonnegative(e) })
	case sdp.SecondOrder:
		var determinant algebraic.Sum
		determinant.Add(x[0], x[0])
		for _, e := range x[1:] {
			determinant.Add(f.Mul(e, exactpoint.MinusOne), e)
		}
		return f.Nonnegative(x[0]) && f.Nonnegative(f.Total(&determinant))
	case sdp.PSD:
		inner, kept, ok := point.KeptPart(ctx, k, b, x)
		enclosed := make([]sdp.Number, len(kept))
		for i, e := range kept {
			centre, radius, err := f.Enclose(e, int(max(bits, 53))+32)
			if err != nil || ctx.Err() != nil {
				return false
			}
			enclosed[i] = sdp.Rational(centre).Widen(sdp.Rational(radius))
		}
		return ok && (inner.Size == 0 || inCone(ctx, inner, enclosed, sdp.Number{}, bits))
	}
	return false
}
