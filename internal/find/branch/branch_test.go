package branch

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/proof/certfile"
)

// groupOrder counts the products of some permutations.
func groupOrder(generators [][]int) int {
	if generators == nil {
		return 1
	}
	elements := slices.Clone(generators[:1])
	for i := 0; i < len(elements); i++ {
		for _, g := range generators {
			product := make([]int, len(g))
			for v, w := range elements[i] {
				product[v] = g[w]
			}
			if !slices.ContainsFunc(elements, func(h []int) bool { return slices.Equal(h, product) }) {
				elements = append(elements, product)
			}
		}
	}
	return len(elements)
}

func TestAutomorphismsGenerateTheWholeGroup(t *testing.T) {
	for _, c := range []struct {
		name     string
		n, order int
		colour   func(v, w int) int
	}{
		{"4-cube", 16, 384, func(v, w int) int { return min(bits.OnesCount(uint(v^w)), 2) }},
		{"directed cycle", 7, 7, func(v, w int) int { return min((w-v+7)%7, 2) }},
		{"twins", 5, 120, func(int, int) int { return 0 }},
		{"path", 6, 2, func(v, w int) int { return min(max(v-w, w-v), 2) }},
		{"order", 6, 1, func(v, w int) int { return min(max(v-w, 0), 1) }},
		{"triangle and square", 7, 48, func(v, w int) int { // refinement alone cannot tell them apart
			if v != w && (v < 3 && w < 3 || v >= 3 && w >= 3 && (v+w)%2 == 1) {
				return 1
			}
			return 0
		}},
	} {
		colours := make([]uint64, c.n*c.n)
		for k := range colours {
			colours[k] = uint64(c.colour(k/c.n, k%c.n))
		}
		if generators := Automorphisms(t.Context(), c.n, colours); groupOrder(generators) != c.order || len(generators) >= c.n {
			t.Errorf("%s: %d generators give %d elements, not %d", c.name, len(generators), groupOrder(generators), c.order)
		}
	}
}

// value returns the left side of an inequality where sum k is bit k of x.
func (t *inequality) value(x int) float64 {
	y := 0.0
	for _, term := range t.terms() {
		if y -= term.sign(); term.sum() != nothing && x>>term.sum()&1 == 1 {
			y += 2 * term.sign()
		}
	}
	return (y*y - 1) / 8
}

func TestInheritedCutsKeepTheirValues(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		var terms []term
		for _, id := range random.Perm(8)[:3+2*random.IntN(3)] {
			terms = append(terms, plus(sumID(id-1))+term(random.IntN(2)))
		}
		whole, x, p, used := newInequality(terms...), random.IntN(128), &pool{sets: make([][]int, 7)}, make([]bool, 7)
		for id := range used {
			if used[id] = x>>id&1 == 1; random.IntN(3) > 0 {
				p.sets[id] = []int{id}
			}
		}
		if rest, ok := p.restrict(whole, used); rest.value(x) != whole.value(x) || ok && rest.count%2 == 0 {
			t.Fatalf("%v at %b becomes %v", whole, x, rest)
		}
	}
}

func TestStartsKeepTheirCuts(t *testing.T) {
	w := &Warm{Variables: []int{-1}, vectors: []float32{1}, cuts: []cut{{newInequality(plus(4), minus(2), plus(1), plus(0), minus(nothing)), 0.5}}}
	w.Metric.Penalty = 1
	data, err := certfile.Encode(w.encode)
	d := certfile.Decode(data)
	if got := decodeWarm(d, 9); err != nil || d.Close() != nil || !slices.Equal(got.cuts, w.cuts) {
		t.Errorf("%v, %v, %v", got.cuts, err, d.Err())
	}
}

func TestSeparationFindsTheMostViolatedCut(t *testing.T) {
	const n = 7
	random, sums := rand.New(rand.NewPCG(1, 1)), []sumID{0, 1, 2, 3, 4, 5, 6}
	for range 200 {
		z := dense.New(n, n)
		for a := range n {
			z.Set(a, a, 0.3+0.4*random.Float64())
			for b := range a {
				z.Set(b, a, random.Float64()*min(z.At(a, a), z.At(b, b)))
			}
		}
		z.MirrorUpper()
		worst, found := 0.0, 0.0
		for k := range n * n * n {
			if a, b, c := k%n, k/n%n, k/n/n; a != b && a != c && b != c {
				worst = max(worst, z.At(a, b)+z.At(a, c)-z.At(b, c)-z.At(a, a), z.At(a, a)+z.At(b, b)+z.At(c, c)-z.At(a, b)-z.At(a, c)-z.At(b, c)-1)
			}
		}
		for _, c := range triangles(t.Context(), z, sums, 1, nil) {
			found = max(found, c.score)
		}
		if math.Abs(found-worst) > leastViolation {
			t.Fatalf("found a violation of %v, and the worst is %v", found, worst)
		}
	}
}

func TestWitnessHasTheRankAndTheErrorAskedFor(t *testing.T) {
	const order, rank = 120, 60
	random, r := rand.New(rand.NewPCG(2, 2)), dense.New(rank, order)
	for k := range r.Data {
		r.Data[k] = random.NormFloat64()
	}
	d := &dual{semidefinite: dense.New(order, order)}
	dense.Product{TransA: true}.Do(d.semidefinite, r, r)
	longer := 0
	for _, noise := range []float64{1e-1, 1e-3, 1e-5} {
		w := d.witness(noise, false)
		m, _ := w.Form(order)
		squares := 0.0
		for k, v := range m.Data {
			squares += math.Pow(math.Ldexp(v, w.Exponent)-d.semidefinite.Data[k], 2)
		}
		p, err := w.Encode()
		if typical := math.Sqrt(squares) / order; err != nil || len(w.Factor) != rank || typical > 2*noise || typical < noise/2 || len(p) <= longer {
			t.Errorf("noise %v: rank %d, error %v, %d bytes, %v", noise, len(w.Factor), typical, len(p), err)
		}
		longer = len(p)
	}
}

func TestThinningKeepsTheWeightOnAverage(t *testing.T) {
	const trials = 4000
	random, totals := rand.New(rand.NewPCG(4, 4)), map[int]float64{}
	for range trials {
		var level []sampled
		for i := range 9 {
			level = append(level, sampled{&task{estimate: -float64(i * i), depth: i}, float64(1 + i%3)})
		}
		kept := thin(level, 4, 1, random)
		for _, s := range kept {
			totals[s.depth] += s.weight / trials
		}
		if len(kept) != 4 {
			t.Fatalf("%d are kept", len(kept))
		}
	}
	for i := range 9 {
		if math.Abs(totals[i]/float64(1+i%3)-1) > 0.25 {
			t.Errorf("task %d has the mean weight %v", i, totals[i])
		}
	}
}
