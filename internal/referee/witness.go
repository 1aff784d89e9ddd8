package referee

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// maxBits is the highest precision that a witness may ask for.
const maxBits = 8192

var (
	errUnsolved = errors.New("the equations are not proved solvable within the radius")
	errNoGain   = errors.New("the ray does not improve the objective")
)

// witness returns the bounds that w proves on p.
func (p *Problem) witness(ctx context.Context, w Witness, assumed Assumptions) (Bounds, error) {
	switch {
	case w.Radius.Sign() < 0, w.Radius.Sign() == 0 && w.Kind == Interior:
		return Bounds{}, errors.New("the radius is too small")
	case w.Kind > Factored, w.Kind == Factored && w.Side != Standard:
		return Bounds{}, errors.New("its kind is unknown")
	case w.Bits > maxBits:
		return Bounds{}, fmt.Errorf("its precision is beyond the limit of %d bits", maxBits)
	case w.Side != Standard && w.Side != LMI:
		return Bounds{}, errors.New("it must name one side")
	case w.Rule != nil:
		return w.Rule(ctx, p)
	case w.Kind == Exact:
		return p.sharp(ctx, w)
	case w.Side == Standard:
		return p.standard(ctx, w, w.Radius, assumed.Dual)
	}
	return p.lmi(ctx, w, w.Radius, assumed.Trace)
}

// residuals returns right − ⟨left,x⟩ for each equation, with right read as 0 for a ray.
func residuals(equations []Equation, x Vector, kind Kind) []*big.Rat {
	r := make([]*big.Rat, len(equations))
	for i, e := range equations {
		if kind == Ray {
			e.Right = zero
		}
		r[i] = sub(e.Right, e.Left.dot(x))
	}
	return r
}

// penalty returns Σ |xᵢ·boundᵢ|, or nil if it needs a bound that is absent.
func penalty(x, bounds []*big.Rat) (*big.Rat, error) {
	if len(bounds) != len(x) {
		return nil, fmt.Errorf("there are %d assumptions, not %d", len(bounds), len(x))
	}
	var s sum
	for i := range x {
		if x[i].Sign() == 0 {
			continue
		}
		if bounds[i] == nil {
			return nil, nil
		}
		s.add(abs(x[i]), abs(bounds[i]))
	}
	return s.rat(), nil
}

// standard checks a witness X of the standard side.
//
// A change of norm at most δ moves an element or an eigenvalue by at most δ, and
// x₀ − ‖x₁,…‖ by at most √2·δ < 1.5δ. So the ball of radius δ about X is in K. If
// it holds a solution of the equations, that costs at most ⟨C,X⟩ + δ‖C‖. And for
// any feasible y, bᵀy = ⟨C,X⟩ − ⟨Z,X⟩ + rᵀy ≤ ⟨C,X⟩ + Σ |yᵢrᵢ|.
func (p *Problem) standard(ctx context.Context, w Witness, radius *big.Rat, dual []*big.Rat) (Bounds, error) {
	b := Unknown()
	stored, err := p.stored(w)
	if err != nil {
		return b, err
	}
	x, err := (&Problem{Blocks: stored}).point(w.X)
	if err != nil {
		return b, err
	}
	parts := x.Split()
	for k, block := range stored {
		shift := sub(zero, radius)
		if block.Cone == SecondOrder {
			shift = mul(shift, big.NewRat(3, 2))
		}
		if w.Kind == Interior {
			shift = sub(shift, radius)
		}
		if block.Cone != Free && !InCone(ctx, Standard, k, block, parts[k], nil, shift, w.Bits) {
			return b, fmt.Errorf("block %d is not proved deep enough in its cone", k+1)
		}
	}
	if err := p.addFactors(ctx, x, w); err != nil {
		return b, err
	}
	value, r := p.Objective.dot(x), residuals(p.Constraints, x, w.Kind)
	if w.Kind == Assisted {
		loss, err := penalty(r, dual)
		if loss != nil {
			b.LMI.Upper = Value{Rat: add(add(value, loss), p.Offset)}
		}
		return b, err
	}
	if !solvable(ctx, p.Constraints, r, radius, w.Bits) {
		return b, errUnsolved
	}
	value = add(value, mul(radius, sqrtUp(p.Objective.dot(p.Objective))))
	if w.Kind != Ray {
		b.Standard.Upper = Value{Rat: add(value, p.Offset)}
		return b, nil
	}
	if value.Sign() >= 0 {
		return b, errNoGain
	}
	return infeasible(LMI), nil
}

