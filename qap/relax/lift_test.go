package relax

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lap"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

// addLift adds weight·xxᵀ to w, for the 0-1 vector x of p.
func addLift(w *Primal, pairs []qap.Pair, p []int, weight int64) {
	if w.Numerators == nil {
		w.Numerators = make([]int64, len(pairs)*(len(pairs)+1)/2)
	}
	w.Denominator += weight
	place := 0
	for row, a := range pairs {
		for _, b := range pairs[row:] {
			if p[a.Facility] == a.Location && p[b.Facility] == b.Location {
				w.Numerators[place] += weight
			}
			place++
		}
	}
}

// Every permutation lifts to a point that meets the constraints, and the costs
// that the lower bound uses give it at most, and very nearly, its own cost.
func TestLift(t *testing.T) {
	kernel.EachPath(func(path string) {
		for _, c := range qaptest.Cases(30, 5) {
			r := qaptest.Must(newDNN(c.Instance))
			left, right := r.costFactors()
			terms, slack := dense.New(r.n, r.n), new(big.Rat).SetFloat64(roundingRoom(c.Instance))
			for p, cost := range qaptest.Costs(c.Instance) {
				var lift Primal
				if addLift(&lift, r.pairs, p, 1); !r.linearlyFeasible(&lift) {
					t.Fatalf("%s: the lift of %v breaks a constraint", c.Name, p)
				}
				excess := new(big.Rat).Set(cost)
				for i, k := range p {
					dense.Product{Rounding: kernel.Down}.Do(terms, left[i], right[k])
					terms.Set(i, k, r.linear[i*r.n+k].Inf())
					r.addRow(terms.Data, qap.Pair{Facility: i, Location: k}, make([]float64, len(r.pairs)))
					for j, l := range p {
						excess.Sub(excess, new(big.Rat).SetFloat64(terms.At(j, l)))
					}
				}
				if excess.Sign() < 0 || excess.Cmp(slack) > 0 {
					t.Fatalf("%s, %s: the lift of %v costs %v less than it", path, c.Name, p, excess.FloatString(30))
				}
			}
		}
	})
}

// A mixture of all the lifts is a primal witness, at the mixture of their costs.
func TestMixedLiftsAreFeasible(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, c := range qaptest.Cases(40, 5) {
		var w Primal
		mean := new(big.Rat)
		for p, cost := range qaptest.Costs(c.Instance) {
			weight := 1 + random.Int64N(9)
			addLift(&w, c.Pairs(), p, weight)
			mean.Add(mean, cost.Mul(cost, big.NewRat(weight, 1)))
		}
		f, err := w.prove(t.Context(), c.Instance)
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		excess := new(big.Rat).SetFloat64(f.value.Sup())
		excess.Sub(excess, mean.Quo(mean, big.NewRat(w.Denominator, 1)))
		if size, _ := excess.Float64(); size < 0 || size > roundingRoom(c.Instance) {
			t.Errorf("%s: the bound is %g above the cost", c.Name, size)
		}
	}
}

func TestLyingPrimal(t *testing.T) {
	q := qaptest.Must(qap.Taillard(5))
	mixture := func(identity int64) *Primal {
		w, weight := &Primal{}, identity
		for p := range qaptest.Permutations(q) {
			addLift(w, q.Pairs(), p, weight)
			weight = 1000
		}
		return w
	}
	// Any weight keeps the equations. The matrix is definite on its face from
	// 1000·(1 − 120/17) ≈ −6059 on, but nonnegative only from −5000 on.
	for identity, feasible := range map[int64]bool{-5000: true, -5001: false} {
		if _, err := mixture(identity).prove(t.Context(), q); (err == nil) != feasible {
			t.Errorf("weight %d: %v", identity, err)
		}
	}
	good := mixture(1)
	for place := range good.Numerators {
		for _, change := range []int64{1, -1, math.MinInt64, math.MaxInt64 / 2} {
			w := &Primal{good.Denominator, slices.Clone(good.Numerators)}
			w.Numerators[place] += change
			if _, err := w.prove(t.Context(), q); err == nil {
				t.Fatalf("changing entry %d by %d goes unnoticed", place, change)
			}
		}
	}
	for _, w := range []*Primal{nil, {}, {good.Denominator + 1, good.Numerators}, {0, make([]int64, len(good.Numerators))}, {good.Denominator, good.Numerators[1:]}} {
		if _, err := w.prove(t.Context(), q); err == nil {
			t.Error("a malformed witness is accepted")
		}
	}
}

