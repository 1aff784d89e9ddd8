// Package identity restates the witnesses of discrete problems as polynomials in the problem's own
// variables, with no lifted model. Nothing in it is trusted: Lean checks what is made of it.
package identity

import (
	"context"
	"errors"
	"io"
	"math/big"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp"
)

// Affine has the coefficient of each variable, counted from 0, and of the number 1 under [One].
type Affine map[int]*big.Rat

// One is the index of the constant term.
const One = -1

// Plus returns u + x·v.
func (u Affine) Plus(x *big.Rat, v Affine) Affine {
	sum := make(Affine, len(u)+len(v))
	for j, y := range u {
		sum[j] = y
	}
	for j, y := range v {
		if y = new(big.Rat).Mul(x, y); u[j] != nil {
			y.Add(y, u[j])
		}
		if sum[j] = y; y.Sign() == 0 {
			delete(sum, j)
		}
	}
	return sum
}

// Product is Value·U·V.
type Product struct {
	Value *big.Rat
	U, V  Affine
}

// Witness holds terms that are nonnegative at every solution of a node, to be taken off the cost.
type Witness struct {
	// Unit·‖R·Rows‖² is one, where Factor has the columns of R, without their last zeros. So
	// is Rowsᵀ·Matrix·Rows. A witness has at most one of the two.
	Rows   []Affine
	Unit   *big.Rat
	Factor [][]*big.Int
	Matrix []sdp.Entry
	// Cuts have V = U − 1, and a U with whole values.
	Cuts []Product
	// Signs have no negative factor. Zeros are x(1 − x), or the product of a complementary pair.
	Signs, Zeros []Product

	// Rest is what is then left, up to multiples of the equations. Exactly one of each of the Groups is 1.
	Rest   Affine
	Groups [][]Affine

	// For an assignment problem a quadratic is left instead. Multipliers[a] has a number for
	// each facility and then location, in units, to be added to the row of variable a and taken from its column.
	Multipliers map[int][]*big.Int
}

// NewWitness returns the squares and the cuts of a node's witness, whose variables are the rows.
func NewWitness(w *leaf.Witness, rows []Affine) *Witness {
	unit, _ := new(big.Float).SetMantExp(big.NewFloat(1), w.Exponent).Rat(nil)
	v := &Witness{Rows: rows, Unit: unit, Factor: make([][]*big.Int, len(rows))}
	for a := range rows {
		length := 0
		for r, row := range w.Factor {
			if v.Factor[a] = append(v.Factor[a], big.NewInt(row[a])); row[a] != 0 {
				length = r + 1
			}
		}
		v.Factor[a] = v.Factor[a][:length]
	}
	one, minusOne := big.NewRat(1, 1), big.NewRat(-1, 1)
	for i, cut := range w.Cuts { // twice a cut is z(z − 1)
		z := Affine{}.Plus(big.NewRat(int64(1+len(cut.Minus)-len(cut.Plus)), 2), Affine{One: one})
		for k := range cut.Terms() {
			sum, sign := cut.Term(k)
			for _, a := range w.Sums[sum] {
				z = z.Plus(big.NewRat(int64(sign), 1), rows[a])
			}
		}
		v.Cuts = append(v.Cuts, Product{new(big.Rat).Mul(unit, big.NewRat(w.Weights[i], 1)), z, z.Plus(one, Affine{One: minusOne})})
	}
	return v
}

// Source yields a witness when it is needed, or nil if its node is empty.
type Source func(context.Context) (*Witness, error)

// Node is a node of a tree. The later of its witnesses are the better.
type Node struct {
	Witnesses []Source
	// Unless First is nil, it has Literal, and Second has no literal of its orbit under the Symmetries, which may be none.
	Literal       tree.Literal
	Symmetries    [][]tree.Literal
	First, Second *Node
}

// Certificate is a tree, perhaps of one node.
type Certificate struct {
	Root Node
	// Skipped names the relaxations whose witnesses are left out.
	Skipped []string
}

// Nodes reads the witnesses of a tree's nodes.
type Nodes interface {
	tree.Prover
	Witness(ctx context.Context, part tree.Part, data []byte) (*Witness, error)
}

// Read reads a certificate that a replay has passed. root reads one that has no tree.
func Read(ctx context.Context, r io.Reader, treeKind string, root func(io.Reader, *Certificate) (Nodes, error)) (*Certificate, error) {
	h, r, err := certfile.Peek(r)
	if err != nil {
		return nil, err
	}
	var nodes Nodes
	c := &Certificate{}
	c.Root.Witnesses = []Source{func(ctx context.Context) (*Witness, error) { return nodes.Witness(ctx, tree.Part{}, nil) }}
	if h.Kind != treeKind {
		nodes, err = root(r, c)
		return c, err
	}
	_, d, err := certfile.Open(r)
	if err == nil {
		err = d.Stream(func(r io.Reader) (err error) {
			nodes, err = root(r, c)
			return err
		})
	}
	if err == nil {
		err = c.Root.read(ctx, d, nodes, tree.Part{}, nil)
	}
	return c, err
}

// The steps of a tree, as docs/proofs/certificates-trees.md numbers them.
const leafStep, boundStep, symmetriesStep, splitStep, orbitStep, divideStep = 0, 1, 2, 3, 4, 5

func (n *Node) read(ctx context.Context, d *certfile.Decoder, nodes Nodes, part tree.Part, symmetries [][]tree.Literal) (err error) {
	for d.Err() == nil && err == nil {
		switch step := d.UpTo(divideStep); step {
		case divideStep:
			return errors.New("its tree has a division of a variable's range, which the export to Lean does not take")
		case leafStep:
			return d.Err()
		case boundStep:
			data := d.Bytes(nodes.Longest())
			n.Witnesses = append(n.Witnesses, func(ctx context.Context) (*Witness, error) { return nodes.Witness(ctx, part, data) })
		case symmetriesStep:
			symmetries, err = nodes.Symmetries(ctx, part, d.Bytes(nodes.Longest()))
		case splitStep, orbitStep:
			if n.Literal, n.First, n.Second = tree.Literal(d.Int()), new(Node), new(Node); step == orbitStep {
				n.Symmetries = symmetries
			}
			if err := n.First.read(ctx, d, nodes, part.With(n.Literal), nil); err != nil {
				return err
			}
			rest := part
			for _, l := range tree.Orbit(n.Literal, n.Symmetries) {
				rest = rest.With(l.Not())
			}
			return n.Second.read(ctx, d, nodes, rest, n.Symmetries)
		}
	}
	if err != nil {
		return err
	}
	return d.Err()
}
