package exact

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// maxBits is the highest precision that a witness may ask for.
const maxBits = 8192

var (
	errUnsolved = errors.New("the equations are not proved solvable within the radius")
	errNoGain   = errors.New("the ray does not improve the objective")
)

// witness returns the bounds that w proves on p.
func (p *problem) witness(ctx context.Context, w witness.Witness, assumed witness.Assumptions) (Bounds, error) {
	var r reader
	radius := r.rat(w.Radius)
	switch {
	case r.err != nil || radius.Sign() < 0:
		return Bounds{}, errors.New("the radius must be an exact number, at least 0")
	case w.Kind > witness.Assisted:
		return Bounds{}, errors.New("its kind is unknown")
	case w.Bits > maxBits:
		return Bounds{}, fmt.Errorf("its precision is beyond the limit of %d bits", maxBits)
	case w.Side == sdp.Standard:
		return p.standard(ctx, w, radius, assumed.Dual)
	case w.Side == sdp.LMI:
		return p.lmi(ctx, w, radius, assumed.Trace)
	}
	return Bounds{}, errors.New("it must name one side")
}

// residuals returns right − ⟨left,x⟩ for each equation, with right read as 0 for a ray.
func residuals(equations []equation, x vector, kind witness.Kind) []*big.Rat {
	r := make([]*big.Rat, len(equations))
	for i, e := range equations {
		if kind == witness.Ray {
			e.right = zero
		}
		r[i] = sub(e.right, e.left.dot(x))
	}
	return r
}

// penalty returns Σ |xᵢ·boundᵢ|, or nil if it needs a bound that is absent.
func penalty(x []*big.Rat, bounds []sdp.Number) (*big.Rat, error) {
	if len(bounds) != len(x) {
		return nil, fmt.Errorf("there are %d assumptions, not %d", len(bounds), len(x))
	}
	var r reader
	var s sum
	for i := range x {
		if x[i].Sign() == 0 {
			continue
		}
		if !bounds[i].Finite() {
			return nil, nil
		}
		s.add(abs(x[i]), abs(r.rat(bounds[i])))
	}
	return s.rat(), r.err
}

// standard checks a witness X of the standard side.
//
// A change of norm at most δ moves an element or an eigenvalue by at most δ, and
// x₀ − ‖x₁,…‖ by at most √2·δ < 1.5δ. So the ball of radius δ about X is in K. If
// it holds a solution of the equations, that costs at most ⟨C,X⟩ + δ‖C‖. And for
// any feasible y, bᵀy = ⟨C,X⟩ − ⟨Z,X⟩ + rᵀy ≤ ⟨C,X⟩ + Σ |yᵢrᵢ|.
func (p *problem) standard(ctx context.Context, w witness.Witness, radius *big.Rat, dual []sdp.Number) (Bounds, error) {
	b := unknown()
	x, err := p.point(w.X)
	if err != nil {
		return b, err
	}
	parts := x.split()
	for k, block := range p.blocks {
		shift := sub(zero, radius)
		if block.Cone == sdp.SecondOrder {
			shift = mul(shift, big.NewRat(3, 2))
		}
		if block.Cone != sdp.Free && !inCone(ctx, k, block, parts[k], nil, shift, w.Bits) {
			return b, fmt.Errorf("block %d is not proved deep enough in its cone", k+1)
		}
	}
	value, r := p.objective.dot(x), residuals(p.constraints, x, w.Kind)
	if w.Kind == witness.Assisted {
		loss, err := penalty(r, dual)
		if loss != nil {
			b.LMI.Upper = Value{Rat: add(add(value, loss), p.offset)}
		}
		return b, err
	}
	if !solvable(ctx, p.constraints, r, radius, w.Bits) {
		return b, errUnsolved
	}
	value = add(value, mul(radius, sqrtUp(p.objective.dot(p.objective))))
	if w.Kind == witness.Feasible {
		b.Standard.Upper = Value{Rat: add(value, p.offset)}
		return b, nil
	}
	if value.Sign() >= 0 {
		return b, errNoGain
	}
	return infeasible(sdp.LMI), nil
}

func (p *problem) point(v sdp.Vector) (vector, error) {
	if len(v) != len(p.blocks) {
		return nil, fmt.Errorf("the point has %d blocks, not %d", len(v), len(p.blocks))
	}
	var r reader
	x := vector{}
	for k, b := range p.blocks {
		if len(v[k]) != b.Len() {
			return nil, fmt.Errorf("block %d of X has %d coordinates, not %d", k+1, len(v[k]), b.Len())
		}
		c := cell{block: k}
		for _, n := range v[k] {
			x.set(c, r.rat(n))
			if c.col++; b.Cone != sdp.PSD || c.col == b.Size {
				c = cell{k, c.row + 1, c.row + 1}
			}
		}
	}
	return x, r.err
}

