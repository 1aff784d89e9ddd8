package exact

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

func holds(l tree.Literal, p []int) bool {
	return (p[l.Variable()/len(p)] == l.Variable()%len(p)) == (l.Value() == 1)
}

func randomPart(random *rand.Rand, n int) (part tree.Part) {
	for range random.IntN(4) {
		part = part.With(tree.Literal(random.IntN(2 * n * n)))
	}
	return part
}

// lie returns a witness that fits a node, and has nothing to do with its costs.
func lie(random *rand.Rand, s *node.Node) []byte {
	if s == nil || s.Size() == 0 || random.IntN(4) == 0 {
		return nil
	}
	numbers := func(count int) (list []int64) {
		for range count {
			list = append(list, random.Int64N(7)-3)
		}
		return list
	}
	w := leaf.Witness{Exponent: random.IntN(16) - 14, Factor: [][]int64{numbers(len(s.Pairs))}, Pivots: []int{0}, Sums: make([][]int, 2*s.Size())}
	for row, u := range s.Pairs {
		w.Multipliers = append(w.Multipliers, numbers(2*s.Size()))
		if line := []int{u.Facility, s.Size() + u.Location, -1}[random.IntN(3)]; line >= 0 {
			w.Sums[line] = append(w.Sums[line], row)
		}
	}
	for range 3 {
		sums := make([]int, 3+2*random.IntN(3))
		for i := range sums {
			sums[i] = random.IntN(len(w.Sums))
		}
		minus := random.IntN(len(sums))
		w.Cuts, w.Weights = append(w.Cuts, leaf.Cut{Plus: sums[minus:], Minus: sums[:minus]}), append(w.Weights, random.Int64N(9))
	}
	return qaptest.Must(w.Encode())
}

func TestNodeBoundsHoldForAnyWitness(t *testing.T) {
	random, tight := rand.New(rand.NewPCG(1, 1)), 0
	for _, c := range qaptest.Cases(60, 5) {
		n, provers := c.Size(), []tree.Prover{node.Prover{Instance: c.Instance}, newNodes(c.Instance)}
		for range 6 {
			part := randomPart(random, n)
			witness := lie(random, node.New(c.Instance, part))
			var proved [2][]sdp.Number // by literal, and then for the whole part
			for i, prover := range provers {
				b := qaptest.Must(prover.Bound(t.Context(), part, witness))
				proved[i] = slices.Repeat([]sdp.Number{b.Lower}, 2*n*n+1)
				for l := 0; l < 2*n*n && b.Given != nil; l++ {
					proved[i][l] = b.Given(tree.Literal(l))
				}
			}
			for l, exact := range proved[1] {
				if tree.Below(exact, proved[0][l]) {
					t.Fatalf("%s: the exact checker proves %v, and the other %v", c.Name, exact, proved[0][l])
				}
			}
			for p, cost := range qaptest.Costs(c.Instance) {
				if slices.ContainsFunc(part.Literals(), func(l tree.Literal) bool { return !holds(l, p) }) {
					continue
				}
				cost := sdp.Rational(cost)
				for l, lower := range proved[1] {
					if (l == 2*n*n || holds(tree.Literal(l), p)) && tree.Below(cost, lower) {
						t.Fatalf("%s: %v costs %v, but the bound for literal %d is %v", c.Name, p, cost, l, lower)
					} else if witness != nil && cost.Equal(lower) {
						tight++
					}
				}
			}
		}
	}
	if tight == 0 {
		t.Error("no bound is ever tight")
	}
}

// TestSymmetriesKeepCostsAndRestrictions tries every pair of permutations.
func TestSymmetriesKeepCostsAndRestrictions(t *testing.T) {
	const n = 4
	random, accepted, refused := rand.New(rand.NewPCG(2, 2)), 0, 0
	sparse := func(share float64) (m [][]sdp.Number) {
		for i := range n {
			m = append(m, make([]sdp.Number, n))
			for j := range n {
				if random.Float64() < share {
					m[i][j] = sdp.Fraction(1, 10)
				}
			}
		}
		return m
	}
	orders := func(m int) (all [][]int) {
		for p := range qaptest.Permutations(qaptest.Must(qap.Taillard(m))) {
			all = append(all, slices.Clone(p))
		}
		return all
	}
	for range 40 {
		q := qaptest.Must(qap.New(sparse(0.15), sparse(0.15), sparse(0.03)))
		q = qaptest.Must(q.Restrict([]qap.Restriction{{Location: 1, Forbid: true}, {Facility: 2}}[:random.IntN(3)]...))
		part := randomPart(random, n)
		s, second := node.New(q, part), newNodes(q)
		if s == nil || s.Size() == 0 {
			continue
		}
		for _, facilities := range orders(s.Size()) {
			for _, locations := range orders(s.Size()) {
				data := node.EncodeSymmetries([]node.Symmetry{{Facilities: facilities, Locations: locations}})
				generators, err := node.Prover{Instance: q}.Symmetries(t.Context(), part, data)
				if _, other := second.Symmetries(t.Context(), part, data); (err == nil) != (other == nil) {
					t.Fatalf("the checkers disagree: %v, %v", err, other)
				}
				if err != nil {
					refused++
					continue
				}
				accepted++
				checkSymmetry(t, q, part, generators[0])
			}
		}
	}
	if accepted < 40 || refused < 50 {
		t.Errorf("%d are accepted and %d refused", accepted, refused)
	}
}

func checkSymmetry(t *testing.T, q *qap.Instance, part tree.Part, g []tree.Literal) {
	inside := func(p []int) bool {
		return !slices.ContainsFunc(part.Literals(), func(l tree.Literal) bool { return !holds(l, p) })
	}
	for p := range qaptest.Permutations(q) {
		n, image := len(p), make([]int, len(p))
		for i, k := range p {
			v := g[tree.One(i*n+k)].Variable()
			image[v/n] = v % n
		}
		if cost, err := q.Cost(image); inside(p) && (err != nil || !inside(image) || !cost.Equal(qaptest.Must(q.Cost(p)))) {
			t.Fatalf("a symmetry maps %v to %v: %v", p, image, err)
		}
	}
}
