package node

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/sdp"
)

func holds(l tree.Literal, x []sdp.Number) bool { return x[l.Variable()].IsZero() == (l.Value() == 0) }

func inside(part tree.Part, x []sdp.Number) bool {
	return !slices.ContainsFunc(part.Literals(), func(l tree.Literal) bool { return !holds(l, x) })
}

func binaryLiterals(p *qop.Problem) (all []tree.Literal) {
	for j, v := range p.Statement().Variables {
		if v.Domain == qop.Binary {
			all = append(all, tree.One(j), tree.One(j).Not())
		}
	}
	return all
}

func randomPart(random *rand.Rand, p *qop.Problem) (part tree.Part) {
	for all := binaryLiterals(p); random.IntN(2) == 0; {
		part = part.With(all[random.IntN(len(all))])
	}
	return part
}

func cost(p *qop.Problem, x []sdp.Number) sdp.Number {
	value, _ := p.Value(x)
	if p.Statement().Maximize {
		return value.Neg()
	}
	return value
}

// lie returns a witness that fits a node, and has nothing to do with its costs.
func lie(random *rand.Rand, n *Node) []byte {
	if n == nil || random.IntN(4) == 0 {
		return nil
	}
	numbers := func(count int) []int64 {
		list := make([]int64, count)
		for i := range list {
			list[i] = random.Int64N(7) - 3
		}
		return list
	}
	w := leaf.Witness{Exponent: random.IntN(8) - 7, Factor: [][]int64{numbers(len(n.Rows))}, Pivots: []int{0}, Sums: append([][]int{nil}, n.Groups...)}
	for a, row := range n.Rows {
		if w.Multipliers = append(w.Multipliers, numbers(len(n.Equations))); row.Binary {
			w.Sums = append(w.Sums, []int{a})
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
	w.Fine = random.IntN(3) == 0
	p, _ := w.Encode()
	return p
}

func TestBoundsHoldForAnyWitness(t *testing.T) {
	random, tight := rand.New(rand.NewPCG(1, 1)), 0
	for _, kind := range qoptest.Kinds {
		for seed := range uint64(16) {
			p := qoptest.Random(kind, seed)
			root, err := NewRoot(t.Context(), p)
			if err != nil {
				t.Fatal(err)
			}
			points, _ := qoptest.Points(p)
			for range 4 {
				part := randomPart(random, p)
				n, _ := root.Node(t.Context(), part)
				witness := lie(random, n)
				b, err := Prover{Root: root}.Bound(t.Context(), part, witness)
				second, _ := Prover{root, true}.Bound(t.Context(), part, witness)
				if err != nil || tree.Below(b.Lower, second.Lower) || tree.Below(second.Lower, b.Lower) {
					t.Fatalf("%s %d: %v and %v, %v", kind, seed, b.Lower, second.Lower, err)
				}
				for _, x := range points {
					if !inside(part, x) {
						continue
					}
					lower := b.Lower
					for _, l := range binaryLiterals(p) {
						if b.Given != nil && holds(l, x) {
							lower = tree.Greatest(lower, b.Given(l))
						}
					}
					if tree.Below(cost(p, x), lower) {
						t.Fatalf("%s %d: %v costs %v, below the bound %v", kind, seed, x, cost(p, x), lower)
					} else if tree.Below(b.Lower, lower) && lower.Equal(cost(p, x)) {
						tight++
					}
				}
			}
		}
	}
	if tight == 0 {
		t.Error("no reduced cost is ever tight")
	}
}

func TestSymmetriesKeepCostsAndConstraints(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(2, 2)), 0
	for _, kind := range qoptest.Kinds {
		for seed := range uint64(24) {
			s := qoptest.Random(kind, seed).Statement()
			if seed%2 == 0 { // only the constraints are left to break symmetries
				s.Linear, s.Quadratic = nil, nil
			}
			p, _ := qop.New(s)
			root, _ := NewRoot(t.Context(), p)
			part := randomPart(random, p)
			n, err := root.Node(t.Context(), part)
			if err != nil || len(FreeBinaries(n.Standard)) == 0 {
				continue
			}
			points, _ := qoptest.Points(p)
			for range 12 {
				free, flips := FreeBinaries(n.Standard), random.IntN(4)
				var g Symmetry
				for i, image := range random.Perm(len(free)) {
					if g = append(g, tree.One(free[image])); flips == 0 || flips == 1 && i == 0 {
						g[i] = g[i].Not()
					}
				}
				generators, err := Prover{Root: root}.Symmetries(t.Context(), part, EncodeSymmetries([]Symmetry{g}))
				if err != nil {
					continue
				}
				accepted++
				for _, x := range points {
					image := slices.Clone(x)
					for _, l := range binaryLiterals(p) {
						if to := generators[0][l]; holds(l, x) {
							image[to.Variable()] = sdp.Float(float64(to.Value()))
						}
					}
					if _, err := p.Value(image); inside(part, x) && (err != nil || !inside(part, image) || !cost(p, image).Equal(cost(p, x))) {
						t.Fatalf("%s %d: %v maps %v to %v: %v", kind, seed, g, x, image, err)
					}
				}
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d are accepted", accepted)
	}
}

func TestInvalidStepsAreRefused(t *testing.T) {
	p, err := qop.Read(strings.NewReader("min\n a + b + 2 c + y\nst\n a + b <= 1\nbounds\n y <= 1\nbinary\n a b c\nend\n"), "test", qop.Reading{Kind: qop.LP})
	if err != nil {
		t.Fatal(err)
	}
	root, _ := NewRoot(t.Context(), p)
	prover := Prover{Root: root}
	for valid, sums := range map[bool][][]int{true: {{1}, {1, 2}, {3, 7}}, false: {{0}, {4}, {1, 3}, {1, 2, 5}}} {
		for _, sum := range sums {
			witness, _ := (&leaf.Witness{Sums: [][]int{sum}, Cuts: []leaf.Cut{{Plus: []int{0, 0}, Minus: []int{0}}}, Weights: []int64{1}}).Encode()
			if _, err := prover.Bound(t.Context(), tree.Part{}, witness); (err == nil) != valid {
				t.Errorf("a cut in the sum of rows %v: %v", sum, err)
			}
		}
	}
	for valid, list := range map[bool][]Symmetry{true: {{3, 1, 5}}, false: {{5, 3, 1}, {1, 1, 5}, {1, 3, 7}, {0, 2, 4}}} {
		for _, g := range list {
			if _, err := prover.Symmetries(t.Context(), tree.Part{}, EncodeSymmetries([]Symmetry{g})); (err == nil) != valid {
				t.Errorf("the symmetry %v: %v", g, err)
			}
		}
	}
	if _, err := prover.Bound(t.Context(), tree.Part{}.With(tree.One(3)), nil); err == nil {
		t.Error("a continuous variable is fixed")
	}
}
