package leaf_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/leaf/exact"
)

// shape has three groups of three variables, of each of which at most one is 1.
var shape = leaf.Shape{Order: 9, Rows: 2, Columns: 3, Exclusive: func(sum []int) bool { return sum[0]/3 == sum[len(sum)-1]/3 }}

func randomWitness(random *rand.Rand, size int64) *leaf.Witness {
	w := &leaf.Witness{Exponent: random.IntN(100) - 50, Sums: [][]int{nil}}
	for _, pivot := range random.Perm(shape.Order)[:random.IntN(3)] {
		row := make([]int64, shape.Order)
		for j := range row {
			if !slices.Contains(w.Pivots, j) {
				row[j] = random.Int64N(2*size) - size
			}
		}
		w.Factor, w.Pivots = append(w.Factor, row), append(w.Pivots, pivot)
	}
	for range 5 {
		first := random.IntN(shape.Order)
		w.Sums = append(w.Sums, []int{first, first + 1, first + 2}[:1+random.IntN(3-first%3)])
	}
	for range 1 + random.IntN(3) {
		sums := make([]int, []int{3, 3, 5, 7, leaf.MaxTerms}[random.IntN(5)])
		for i := range sums {
			sums[i] = random.IntN(6)
		}
		minus := random.IntN(len(sums) + 1)
		cut := leaf.Cut{Plus: sums[minus:], Minus: sums[:minus]}
		w.Cuts, w.Weights = append(w.Cuts, cut), append(w.Weights, random.Int64N(size*size/2/cut.Load()+2))
	}
	return w
}

func TestFormsAreNonnegativeAtEverySolution(t *testing.T) {
	random, tight := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 600 {
		stated := randomWitness(random, 1<<(trial%25))
		p, _ := stated.Encode()
		w, err := leaf.Decode(p, shape)
		if err != nil || !reflect.DeepEqual(w, stated) {
			t.Fatalf("%v comes back as %v, %v", stated, w, err)
		}
		m, constant := w.Form(shape.Order)
		second, secondConstant, _ := exact.Form(t.Context(), w, shape.Order)
		for k, v := range m.Data {
			if v != float64(second[k/9][k%9]) || v != m.At(k%9, k/9) || constant != float64(secondConstant) {
				t.Fatalf("the two forms of %v differ", w)
			}
		}
		for choice := range 64 {
			var used []int
			for group := range 3 {
				if member := choice >> (2 * group) & 3; member < 3 {
					used = append(used, 3*group+member)
				}
			}
			value := secondConstant
			for _, u := range used {
				for _, v := range used {
					value += second[u][v]
				}
			}
			if value < 0 {
				t.Fatalf("%v is %d at %v", w, value, used)
			} else if value == 0 && len(used) == 3 {
				tight++
			}
		}
	}
	if tight == 0 {
		t.Error("no form is ever tight")
	}
}

func TestCutsBoundTheCompleteGraph(t *testing.T) {
	for k := 3; k <= leaf.MaxTerms; k += 2 {
		w := &leaf.Witness{Cuts: make([]leaf.Cut, 1), Weights: []int64{1}}
		for v := range k {
			w.Sums, w.Cuts[0].Plus = append(w.Sums, []int{v}), append(w.Cuts[0].Plus, v)
		}
		// The form is ⌊k²/4⌋ less the number of cut edges, which is (k − 1)·Σ xᵤ − Σ xᵤxᵥ over u ≠ v.
		m, constant := w.Form(k)
		if constant != float64(k*k/4) || m.At(1, 1) != float64(1-k) || m.At(0, 2) != 1 || w.Version() != min(k/2, 2) {
			t.Errorf("%d sums give %v + %v, in version %d", k, m.Data, constant, w.Version())
		}
	}
}

