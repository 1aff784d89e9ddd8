package qap_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

func TestCostsAreExactAndOnTheLattice(t *testing.T) {
	tiny := sdp.Fraction(1, 1e9)
	for _, c := range qaptest.Cases(120, 5) {
		for p, want := range qaptest.Costs(c.Instance) {
			cost, err := c.Cost(p)
			if err != nil || cost.Rat().Cmp(want) != 0 {
				t.Fatalf("%s: %v costs %v (%v), not %v", c.Name, p, cost, err, want)
			}
			for _, x := range []sdp.Number{cost, cost.Sub(tiny)} {
				if got := c.RoundUp(x); !got.Equal(cost) {
					t.Fatalf("%s: %v rounds up to %v, not to the cost %v", c.Name, x, got, cost)
				}
			}
		}
	}
}

func TestRoundUpUsesTheCoarsestStep(t *testing.T) {
	for _, c := range []struct{ instance, from, want string }{
		{"3  0 1 2 1 0 4 2 4 0  0 1 2 1 0 3 2 3 0", "20.5", "22"},               // symmetric: even
		{"3  0 1 2 0 0 4 2 4 0  0 1 2 1 0 3 2 3 0", "20.5", "21"},               // asymmetric
		{"3  0 .1 .2 .1 0 .4 .2 .4 0  0 1 2 1 0 3 2 3 0", "2.01", "2.2"},        // decimal
		{"3  0 5 5 5 0 5 5 5 0  0 1 2 1 0 3 2 3 0", "-1000", "60"},              // constant
		{"2  0 0 0 0  0 0 0 0  1 8 1 1", "2.5", "9"},                            // linear
		{"3  0 11 21 11 0 41 21 41 0  0 1 2 1 0 3 2 3 0", "212.0000001", "232"}, // a shifted lattice
	} {
		q := qaptest.Must(qap.Read(strings.NewReader(c.instance), "q"))
		if got := q.RoundUp(qaptest.Must(sdp.ParseNumber(c.from))); got.String() != c.want {
			t.Errorf("%s: %s rounds up to %v, want %s", c.instance, c.from, got, c.want)
		}
	}
}

func TestAllowedPairsAreThoseOfSomePermutation(t *testing.T) {
	random, infeasible := rand.New(rand.NewPCG(1, 1)), 0
	for range 400 {
		n := 1 + random.IntN(5)
		q := qaptest.Random(random, n, 0)
		for range random.IntN(3 * n) {
			q = qaptest.Must(q.Restrict(qap.Restriction{Facility: random.IntN(n), Location: random.IntN(n), Forbid: random.IntN(8) > 0}))
		}
		used := map[qap.Pair]bool{}
		for p := range qaptest.Permutations(q) {
			for i, k := range p {
				used[qap.Pair{Facility: i, Location: k}] = true
			}
		}
		if len(q.Pairs()) != len(used) || q.Feasible() != (len(used) > 0) {
			t.Fatalf("%v: pairs %v, want %v", q.Restrictions(), q.Pairs(), used)
		}
		for _, pair := range q.Pairs() {
			if !used[pair] {
				t.Fatalf("%v: no permutation has %v", q.Restrictions(), pair)
			}
		}
		if len(used) == 0 {
			infeasible++
		}
	}
	if infeasible < 20 || infeasible > 380 {
		t.Errorf("%d of 400 are infeasible", infeasible)
	}
}

func TestBadArguments(t *testing.T) {
	q := qaptest.Must(qaptest.Must(qap.Taillard(3)).Restrict(qap.Restriction{Facility: 0, Location: 1, Forbid: true}))
	for _, p := range [][]int{nil, {0, 1}, {0, 0, 1}, {0, 1, 3}, {-1, 0, 1}, {1, 0, 2}} {
		if _, err := q.Cost(p); err == nil {
			t.Errorf("%v has a cost", p)
		}
	}
	if _, err := q.Restrict(qap.Restriction{Facility: 3}); err == nil {
		t.Error("a restriction out of range is accepted")
	}
	one := func(x sdp.Number) [][]sdp.Number { return [][]sdp.Number{{x}} }
	good := one(sdp.Float(1))
	for _, b := range [][][]sdp.Number{nil, {{}}, one(sdp.Float(math.NaN())), one(sdp.Float(1e101)), one(sdp.Float(1e-101)), one(sdp.FromParts(1, 0, 1))} {
		if _, err := qap.New(good, b, nil); err == nil {
			t.Errorf("the matrix %v is accepted", b)
		}
	}
}

func TestRangesAreWrittenOutward(t *testing.T) {
	third := sdp.Fraction(-1, 3)
	lower, upper := qap.Range{Lower: third, Upper: third}.Decimal()
	lo, _ := new(big.Rat).SetString(lower)
	hi, _ := new(big.Rat).SetString(upper)
	if lo.Cmp(third.Rat()) >= 0 || hi.Cmp(third.Rat()) <= 0 {
		t.Errorf("[%s, %s] misses -1/3", lower, upper)
	}
	down, up := sdp.Float(math.Inf(-1)), sdp.Float(math.Inf(1))
	if got := (qap.Range{Lower: down, Upper: up}).String(); got != "[-inf, inf]" {
		t.Error(got)
	}
	ascending := []sdp.Number{down, third, sdp.Float(0), up}
	for i, x := range ascending {
		for j, y := range ascending {
			if (qap.Range{Lower: x}).Reaches(y) != (i >= j) {
				t.Errorf("%v and %v are compared wrongly", x, y)
			}
		}
	}
}
