package verify

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// checkStandard proves upper bounds from X, with δ the witness's radius.
//
// If the equations have a solution X* with ‖X* − X‖ ≤ δ, and the whole ball of
// that radius lies in K, then X* is feasible and p* ≤ ⟨C,X⟩ + ‖C‖δ. For a ray the
// equations are A(X*) = 0, and ⟨C,X*⟩ < 0 contradicts ⟨C − A*(y), X*⟩ ≥ 0.
//
// An assisted point need only lie in K: every feasible y with |y| ≤ u has
// bᵀy ≤ ⟨C,X⟩ + Σ uᵢ|bᵢ − ⟨Aᵢ,X⟩| (Jansson, Chaykin and Keil).
func (v *Prover) checkStandard(ctx context.Context, w witness.Witness, dualBounds []sdp.Number) (Bounds, error) {
	p, exact := v.problem, w.Bits > arith.Binary64
	x, stored, err := pointOf(p, w)
	if err != nil {
		return Bounds{}, err
	}
	for k, b := range stored {
		if b.Cone != sdp.Free && !inCone(ctx, b, w.X[k], ballDepth(b, w.Radius).Add(margin(w)), w.Bits) {
			return Bounds{}, outside(p, k)
		}
	}
	system := v.equations(sdp.Standard)
	residuals := system.Residuals(x.Unknowns(system.System), w.Kind == witness.Ray, exact)
	value, bounds := x.Inner(p.Objective), Trivial()

	if w.Kind == witness.Assisted {
		if len(dualBounds) != len(residuals) {
			return Bounds{}, errors.New("there is no bound for each dual variable")
		}
		bounds.LMI.Upper = enclose(value.Widen(weightedSize(residuals, dualBounds, exact)).Add(p.Offset), w.Bits).Upper
		return bounds, nil
	}

	if err := system.solvableWithin(ctx, residuals, w.Radius, w.Bits); err != nil {
		return Bounds{}, err
	}
	if !w.Radius.IsZero() {
		value = value.Widen(normBound(p.Objective).Mul(w.Radius))
	}
	if w.Kind == witness.Ray {
		if value.Sign() >= 0 {
			return Bounds{}, errNoImprovement
		}
		return infeasible(sdp.LMI), nil
	}
	bounds.Standard.Upper = enclose(value.Add(p.Offset), w.Bits).Upper
	return bounds, nil
}

// pointOf returns a witness's point if it has the shape of p, and the blocks as w.X holds them.
// VVᵀ + diag(d) is at least as deep in the PSD cone as d is in the nonnegative one.
func pointOf(p *sdp.Problem, w witness.Witness) (x gram.Point, stored []sdp.Block, err error) {
	x, stored = gram.Point{Blocks: p.Blocks, X: w.X, Exact: w.Bits > arith.Binary64}, slices.Clone(p.Blocks)
	if w.Kind == witness.Factored {
		x.Factors = w.Factors
	}
	if len(w.X) != len(p.Blocks) || w.Kind == witness.Factored && len(w.Factors) != len(p.Blocks) {
		return x, nil, errors.New("the point has the wrong number of blocks")
	}
	for k, b := range p.Blocks {
		if x.Factored(k) {
			v := w.Factors[k]
			if b.Cone != sdp.PSD || len(v)%b.Size != 0 || slices.ContainsFunc(v, func(t float64) bool { return !sdp.Float(t).Finite() }) {
				return x, nil, errors.New("a factor does not fit its block, or has an entry that is not a number")
			}
			stored[k].Cone = sdp.Nonnegative
		}
		if len(w.X[k]) != stored[k].Len() || !allExact(w.X[k]) {
			return x, nil, errors.New("the point has a block of the wrong size, or an entry that is not a number")
		}
	}
	return x, stored, nil
}

// weightedSize returns a number whose largest magnitude is at least Σ |rᵢ|·|uᵢ|, for
// all r and u in range, or one that is not finite. Terms with rᵢ = 0 count as 0.
func weightedSize(r, u []sdp.Number, exact bool) (size sdp.Number) {
	rounded := 0.0
	for i := range r {
		if r[i].IsZero() {
			continue
		}
		if term := round.MulUp(r[i].Interval().Mag(), u[i].Interval().Mag()); !exact && term < 0x1p900 {
			rounded = round.AddUp(rounded, term)
		} else {
			size = size.Widen(r[i].Mul(u[i]))
		}
	}
	return size.Widen(sdp.Float(rounded))
}

var errNoImprovement = errors.New("the ray does not improve the objective")

// ballDepth returns d such that x − d·e ∈ K puts the ball of the given radius
// around x in K, where e is the block's identity.
func ballDepth(b sdp.Block, radius sdp.Number) sdp.Number {
	if b.Cone == sdp.SecondOrder {
		return radius.Mul(sdp.Float(1.5)) // above √2
	}
	return radius
}

// normBound returns a number above the Frobenius norm of entries, by a factor
// of at least 1 + 2⁻²⁰, which leaves room for other checkers' square roots.
// It is not finite after an overflow.
func normBound(entries []sdp.Entry) sdp.Number {
	var squares sdp.Number
	for _, exact := range []bool{false, true} {
		sum := gram.Sum{Exact: exact}
		for _, e := range entries {
			sum.Add(float64(1+min(1, e.Col-e.Row)), e.Value, e.Value)
		}
		if squares = sum.Number(); squares.Sign() > 0 {
			break
		}
	}
	if !squares.Finite() {
		return squares
	}
	root := interval.NewBig(new(big.Float), enclose(squares, 0).Upper).Round(53).Sqrt()
	bound, _ := root.Mul(interval.BigFromFloat(1+0x1p-20, 53)).Sup().Rat(nil)
	if bound == nil {
		return sdp.Float(math.Inf(1))
	}
	return sdp.Rational(bound)
}
