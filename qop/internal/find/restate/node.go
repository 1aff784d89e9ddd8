package restate

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/leaf/exact"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/node"
)

type nodes struct{ node.Prover }

// Witness spells out [node.Prover.Bound]: the cost less the witness is Q₀₀ + Σₐ tₐ·(2Q₀ₐ + Σᵦ Qₐᵦtᵦ),
// and each bracket is its least value plus terms that are nonnegative where tₐ is positive.
func (p nodes) Witness(ctx context.Context, part tree.Part, data []byte) (*identity.Witness, error) {
	if node.IsTangent(data) {
		return nil, errors.New("its tree has a tangent, which the export to Lean does not take")
	}
	n, err := p.Node(ctx, part)
	if errors.Is(err, node.ErrEmpty) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	stored, err := leaf.Decode(data, n.Shape())
	if err != nil {
		return nil, err
	}
	w := newWriter(p.Problem, n.Rows, n.Equations, slices.Concat(n.Standard.Groups, n.Groups))
	w.Witness = identity.NewWitness(stored, w.t)
	q, err := remainder(ctx, n, stored, w.Unit)
	if err != nil {
		return nil, err
	}
	w.Rest = identity.Affine{}.Plus(q[0][0], w.t[0])
	for a := 1; a < len(q); a++ {
		share := add(add(q[0][a], q[0][a]), w.bracket(n, q[a], a))
		switch {
		case n.Rows[a].Binary:
			w.Rest = w.Rest.Plus(share, w.t[a])
		case share.Sign() >= 0:
			w.product(share, 0, a)
		default:
			w.sign(neg(share), w.t[0], w.room(a))
			w.Rest = w.Rest.Plus(mul(share, n.Rows[a].Reach.Rat()), w.t[0])
		}
	}
	for _, group := range n.Groups {
		if n.Rows[group[len(group)-1]].Role == lift.Variable {
			members := make([]identity.Affine, len(group))
			for i, a := range group {
				members[i] = w.t[a]
			}
			w.Groups = append(w.Groups, members)
		}
	}
	return w.Witness, nil
}

// bracket adds tₐ·(Σᵦ row[b]·tᵦ − least), and returns least.
func (w *writer) bracket(n *node.Node, row []*big.Rat, a int) *big.Rat {
	total := new(big.Rat)
	for _, group := range n.Groups {
		least, first := new(big.Rat), true
		for _, b := range group {
			if !n.Conflict(a, b) && (first || row[b].Cmp(least) < 0) {
				least, first = row[b], false
			}
		}
		for _, b := range group {
			w.product(sub(row[b], least), a, b)
		}
		total.Add(total, least)
	}
	for _, b := range n.Alone {
		switch {
		case b == a && n.Rows[b].Binary:
			w.square(row[b], a)
			total.Add(total, row[b])
		case n.Conflict(a, b) || row[b].Sign() >= 0:
			w.product(row[b], a, b)
		default:
			w.sign(neg(row[b]), w.t[a], w.room(b))
			total.Add(total, mul(row[b], n.Rows[b].Reach.Rat()))
		}
	}
	return total
}

// remainder returns Q, with each cut taken off as z(z − 1).
func remainder(ctx context.Context, n *node.Node, w *leaf.Witness, unit *big.Rat) ([][]*big.Rat, error) {
	m, _, err := exact.Form(ctx, &leaf.Witness{Factor: w.Factor}, len(n.Rows))
	if err != nil {
		return nil, err
	}
	q := make([][]*big.Rat, len(m))
	for a, row := range m {
		for _, x := range row {
			q[a] = append(q[a], big.NewRat(x, 1))
		}
	}
	both := func(a, b int, x *big.Rat) {
		q[a][b].Add(q[a][b], x)
		q[b][a].Add(q[b][a], x)
	}
	for a, row := range w.Multipliers {
		for i, k := range n.Equations {
			for _, t := range k {
				both(a, t.Index, mul(big.NewRat(row[i], 1), t.Value.Rat()))
			}
		}
	}
	places := make([]identity.Affine, len(m))
	for a := range places {
		places[a] = identity.Affine{a - 1: one}
	}
	for _, cut := range identity.NewWitness(&leaf.Witness{Sums: w.Sums, Cuts: w.Cuts, Weights: w.Weights, Exponent: -1}, places).Cuts {
		for a, x := range cut.U {
			for b, y := range cut.V {
				both(a+1, b+1, mul(cut.Value, mul(x, y)))
			}
		}
	}
	for _, row := range q {
		for _, x := range row {
			x.Neg(x.Mul(x, unit))
		}
	}
	for _, e := range n.Cost {
		both(e.Row, e.Col, mul(lift.Coefficient(e).Rat(), big.NewRat(1, 2)))
	}
	return q, nil
}
