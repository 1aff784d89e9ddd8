// Package restate turns the witnesses of a certificate into identities of polynomials, for the export to Lean.
package restate

import (
	"context"
	"io"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/sdp"
)

// Identities restates a certificate that a replay has passed, for a problem whose variables are all binary.
func Identities(ctx context.Context, p *qop.Problem, r io.Reader) (*identity.Certificate, error) {
	return identity.Read(ctx, r, proof.TreeKind, func(r io.Reader, c *identity.Certificate) (_ identity.Nodes, err error) {
		p, err = proof.Open(ctx, p, r, func(f qop.Formulation, w proof.Witness) {
			if f.Relaxation == qop.Lasserre {
				c.Skipped = append(c.Skipped, f.String())
			} else if len(w.Multipliers) > 0 {
				c.Root.Witnesses = append(c.Root.Witnesses, func(ctx context.Context) (*identity.Witness, error) { return root(ctx, p, f, w) })
			}
		})
		if err != nil {
			return nil, err
		}
		all, err := node.NewRoot(ctx, p)
		return nodes{node.Prover{Root: all}}, err
	})
}

var one, minusOne = big.NewRat(1, 1), big.NewRat(-1, 1)

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func neg(x *big.Rat) *big.Rat    { return new(big.Rat).Neg(x) }

// writer adds terms in the rows t of a standard form to a witness.
type writer struct {
	*identity.Witness
	rows          []lift.Row
	t             []identity.Affine
	groups        [][]int
	complementary [][2]int
}

func newWriter(p *qop.Problem, rows []lift.Row, equations []echelon.Vector, groups [][]int) *writer {
	w := &writer{&identity.Witness{Unit: one}, rows, make([]identity.Affine, len(rows)), groups, p.Statement().Complementary}
	w.t[0] = identity.Affine{identity.One: one}
	for a, row := range rows {
		if row.Role == lift.Variable {
			w.t[a] = identity.Affine{row.Of: one}
		}
	}
	for _, k := range equations {
		if last := k[len(k)-1]; w.t[last.Index] == nil {
			for _, t := range k[:len(k)-1] {
				w.t[last.Index] = w.t[last.Index].Plus(new(big.Rat).Quo(t.Value.Rat(), last.Value.Neg().Rat()), w.t[t.Index])
			}
		}
	}
	return w
}

func (w *writer) sign(x *big.Rat, u, v identity.Affine) {
	if x.Sign() != 0 {
		w.Signs = append(w.Signs, identity.Product{Value: x, U: u, V: v})
	}
}

// room returns the distance of a row from its reach.
func (w *writer) room(a int) identity.Affine {
	return identity.Affine{}.Plus(w.rows[a].Reach.Rat(), w.t[0]).Plus(minusOne, w.t[a])
}

// square adds x·(tₐ² − tₐ), for a binary row.
func (w *writer) square(x *big.Rat, a int) {
	w.Zeros = append(w.Zeros, identity.Product{Value: neg(x), U: w.t[a], V: w.room(a)})
}

// product adds x·tₐ·tᵦ, where x ≥ 0 or the rows conflict.
func (w *writer) product(x *big.Rat, a, b int) {
	if x.Sign() >= 0 {
		w.sign(x, w.t[a], w.t[b])
		return
	}
	g := slices.IndexFunc(w.groups, func(group []int) bool { return slices.Contains(group, a) && slices.Contains(group, b) })
	i, j := w.rows[a].Of, w.rows[b].Of
	_, paired := slices.BinarySearchFunc(w.complementary, [2]int{min(i, j), max(i, j)}, func(c, d [2]int) int { return slices.Compare(c[:], d[:]) })
	switch {
	case g >= 0: // −tₐtᵦ = tₐ·(tₐ − 1 + the group's others)
		for _, c := range w.groups[g] {
			if c != a && c != b {
				w.sign(neg(x), w.t[a], w.t[c])
			}
		}
	case paired:
		w.Zeros = append(w.Zeros, identity.Product{Value: x, U: w.t[a], V: w.t[b]})
		return
	default: // a constraint says tₐ + tᵦ ≤ 1
		w.sign(neg(x), w.t[a], w.room(a).Plus(minusOne, w.t[b]))
	}
	w.square(neg(x), a)
}

// vanishing adds x·⟨A, ttᵀ⟩, which is constant because of the equations, the conflicts and the binary rows.
func (w *writer) vanishing(x *big.Rat, entries []sdp.Entry) {
	for _, e := range entries {
		if value := mul(x, lift.Coefficient(e).Rat()); e.Row > 0 && e.Row == e.Col {
			w.square(value, e.Row)
		} else if e.Row > 0 {
			w.product(value, e.Row, e.Col)
		}
	}
}

// trace adds x·(most − ⟨A, ttᵀ⟩) for a diagonal A, and returns most.
func (w *writer) trace(x *big.Rat, entries []sdp.Entry) *big.Rat {
	most, left := new(big.Rat), map[int]bool{}
	for _, e := range entries {
		left[e.Row] = true
	}
	for _, group := range w.groups {
		if !slices.ContainsFunc(group, func(a int) bool { return left[a] }) {
			continue
		}
		for _, a := range group {
			if left[a] {
				w.square(neg(x), a)
			} else {
				w.sign(x, w.t[0], w.t[a])
			}
			delete(left, a)
		}
		most.Add(most, one)
	}
	for _, e := range entries {
		if reach, weight := w.rows[e.Row].Reach.Rat(), e.Value.Rat(); left[e.Row] {
			w.sign(mul(mul(x, weight), reach), w.t[0], w.room(e.Row))
			w.sign(mul(x, weight), w.t[e.Row], w.room(e.Row))
			most.Add(most, mul(weight, mul(reach, reach)))
		}
	}
	return most
}