func TestInvalidWitnessesAreRejected(t *testing.T) {
	for cause, spoil := range map[string]func(*leaf.Witness){
		"need not be 0 or 1":       func(w *leaf.Witness) { w.Sums[0] = []int{2, 3} },
		"names no variable":        func(w *leaf.Witness) { w.Sums[0] = []int{9} },
		"odd number":               func(w *leaf.Witness) { w.Cuts[0].Minus = []int{0, 0} },
		"from 3 to 15":             func(w *leaf.Witness) { w.Cuts[0].Plus = make([]int, 15); w.Cuts[0].Minus = []int{0, 0} },
		"negative or too":          func(w *leaf.Witness) { w.Cuts[0].Plus, w.Weights[0] = make([]int, 4), leaf.WeightLimit/3 },
		"one of its sums is unkno": func(w *leaf.Witness) { w.Cuts[0].Plus[1] = 1 },
		"weight is negative":       func(w *leaf.Witness) { w.Weights[0] = -1 },
		"or too large":             func(w *leaf.Witness) { w.Weights[0] = leaf.WeightLimit + 1 },
		"factor is too large":      func(w *leaf.Witness) { w.Factor[0][3] = 1 << 32 },
		"the factor":               func(w *leaf.Witness) { w.Factor[0][3], w.Factor[1][3] = 1<<25, 1 },
		"pivot is repeated":        func(w *leaf.Witness) { w.Pivots[1] = 0 },
		"multiplier is too large":  func(w *leaf.Witness) { w.Multipliers = [][]int64{{0, 0, 0}, {0, 0, -leaf.Limit - 1}} },
	} {
		w := &leaf.Witness{Factor: [][]int64{make([]int64, 9), make([]int64, 9)}, Pivots: []int{0, 1}, Sums: [][]int{{0, 1}}, Cuts: []leaf.Cut{{Plus: []int{0, 0}, Minus: []int{0}}}, Weights: []int64{1}}
		spoil(w)
		p, _ := w.Encode()
		if _, err := leaf.Decode(p, shape); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	p, _ := randomWitness(rand.New(rand.NewPCG(5, 1)), 100).Encode()
	f.Add(p)
	f.Fuzz(func(t *testing.T, p []byte) {
		if w, err := leaf.Decode(p, shape); err == nil {
			if m, constant := w.Form(shape.Order); m.At(0, 0)+constant < 0 || constant < 0 {
				t.Error("a form is negative")
			}
		}
	})
}

func TestFineWitnessesAreExactToTheirLimits(t *testing.T) {
	fine := shape
	fine.Fine = true
	w := &leaf.Witness{Fine: true, Factor: [][]int64{make([]int64, 9)}, Pivots: []int{0}, Sums: [][]int{{0}}}
	w.Factor[0][0], w.Factor[0][1] = 1<<30, 1-1<<30
	for range 16 { // twice this cut is 2 at both values of variable 0
		w.Cuts, w.Weights = append(w.Cuts, leaf.Cut{Plus: []int{0, 0, 0}}), append(w.Weights, 1<<52)
	}
	p, _ := w.Encode()
	read, err := leaf.Decode(p, fine)
	if err != nil {
		t.Fatal(err)
	}
	if m, constant, _ := exact.Form(t.Context(), read, 9); m[0][0] != 1<<60 || m[0][1] != 1<<30-1<<60 || constant != 1<<57 || read.Version() != 2 {
		t.Errorf("%v + %d", m[0], constant)
	}
	if _, err := leaf.Decode(p, shape); err == nil {
		t.Error("a prover that takes no fine witness gets one")
	}
	for _, spoil := range []func(){
		func() { w.Factor[0][0]++ },
		func() { w.Factor[0][0], w.Cuts, w.Weights = 0, append(w.Cuts, w.Cuts[0]), append(w.Weights, 1) },
	} {
		spoil()
		p, _ := w.Encode()
		if _, err := leaf.Decode(p, fine); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("beyond the limit: %v", err)
		}
	}
}
