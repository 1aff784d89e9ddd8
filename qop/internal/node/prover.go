package node

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/leaf/exact"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop/internal/confirm"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// Prover is the [tree.Prover] for a problem. Its bounds are on the cost, which is minimised.
type Prover struct {
	*Root
	// Integers makes it find the form of a witness with no floating point.
	Integers bool
}

// Variables returns the number of the problem's.
func (p Prover) Variables() int { return len(p.Problem.Statement().Variables) }

// Longest returns the most bytes in a witness or in a list of symmetries.
func (p Prover) Longest() int {
	order := max(p.Order, p.Variables())
	return max(longestTangent, leaf.Shape{Order: order, Rows: order, Columns: order + len(p.Problem.Statement().Constraints)}.Longest())
}

// Bound finds l such that every feasible point in the part costs at least l.
func (p Prover) Bound(ctx context.Context, part tree.Part, witness []byte) (tree.Bound, error) {
	s, err := p.Standardize(ctx, part)
	switch {
	case errors.Is(err, ErrEmpty):
		return tree.Bound{Lower: tree.Infinity(1)}, nil
	case err != nil:
		return tree.Bound{}, err
	case IsTangent(witness):
		lower, err := tangentBound(ctx, s, witness)
		return tree.Bound{Lower: p.RoundUp(p.roundBinary(ctx, s, lower)), Version: tangentVersion}, err
	}
	n, err := p.Lift(ctx, part, s)
	if err != nil {
		return tree.Bound{}, err
	}
	return p.liftedBound(ctx, n, witness)
}

// roundBinary takes a lower bound to the first value from there on that a cost in binary rows can have.
func (p Prover) roundBinary(ctx context.Context, s *lift.Standard, lower sdp.Number) sdp.Number {
	if !p.Confirm {
		return s.Lattice().RoundUp(lower)
	}
	if facts, err := confirm.Standard(ctx, s.Problem, s); err == nil && facts != nil {
		return facts.Rounding()(lower)
	}
	return lower
}

// liftedBound is Bound for a witness of package leaf.
//
// The witness has tᵀMt + c ≥ 0, and Kt = 0 for the equations K. So for its
// multipliers U the cost is at least tᵀQt − c, where Q = C − M − UK − (UK)ᵀ. Now
//
//	tᵀQt = Q₀₀ + Σₐ tₐ·(2Q₀ₐ + Σᵦ Qₐᵦtᵦ),   over the rows after the first.
//
// Where tₐ > 0 the bracket is at least sₐ: the rows in conflict with a are 0, each
// other group adds at least its least entry, and each other row at least the
// lesser of its two ends. The same goes for Σ sₐtₐ.
func (p Prover) liftedBound(ctx context.Context, n *Node, witness []byte) (tree.Bound, error) {
	if err := limit.Afford(ctx, "the proof for a node", 48*math.Pow(float64(len(n.Rows)), 2)); err != nil {
		return tree.Bound{}, err
	}
	w, err := leaf.Decode(witness, n.Shape())
	if err != nil {
		return tree.Bound{}, err
	}
	q, c, err := p.remainder(ctx, n, w)
	if err != nil {
		return tree.Bound{}, err
	}
	shares := make([]sdp.Number, len(n.Rows))
	parallel.Range(len(q)-1, 20*len(q), func(lo, hi int) {
		for a := lo + 1; a <= hi; a++ {
			shares[a] = q[0][a].Add(q[0][a]).Add(n.least(q[a], a))
		}
	})
	costs, roundUp := n.costs()
	base := q[0][0].Sub(c)
	finish := func(sum sdp.Number) sdp.Number {
		lower := p.RoundUp(roundUp(tree.Greatest(base.Add(sum), costs.Lower)))
		if tree.Below(costs.Upper, lower) { // no point costs so much
			return tree.Infinity(1)
		}
		return lower
	}
	return tree.Bound{Lower: finish(n.least(shares, 0)), Given: n.given(shares, finish), Version: w.Version()}, nil
}