// sqrtUp returns a number from √x to (1 + 2⁻⁶⁴)·√x, using √(n/d) = √(2¹²⁸nd)/(2⁶⁴d).
func sqrtUp(x *big.Rat) *big.Rat {
	n := new(big.Int).Mul(x.Num(), x.Denom())
	root := new(big.Int).Sqrt(n.Lsh(n, 128))
	if new(big.Int).Mul(root, root).Cmp(n) < 0 {
		root.Add(root, big.NewInt(1))
	}
	return new(big.Rat).SetFrac(root, new(big.Int).Lsh(x.Denom(), 64))
}

// lmi checks a witness y of the lmi side.
//
// The nearest solution of the equations differs from y only in the yᵢ that occur
// in them, so it is in the box Y. Over Y, Z is within δ·Σ|Aᵢ| of its centre. For
// any feasible X, ⟨C,X⟩ = bᵀy + ⟨Z,X⟩ ≥ bᵀy − Σ sₖtₖ.
func (p *problem) lmi(ctx context.Context, w witness.Witness, radius *big.Rat, trace []sdp.Number) (Bounds, error) {
	b := unknown()
	shifts, loss, err := p.shifts(w, trace)
	if err != nil {
		return b, err
	}
	if len(w.Y) != len(p.constraints) {
		return b, fmt.Errorf("y has %d elements, not %d", len(w.Y), len(p.constraints))
	}
	var r reader
	y := vector{}
	for i, n := range w.Y {
		y.set(yCell(i), r.rat(n))
	}
	if r.err != nil {
		return b, r.err
	}
	solve := false
	for k, block := range p.blocks {
		solve = solve || block.Cone == sdp.Free && shifts[k].Sign() == 0
	}
	halfWidth := vector{}
	if solve {
		equations := p.equations(sdp.LMI)
		if !solvable(ctx, equations, residuals(equations, y, w.Kind), radius, w.Bits) {
			return b, errUnsolved
		}
		for _, e := range equations {
			for c := range e.left {
				halfWidth.set(c, radius)
			}
		}
	}
	z, spread, least := sums{}, sums{}, sum{}
	if w.Kind != witness.Ray {
		z.addMultiple(one, p.objective)
	}
	for i, e := range p.constraints {
		z.addMultiple(sub(zero, y.at(yCell(i))), e.left)
		least.add(y.at(yCell(i)), e.right)
		if h := halfWidth[yCell(i)]; h != nil {
			spread.addMultiple(h, e.left.abs())
			least.add(sub(zero, h), abs(e.right))
		}
	}
	centres, radii := z.vector().split(), spread.vector().split()
	for k, block := range p.blocks {
		if (block.Cone != sdp.Free || !solve) && !inCone(ctx, k, block, centres[k], radii[k], shifts[k], w.Bits) {
			return b, fmt.Errorf("block %d of the slack is not proved to be in its cone", k+1)
		}
	}
	switch {
	case w.Kind == witness.Feasible:
		b.LMI.Lower = Value{Rat: add(least.rat(), p.offset)}
	case w.Kind == witness.Assisted:
		b.Standard.Lower = Value{Rat: add(sub(least.rat(), loss), p.offset)}
	case least.rat().Sign() > 0:
		b = infeasible(sdp.Standard)
	default:
		return b, errNoGain
	}
	return b, nil
}

// shifts returns each sₖ, and Σ sₖtₖ.
func (p *problem) shifts(w witness.Witness, trace []sdp.Number) ([]*big.Rat, *big.Rat, error) {
	if w.Kind != witness.Assisted {
		return slices.Repeat([]*big.Rat{zero}, len(p.blocks)), zero, nil
	}
	if len(w.Shifts) != len(p.blocks) || len(trace) != len(p.blocks) {
		return nil, nil, errors.New("there is no shift and trace bound for each block")
	}
	var r reader
	shifts := make([]*big.Rat, len(p.blocks))
	for k, n := range w.Shifts {
		if shifts[k] = r.rat(n); shifts[k].Sign() < 0 || !n.IsZero() && r.rat(trace[k]).Sign() < 0 || r.err != nil {
			return nil, nil, fmt.Errorf("block %d needs a shift and a trace bound that are exact numbers, at least 0", k+1)
		}
	}
	loss, err := penalty(shifts, trace)
	return shifts, loss, err
}
