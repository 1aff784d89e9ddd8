package node

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lap"
	"github.com/surebound/surebound/sdp"
)

// Prover is the [tree.Prover] for the permutations that an instance allows.
type Prover struct{ Instance *qap.Instance }

// Variables returns the number of pairs.
func (p Prover) Variables() int { return p.Instance.Size() * p.Instance.Size() }

// Longest returns the most bytes in a witness.
func (p Prover) Longest() int { return Longest(p.Instance.Size()) }

// Costs returns the cost of the placed facilities by themselves, and for each of
// the node's pairs all that it costs wherever the other free facilities are.
func (s *Node) Costs(q *qap.Instance) (constant sdp.Number, linear []sdp.Number) {
	beside := func(i, k int, placed []qap.Pair) sdp.Number {
		sum := q.Linear(i, k)
		for _, v := range placed {
			sum = sum.Add(q.A(i, v.Facility).Mul(q.B(k, v.Location))).Add(q.A(v.Facility, i).Mul(q.B(v.Location, k)))
		}
		return sum
	}
	for earlier, u := range s.Placed {
		constant = constant.Add(beside(u.Facility, u.Location, s.Placed[:earlier]))
	}
	for _, u := range s.Pairs {
		linear = append(linear, beside(s.Facilities[u.Facility], s.Locations[u.Location], s.Placed))
	}
	return constant, linear
}

// Symmetries accepts those that keep A between free facilities, B between free
// locations, and the linear costs: each term of a cost is then kept.
func (p Prover) Symmetries(_ context.Context, part tree.Part, data []byte) ([][]tree.Literal, error) {
	q, s := p.Instance, New(p.Instance, part)
	var linear []sdp.Number
	return s.Symmetries(data, func(g Symmetry) bool {
		if linear == nil {
			_, linear = s.Costs(q)
		}
		for row, u := range s.Pairs {
			if !linear[row].Equal(linear[s.Row(s.Variable(g.Of(u)))]) {
				return false
			}
		}
		return keeps(q.A, s.Facilities, g.Facilities) && keeps(q.B, s.Locations, g.Locations)
	})
}

func keeps(m func(i, j int) sdp.Number, points, images []int) bool {
	for i, gi := range images {
		for j, gj := range images {
			if i != j && !m(points[i], points[j]).Equal(m(points[gi], points[gj])) {
				return false
			}
		}
	}
	return true
}

// Bound finds l such that every permutation in the part costs at least l.
//
// With x the 0-1 vector of the free pairs, a cost is a constant plus xᵀLx. The
// witness has xᵀMx + c ≥ 0, and its multipliers give a skew matrix V. So
// xᵀLx ≥ xᵀQx − c for Q = L − M + V. If x uses the pair a, then row a of Q times x
// is at least the value sₐ of a linear assignment problem. One more such problem
// bounds Σ sₐxₐ, and one with a pair forced bounds it where that pair is used.
//
// With no witness and symmetric matrices this is the bound of Gilmore and Lawler, or better.
func (p Prover) Bound(ctx context.Context, part tree.Part, witness []byte) (tree.Bound, error) {
	q, s := p.Instance, New(p.Instance, part)
	if s == nil {
		return tree.Bound{Lower: tree.Infinity(1)}, nil
	}
	constant, linear := s.Costs(q)
	if s.Size() == 0 {
		return tree.Bound{Lower: constant}, nil
	}
	w, err := leaf.Decode(witness, s.Shape())
	if err != nil {
		return tree.Bound{}, err
	}
	m, unit, cost := s.Size(), math.Ldexp(1, w.Exponent), s.pairCost(q)
	form, c := w.Form(len(s.Pairs))
	shares := slices.Repeat([]float64{math.Inf(1)}, m*m)
	parallel.Range(len(s.Pairs), 20*len(s.Pairs), func(lo, hi int) {
		solver, terms := lap.New(m), slices.Repeat([]float64{math.Inf(1)}, m*m)
		for row := lo; row < hi && ctx.Err() == nil; row++ {
			a := s.Pairs[row]
			for column, whole := range form.Row(row) {
				b := s.Pairs[column]
				if u := w.Multipliers; u != nil { // all are whole, and the sum is below 2⁵³
					whole -= float64(u[row][b.Facility] + u[row][m+b.Location] - u[column][a.Facility] - u[column][m+a.Location])
				}
				switch term := &terms[b.Facility*m+b.Location]; {
				case a == b:
					*term = round.SubDown(linear[row].Interval().Inf(), whole*unit)
				case a.Conflicts(b):
					*term = math.Inf(1)
				default:
					*term = round.SubDown(cost(a, b), whole*unit)
				}
			}
			shares[a.Facility*m+a.Location] = solver.Bound(terms)
		}
	})
	if err := ctx.Err(); err != nil {
		return tree.Bound{}, err
	}
	constant = constant.Sub(sdp.Float(c * unit))
	least := func(costs []float64) sdp.Number {
		if sum := sdp.Float(lap.New(m).Bound(costs)); sum.Finite() {
			return q.RoundUp(constant.Add(sum))
		}
		return tree.Infinity(-1)
	}
	return tree.Bound{Lower: least(shares), Version: w.Version(), Given: s.Given(func(a qap.Pair) sdp.Number {
		forced := slices.Clone(shares)
		for k := range m {
			if k != a.Location {
				forced[a.Facility*m+k] = math.Inf(1)
			}
		}
		return least(forced)
	})}, nil
}

// Given returns [tree.Bound.Given], from a bound for the permutations that use a free pair.
func (s *Node) Given(using func(qap.Pair) sdp.Number) func(tree.Literal) sdp.Number {
	return func(l tree.Literal) sdp.Number {
		switch row := s.Row(l.Variable()); {
		case row == Never && l.Value() == 1, row == Always && l.Value() == 0:
			return tree.Infinity(1)
		case row >= 0 && l.Value() == 1:
			return using(s.Pairs[row])
		}
		return tree.Infinity(-1)
	}
}

// pairCost returns a function that bounds from below the entry of L for two pairs with nothing in common.
func (s *Node) pairCost(q *qap.Instance) func(u, v qap.Pair) float64 {
	m, short := s.Size(), true
	enclose := func(matrix func(i, j int) sdp.Number, points []int) (entries []interval.Interval) {
		for k := range m * m {
			x := matrix(points[k/m], points[k%m]).Interval()
			entries, short = append(entries, x), short && x.Inf() == x.Sup() && x.Inf() == math.Trunc(x.Inf()) && x.Mag() <= 1<<26
		}
		return entries
	}
	a, b := enclose(q.A, s.Facilities), enclose(q.B, s.Locations)
	return func(u, v qap.Pair) float64 {
		ij, ji, kl, lk := u.Facility*m+v.Facility, v.Facility*m+u.Facility, u.Location*m+v.Location, v.Location*m+u.Location
		if short { // nothing is rounded
			return (a[ij].Inf()*b[kl].Inf() + a[ji].Inf()*b[lk].Inf()) / 2
		}
		return round.MulDown(a[ij].Mul(b[kl]).Add(a[ji].Mul(b[lk])).Inf(), 0.5)
	}
}
