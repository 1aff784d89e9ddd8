// Package restate turns the witnesses of a certificate into identities of polynomials, for the export to Lean.
package restate

import (
	"context"
	"io"
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/qap/internal/record"
)

// Identities restates a certificate that a replay has passed. Variable i·n + k puts facility i at location k.
func Identities(ctx context.Context, q *qap.Instance, r io.Reader) (*identity.Certificate, error) {
	return identity.Read(ctx, r, record.TreeKind, func(r io.Reader, c *identity.Certificate) (identity.Nodes, error) {
		f, q, err := record.Read(ctx, r, q)
		if err != nil {
			return nil, err
		}
		for _, w := range f.Witnesses {
			switch w.Kind {
			case record.Dual:
				c.Root.Witnesses = append(c.Root.Witnesses, func(context.Context) (*identity.Witness, error) { return dual(q, w), nil })
			case record.Eigenvalue:
				c.Skipped = append(c.Skipped, string(qap.Eigenvalue))
			case record.Lange:
				c.Skipped = append(c.Skipped, string(w.Lange.Parameters.Relaxation))
			case record.GilmoreLawler:
				c.Skipped = append(c.Skipped, "glb (for asymmetric matrices)")
			}
		}
		return nodes{node.Prover{Instance: q}, q}, nil
	})
}

// factorBits is the length to which the entries of the root's factor are cut.
const factorBits = 55

func dual(q *qap.Instance, w record.Witness) *identity.Witness {
	largest := 0x1p-100
	for _, row := range w.Factor {
		for _, x := range row {
			largest = max(largest, math.Abs(x))
		}
	}
	shift := factorBits - math.Ilogb(largest)
	cut := func(x float64, shift int) *big.Int {
		n, _ := new(big.Float).SetMantExp(big.NewFloat(x), shift).Int(nil)
		return n
	}
	pairs := q.Pairs()
	v := &identity.Witness{Factor: make([][]*big.Int, len(pairs)), Multipliers: map[int][]*big.Int{}}
	v.Unit, _ = new(big.Float).SetMantExp(big.NewFloat(1), -2*shift).Rat(nil)
	for r, row := range w.Factor {
		for j, x := range row {
			v.Factor[r+j] = append(v.Factor[r+j], cut(x, shift))
		}
	}
	for a, u := range pairs {
		variable := u.Facility*q.Size() + u.Location
		v.Rows = append(v.Rows, identity.Affine{variable: big.NewRat(1, 1)})
		for _, x := range w.Multipliers[a] {
			v.Multipliers[variable] = append(v.Multipliers[variable], cut(x, 2*shift))
		}
	}
	return v
}

type nodes struct {
	tree.Prover
	q *qap.Instance
}

func (p nodes) Witness(_ context.Context, part tree.Part, data []byte) (*identity.Witness, error) {
	s := node.New(p.q, part)
	if s == nil {
		return nil, nil
	}
	w, err := leaf.Decode(data, s.Shape())
	if err != nil {
		return nil, err
	}
	var rows []identity.Affine
	multipliers, n := map[int][]*big.Int{}, p.q.Size()
	for a, u := range s.Pairs {
		if rows = append(rows, identity.Affine{s.Variable(u): big.NewRat(1, 1)}); w.Multipliers == nil {
			continue
		}
		row := make([]*big.Int, 2*n)
		for k := range row {
			row[k] = new(big.Int)
		}
		for k := range s.Size() {
			row[s.Facilities[k]].SetInt64(w.Multipliers[a][k])
			row[n+s.Locations[k]].SetInt64(w.Multipliers[a][s.Size()+k])
		}
		multipliers[s.Variable(u)] = row
	}
	v := identity.NewWitness(w, rows)
	v.Multipliers = multipliers
	return v, nil
}