func TestIndefinitePrimal(t *testing.T) {
	q := qaptest.Must(qap.Taillard(5))
	w := &Primal{}
	w.Denominator, w.Numerators = qaptest.Indefinite(q)
	if _, err := w.prove(t.Context(), q); err == nil || !strings.Contains(err.Error(), "semidefinite") {
		t.Errorf("got %v", err)
	}
}

// sparse returns a number that is mostly zero, so that few roundings happen and
// none is hidden by the others.
func sparse(random *rand.Rand) float64 {
	if random.IntN(4) > 0 {
		return 0
	}
	return math.Ldexp(random.NormFloat64(), random.IntN(8))
}

func sparseMatrix(random *rand.Rand, n int) (m [][]sdp.Number) {
	for range n {
		row := make([]sdp.Number, n)
		for j := range row {
			row[j] = []sdp.Number{sdp.Float(sparse(random)), sdp.Float(float64(random.IntN(2))), sdp.Fraction(random.Int64N(19)-9, 10)}[random.IntN(3)]
		}
		m = append(m, row)
	}
	return m
}

// With one permutation allowed the multipliers cancel, and the bound is its cost
// less ‖Re‖² but for rounding. So one step rounded the wrong way shows.
func TestDualRoundsDown(t *testing.T) {
	kernel.EachPath(func(path string) {
		random := rand.New(rand.NewPCG(3, 3))
		for trial := range 3000 {
			n := 1 + trial%3
			q := qaptest.Must(qap.New(sparseMatrix(random, n), sparseMatrix(random, n), nil))
			p := random.Perm(n)
			for i, k := range p {
				q = qaptest.Must(q.Restrict(qap.Restriction{Facility: i, Location: k}))
			}
			w, want := &Dual{mat.NewDense(n, n, nil), mat.NewDense(n, 2*n, nil)}, qaptest.Must(q.Cost(p))
			for i := range n {
				var sum sdp.Number
				for j := i; j < n && trial&1 != 0; j++ {
					w.Factor.Set(i, j, sparse(random))
					sum = sum.Add(sdp.Float(w.Factor.At(i, j)))
				}
				for j := 0; j < 2*n && trial&2 != 0; j++ {
					w.Multipliers.Set(i, j, sparse(random))
				}
				want = want.Sub(sum.Mul(sum))
			}
			f := qaptest.Must(w.prove(t.Context(), q))
			if loss := want.Sub(sdp.Float(f.value.Inf())); loss.Sign() < 0 || loss.Float64() > f.room {
				t.Fatalf("%s, trial %d: the bound is %g below the exact one, with room %g", path, trial, loss.Float64(), f.room)
			}
		}
	})
}

func TestAssignmentBoundRoundsDown(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for trial := range 5000 {
		n := 2 + trial%2
		cost := make([]float64, n*n)
		for k := range cost {
			cost[k] = math.Ldexp(random.NormFloat64(), random.IntN(8))
		}
		bound, least := sdp.Float(lap.New(n).Bound(cost)), inf
		for p := range qaptest.Permutations(qaptest.Must(qap.Taillard(n))) {
			excess := bound.Neg()
			for i, k := range p {
				excess = excess.Add(sdp.Float(cost[i*n+k]))
			}
			least = min(least, excess.Float64())
		}
		if !(least >= 0 && least < 1e-11) {
			t.Fatalf("%v: the bound is %g below the optimum", cost, least)
		}
	}
}