func (p *Problem) point(v [][]*big.Rat) (Vector, error) {
	if len(v) != len(p.Blocks) {
		return nil, fmt.Errorf("the point has %d blocks, not %d", len(v), len(p.Blocks))
	}
	x := Vector{}
	for k, b := range p.Blocks {
		if len(v[k]) != b.Len() {
			return nil, fmt.Errorf("block %d of X has %d coordinates, not %d", k+1, len(v[k]), b.Len())
		}
		c := Cell{Block: k}
		for _, n := range v[k] {
			x.Set(c, n)
			if c.Col++; b.Cone != PSD || c.Col == b.Size {
				c = Cell{k, c.Row + 1, c.Row + 1}
			}
		}
	}
	return x, nil
}

func (p *Problem) multipliers(list []*big.Rat) (Vector, error) {
	if len(list) != len(p.Constraints) {
		return nil, fmt.Errorf("y has %d elements, not %d", len(list), len(p.Constraints))
	}
	y := Vector{}
	for i, n := range list {
		y.Set(yCell(i), n)
	}
	return y, nil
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
func (p *Problem) lmi(ctx context.Context, w Witness, radius *big.Rat, trace []*big.Rat) (Bounds, error) {
	b := Unknown()
	shifts, loss, err := p.shifts(w, trace)
	if err != nil {
		return b, err
	}
	y, err := p.multipliers(w.Y)
	if err != nil {
		return b, err
	}
	solve := false
	for k, block := range p.Blocks {
		solve = solve || block.Cone == Free && shifts[k].Sign() == 0
	}
	halfWidth := Vector{}
	if solve {
		equations := p.equations(LMI)
		if !solvable(ctx, equations, residuals(equations, y, w.Kind), radius, w.Bits) {
			return b, errUnsolved
		}
		for _, e := range equations {
			for c := range e.Left {
				halfWidth.Set(c, radius)
			}
		}
	}
	z, spread, least := sums{}, sums{}, sum{}
	if w.Kind != Ray {
		z.addMultiple(one, p.Objective)
	}
	for i, e := range p.Constraints {
		if err := ctx.Err(); err != nil {
			return b, err
		}
		z.addMultiple(sub(zero, y.At(yCell(i))), e.Left)
		least.add(y.At(yCell(i)), e.Right)
		if h := halfWidth[yCell(i)]; h != nil {
			spread.addMultiple(h, e.Left.abs())
			least.add(sub(zero, h), abs(e.Right))
		}
	}
	centres, radii := z.vector().Split(), spread.vector().Split()
	for k, block := range p.Blocks {
		if (block.Cone != Free || !solve) && !InCone(ctx, LMI, k, block, centres[k], radii[k], shifts[k], w.Bits) {
			return b, fmt.Errorf("block %d of the slack is not proved to be in its cone", k+1)
		}
	}
	switch {
	case w.Kind == Feasible, w.Kind == Interior:
		b.LMI.Lower = Value{Rat: add(least.rat(), p.Offset)}
	case w.Kind == Assisted:
		b.Standard.Lower = Value{Rat: add(sub(least.rat(), loss), p.Offset)}
	case least.rat().Sign() > 0:
		b = infeasible(Standard)
	default:
		return b, errNoGain
	}
	return b, nil
}

// shifts returns each sₖ, and Σ sₖtₖ.
func (p *Problem) shifts(w Witness, trace []*big.Rat) ([]*big.Rat, *big.Rat, error) {
	if w.Kind != Assisted {
		shifts := slices.Repeat([]*big.Rat{zero}, len(p.Blocks))
		for k, b := range p.Blocks {
			if w.Kind == Interior && b.Cone != Free {
				shifts[k] = sub(zero, w.Radius)
			}
		}
		return shifts, zero, nil
	}
	if len(w.Shifts) != len(p.Blocks) || len(trace) != len(p.Blocks) {
		return nil, nil, errors.New("there is no shift and trace bound for each block")
	}
	for k, n := range w.Shifts {
		if n.Sign() < 0 || n.Sign() > 0 && (trace[k] == nil || trace[k].Sign() < 0) {
			return nil, nil, fmt.Errorf("block %d needs a shift and a trace bound that are exact numbers, at least 0", k+1)
		}
	}
	loss, err := penalty(w.Shifts, trace)
	return w.Shifts, loss, err
}
