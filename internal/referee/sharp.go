package referee

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
)

// sharp checks a witness of kind Exact: a feasible point, whose value is a bound.
//
// A singular block M comes with a face. MN = 0 gives M = WM̂Wᵀ, with M̂ the kept rows
// and columns of M, so it suffices that M̂ is semidefinite.
func (p *Problem) sharp(ctx context.Context, w Witness) (Bounds, error) {
	b := Unknown()
	v, err := p.Satisfy(ctx, w, false)
	if err != nil {
		return b, err
	}
	faces, err := p.faces(w.Faces)
	if err != nil {
		return b, err
	}
	parts := v.Split()
	for k, block := range p.Blocks {
		if f := faces[k]; f != nil {
			if block.Cone != PSD || len(times(f.matrix(parts[k]), f.n)) > 0 {
				return b, fmt.Errorf("block %d is not a matrix in the stated face", k+1)
			}
			maps.DeleteFunc(parts[k], func(c Cell, _ *big.Rat) bool { return !f.kept[c.Row] || !f.kept[c.Col] })
		}
		if block.Cone != Free && !InCone(ctx, w.Side, k, block, parts[k], nil, zero, w.Bits) {
			return b, fmt.Errorf("block %d is not proved to be in its cone", k+1)
		}
	}
	if w.Side == Standard {
		b.Standard.Upper = Value{Rat: w.Value}
	} else {
		b.LMI.Lower = Value{Rat: w.Value}
	}
	return b, nil
}

// Satisfy returns X, or the slack Z of y, only if w satisfies its side's equations and
// has its stated value. If homogeneous, the offset is read as 0, and so is b in the
// standard side's equations and C in Z.
func (p *Problem) Satisfy(ctx context.Context, w Witness, homogeneous bool) (Vector, error) {
	constant := one
	if homogeneous {
		constant = zero
	}
	var value sum
	value.add(constant, p.Offset)
	v, err := p.point(w.X)
	if w.Side == LMI {
		v, err = p.multipliers(w.Y)
	}
	if err != nil {
		return nil, err
	}
	for i, e := range p.equations(w.Side) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if e.Left.dot(v).Cmp(mul(constant, e.Right)) != 0 {
			return nil, fmt.Errorf("equation %d does not hold exactly", i+1)
		}
	}
	if w.Side == Standard {
		value.add(one, p.Objective.dot(v))
	} else {
		z := sums{}
		z.addMultiple(constant, p.Objective)
		for i, e := range p.Constraints {
			z.addMultiple(sub(zero, w.Y[i]), e.Left)
			value.add(w.Y[i], e.Right)
		}
		v = z.vector()
	}
	if w.Value == nil || value.rat().Cmp(w.Value) != 0 {
		return nil, errors.New("the point does not have the stated value")
	}
	return v, nil
}

// CheckFaces returns an error unless the faces are well formed for p.
func (p *Problem) CheckFaces(list []Face) error {
	_, err := p.faces(list)
	return err
}
