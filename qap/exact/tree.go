package exact

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/leaf"
	forms "github.com/surebound/surebound/internal/proof/leaf/exact"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/sdp"
)

// nodes is the [tree.Prover]. The comments of [node.Prover] state its theorems.
type nodes struct {
	*instance
	origin, step *big.Int
}

func newNodes(q *qap.Instance) tree.Prover {
	p := nodes{instance: newInstance(q)}
	p.origin, p.step = p.lattice()
	return p
}

func (p nodes) Variables() int { return p.n * p.n }
func (p nodes) Longest() int   { return node.Longest(p.n) }

// costs returns twice the cost of the placed facilities, the node's pairs as they
// are in the instance, and twice the linear cost of each.
func (p nodes) costs(s *node.Node) (constant *big.Int, pairs []qap.Pair, linear []*big.Int) {
	withPlaced := func(u qap.Pair) *big.Int {
		total := new(big.Int)
		for _, v := range s.Placed {
			total.Add(total, p.pairCost(u, v))
		}
		return total
	}
	constant = new(big.Int)
	for _, u := range s.Placed {
		constant.Add(constant, withPlaced(u))
	}
	for _, u := range s.Pairs {
		u = qap.Pair{Facility: s.Facilities[u.Facility], Location: s.Locations[u.Location]}
		pairs, linear = append(pairs, u), append(linear, add(p.pairCost(u, u), mul(whole(2), withPlaced(u))))
	}
	return constant, pairs, linear
}

func (p nodes) Symmetries(_ context.Context, part tree.Part, data []byte) ([][]tree.Literal, error) {
	s := node.New(p.Instance, part)
	return s.Symmetries(data, func(g node.Symmetry) bool {
		_, _, linear := p.costs(s)
		kept := true
		for row, u := range s.Pairs {
			kept = kept && linear[row].Cmp(linear[s.Row(s.Variable(g.Of(u)))]) == 0
		}
		for x := range s.Size() {
			for y := range s.Size() {
				i, k := s.Facilities, s.Locations
				kept = kept && p.a[i[x]][i[y]].Cmp(p.a[i[g.Facilities[x]]][i[g.Facilities[y]]]) == 0 &&
					p.b[k[x]][k[y]].Cmp(p.b[k[g.Locations[x]]][k[g.Locations[y]]]) == 0
			}
		}
		return kept
	})
}

func (p nodes) Bound(ctx context.Context, part tree.Part, witness []byte) (tree.Bound, error) {
	s := node.New(p.Instance, part)
	if s == nil {
		return tree.Bound{Lower: tree.Infinity(1)}, nil
	}
	constant, pairs, linear := p.costs(s)
	if len(pairs) == 0 {
		return tree.Bound{Lower: p.number(fraction(constant, whole(2)))}, nil
	}
	w, err := leaf.Decode(witness, s.Shape())
	if err != nil {
		return tree.Bound{}, err
	}
	form, c, err := forms.Form(ctx, w, len(pairs))
	if err != nil {
		return tree.Bound{}, err
	}
	// Twice a cost is multiplied by grid, and a number of the witness by unit.
	m, grid := s.Size(), new(big.Int).Lsh(whole(1), uint(max(0, -w.Exponent)))
	unit, absent := new(big.Int).Lsh(p.unit, uint(1+max(0, w.Exponent))), func(int, int) *big.Int { return nil }
	shares, failures := square(m, absent), make([]error, len(pairs))
	parallel.For(len(pairs), func(row int) {
		a, terms := s.Pairs[row], square(m, absent)
		for column, b := range s.Pairs {
			if a.Conflicts(b) {
				continue
			}
			cost, rest := linear[row], -form[row][column]
			if a != b {
				cost = p.pairCost(pairs[row], pairs[column])
			}
			if u := w.Multipliers; u != nil {
				rest += u[row][b.Facility] + u[row][m+b.Location] - u[column][a.Facility] - u[column][m+a.Location]
			}
			terms[b.Facility][b.Location] = add(mul(cost, grid), mul(big.NewInt(rest), unit))
		}
		shares[a.Facility][a.Location], failures[row] = leastAssignment(ctx, terms)
	})
	if err := errors.Join(failures...); err != nil {
		return tree.Bound{}, err
	}
	constant = sub(mul(constant, grid), mul(big.NewInt(c), unit))
	least := func(costs matrix) sdp.Number {
		total, err := leastAssignment(context.Background(), costs)
		if err != nil {
			return tree.Infinity(-1)
		}
		if p.step.Sign() == 0 {
			return p.number(fraction(p.origin, whole(1)))
		}
		return p.number(roundUp(fraction(add(constant, total), add(grid, grid)), p.origin, p.step))
	}
	return tree.Bound{Lower: least(shares), Version: w.Version(), Given: s.Given(func(a qap.Pair) sdp.Number {
		forced := slices.Clone(shares)
		forced[a.Facility] = make([]*big.Int, m)
		forced[a.Facility][a.Location] = shares[a.Facility][a.Location]
		return least(forced)
	})}, nil
}
