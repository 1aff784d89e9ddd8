package relax

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/dense"
	"github.com/surebound/surebound/internal/kernel"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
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

// randomDual returns a witness with entries of about the given size.
func randomDual(random *rand.Rand, q *qap.Instance, size float64) *Dual {
	order := len(q.Pairs())
	w := &Dual{mat.NewDense(1+random.IntN(order), order, nil), mat.NewDense(order, 2*q.Size(), nil)}
	w.Factor.Apply(func(i, j int, _ float64) float64 {
		if j < i {
			return 0
		}
		return math.Sqrt(size) * random.NormFloat64()
	}, w.Factor)
	w.Multipliers.Apply(func(int, int, float64) float64 { return size * random.NormFloat64() }, w.Multipliers)
	return w
}

// With one permutation allowed and no factor, the bound is that permutation's
// cost but for rounding, and the multipliers cancel. So one step rounded the
// wrong way shows.
func TestDualRoundsDown(t *testing.T) {
	kernel.EachPath(func(path string) {
		random := rand.New(rand.NewPCG(3, 3))
		for trial := range 1500 {
			n := 1 + trial%3
			q := qaptest.Random(random, n, qaptest.Kind(random.UintN(uint(qaptest.Fixed))))
			for i, k := range random.Perm(n) {
				q = qaptest.Must(q.Restrict(qap.Restriction{Facility: i, Location: k}))
			}
			w, want := randomDual(random, q, math.Pow(10, float64(random.IntN(12)-6))), qaptest.Optimum(q).Rat()
			if trial%2 == 0 {
				w.Factor = nil
			}
			for i := 0; w.Factor != nil && i < w.Factor.RawMatrix().Rows; i++ { // less ‖Re‖²
				sum := new(big.Rat)
				for _, x := range w.Factor.RawRowView(i) {
					sum.Add(sum, new(big.Rat).SetFloat64(x))
				}
				want.Sub(want, sum.Mul(sum, sum))
			}
			f := qaptest.Must(w.prove(t.Context(), q))
			if loss, _ := want.Sub(want, new(big.Rat).SetFloat64(f.value.Inf())).Float64(); loss < 0 || loss > f.room {
				t.Fatalf("%s, trial %d: the bound is %g below the exact one, with room %g", path, trial, loss, f.room)
			}
		}
	})
}
