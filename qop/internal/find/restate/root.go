package restate

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/sdp"
)

func appendMultiple(to []sdp.Entry, x sdp.Number, entries []sdp.Entry) []sdp.Entry {
	for _, e := range entries {
		e.Value = e.Value.Mul(x)
		to = append(to, e)
	}
	return to
}

// root restates the dual point of a lifted model: at Y = ttᵀ, its objective is the bound, plus the
// semidefinite slack, plus the multiples of the constraints and of the signs.
func root(ctx context.Context, p *qop.Problem, f qop.Formulation, dual proof.Witness) (*identity.Witness, error) {
	s, err := lift.Standardize(ctx, p)
	if err != nil {
		return nil, err
	}
	m, err := lift.Build(ctx, s, f)
	if err != nil {
		return nil, err
	}
	literal, err := m.Literal(ctx)
	if err != nil {
		return nil, err
	}
	slack, bound := appendMultiple(slices.Clone(literal.Objective), sdp.Float(-1), dual.Signs), new(big.Rat)
	for i, y := range dual.Multipliers {
		slack = appendMultiple(slack, sdp.Float(-y), literal.Constraints[i].Entries)
		bound.Add(bound, literal.Constraints[i].RHS.Mul(sdp.Float(y)).Rat())
	}
	w := newWriter(p, m.Rows, m.Equations, m.Groups)
	if w.Matrix, err = literal.Reduce(ctx, sdp.Canonical(slack)); err != nil {
		return nil, err
	}
	for _, a := range m.Kept {
		w.Rows = append(w.Rows, w.t[a])
	}
	zeros := slices.Clone(m.Penalty)
	for _, k := range m.Equations {
		for i := 0; f.Penalised() && !m.OnFace() && i < len(k); i++ {
			for _, t := range k[i:] {
				zeros = append(zeros, sdp.Entry{Row: k[i].Index, Col: t.Index, Value: k[i].Value.Mul(t.Value).Neg()})
			}
		}
	}
	signs := sdp.Canonical(appendMultiple(slices.Clone(dual.Signs), sdp.Float(-f.Penalty), zeros))
	if f.Shape == qop.Theta {
		return w.theta(m, signs, bound), nil
	}
	w.vanishing(one, signs)
	for _, e := range dual.Signs {
		if e.Row == 0 {
			w.product(lift.Coefficient(e).Rat(), 0, e.Col)
		}
	}
	for i, c := range m.Constraints[:min(len(m.Constraints), len(dual.Multipliers))] {
		if y := sdp.Float(dual.Multipliers[i]).Rat(); c.AtMost {
			bound.Add(bound, mul(y, sub(w.trace(neg(y), c.Entries), c.RHS.Rat())))
		} else {
			w.vanishing(y, c.Entries)
		}
	}
	w.Rest = identity.Affine{}.Plus(bound, w.t[0])
	return w.Witness, nil
}

// theta restates a bound for the cost c − v·s, where s = Σtₐ and v > 0. The dual point shows that
// s·(d − v·s) ≥ 0, where d = c − bound ≥ v. So d·(d − v·s) = (d − v·s)² + v·s·(d − v·s) ≥ 0.
func (w *writer) theta(m *lift.Model, signs []sdp.Entry, bound *big.Rat) *identity.Witness {
	weight, c, _ := m.StableWeight()
	v, d := weight.Rat(), sub(c.Rat(), bound)
	share, n := new(big.Rat).Quo(v, d), len(w.Rows)
	w.Matrix, w.Rows = appendMultiple(nil, sdp.Rational(share), w.Matrix), append(w.Rows, w.t[0])
	w.Matrix = append(w.Matrix, sdp.Entry{Row: n, Col: n, Value: sdp.Rational(d)})
	both := sdp.Rational(mul(v, share))
	for a := range n {
		w.Matrix = append(w.Matrix, sdp.Entry{Row: a, Col: n, Value: weight.Neg()})
		for b := a; b < n; b++ {
			w.Matrix = append(w.Matrix, sdp.Entry{Row: a, Col: b, Value: both})
		}
		w.square(neg(v), a+1)
	}
	w.vanishing(share, signs)
	w.Matrix, w.Rest = sdp.Canonical(w.Matrix), identity.Affine{}.Plus(bound, w.t[0])
	return w.Witness
}