// remainder returns Q and c.
func (p Prover) remainder(ctx context.Context, n *Node, w *leaf.Witness) (q [][]sdp.Number, c sdp.Number, err error) {
	order, unit := len(n.Rows), sdp.Float(math.Ldexp(1, w.Exponent))
	whole := func(v int64) sdp.Number {
		if w.Fine && !p.Integers { // each part has at most 32 bits
			return sdp.Float(float64(v >> 32 << 32)).Add(sdp.Float(float64(v & (1<<32 - 1))))
		}
		return sdp.Fraction(v, 1)
	}
	var form func(a, b int) sdp.Number
	if p.Integers || w.Fine {
		m, constant, err := exact.Form(ctx, w, order)
		if err != nil {
			return nil, c, err
		}
		form, c = func(a, b int) sdp.Number { return whole(m[a][b]) }, whole(constant)
	} else {
		m, constant := w.Form(order)
		whole = func(v int64) sdp.Number { return sdp.Float(float64(v)) } // it is below 2⁵³
		form, c = func(a, b int) sdp.Number { return sdp.Float(m.At(a, b)) }, sdp.Float(constant)
	}
	q = make([][]sdp.Number, order)
	parallel.For(order, func(a int) { // UK, for now
		q[a] = make([]sdp.Number, order)
		for i := 0; w.Multipliers != nil && i < len(n.Equations) && ctx.Err() == nil; i++ {
			u := whole(w.Multipliers[a][i])
			for _, t := range n.Equations[i] {
				q[a][t.Index] = q[a][t.Index].Add(u.Mul(t.Value))
			}
		}
	})
	for a := 0; a < order && ctx.Err() == nil; a++ {
		for b := a; b < order; b++ {
			q[a][b] = form(a, b).Add(q[a][b]).Add(q[b][a]).Mul(unit).Neg()
			q[b][a] = q[a][b]
		}
	}
	for _, e := range n.Cost {
		q[e.Row][e.Col] = q[e.Row][e.Col].Add(e.Value)
		q[e.Col][e.Row] = q[e.Row][e.Col]
	}
	return q, c.Mul(unit), ctx.Err()
}

// least returns a lower bound on Σ coefficient[b]·tᵦ, over the rows after the first, where t is positive at row a.
func (n *Node) least(coefficient []sdp.Number, a int) (sum sdp.Number) {
	for _, group := range n.Groups {
		least := tree.Infinity(1)
		for _, b := range group {
			if !n.Conflict(a, b) {
				least = tree.Least(least, coefficient[b])
			}
		}
		if least.Finite() { // or else row a is never positive, and any number will do
			sum = sum.Add(least)
		}
	}
	for _, b := range n.Alone {
		if b == a && n.Rows[b].Binary || !n.Conflict(a, b) && coefficient[b].Sign() < 0 {
			sum = sum.Add(coefficient[b].Mul(n.Rows[b].Reach))
		}
	}
	return sum
}

// given returns [tree.Bound.Given]. It keeps little of the node.
func (n *Node) given(shares []sdp.Number, finish func(sdp.Number) sdp.Number) func(tree.Literal) sdp.Number {
	total := n.least(shares, 0)
	// extra has what a literal adds to the least sum.
	extra := map[tree.Literal]sdp.Number{}
	note := func(a int, ifOne, ifZero sdp.Number) {
		if row := n.Rows[a]; row.Binary && row.Role == lift.Variable {
			least := tree.Least(ifOne, ifZero)
			extra[tree.One(row.Of)], extra[tree.One(row.Of).Not()] = ifOne.Sub(least), ifZero.Sub(least)
		}
	}
	for _, a := range n.Alone {
		note(a, shares[a], sdp.Number{})
	}
	for _, group := range n.Groups {
		sorted := slices.SortedFunc(slices.Values(group), func(a, b int) int { return shares[a].Sub(shares[b]).Sign() })
		note(sorted[0], shares[sorted[0]], shares[sorted[1]])
		for _, a := range sorted[1:] {
			note(a, shares[a], shares[sorted[0]])
		}
	}
	return func(l tree.Literal) sdp.Number {
		if extra[l].IsZero() {
			return tree.Infinity(-1) // nothing new
		}
		return finish(total.Add(extra[l]))
	}
}
