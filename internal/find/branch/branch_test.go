package branch

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/dense"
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
func (t inequality) value(x int) int {
	var v [3]int
	for i, id := range t.sums {
		if id != nothing {
			v[i] = x >> id & 1
		}
	}
	if t.family == apex {
		return v[0] - v[0]*v[1] - v[0]*v[2] + v[1]*v[2]
	}
	return 1 - v[0] - v[1] - v[2] + v[0]*v[1] + v[0]*v[2] + v[1]*v[2]
}

func TestInheritedCutsKeepTheirValues(t *testing.T) {
	for _, family := range []shape{apex, perimeter} {
		for place := range 3 {
			whole := inequality{family, [3]sumID{0, 1, 2}}
			for x := range 8 {
				if x>>place&1 == 1 && whole.given(place).value(x) != whole.value(x) {
					t.Errorf("%v with sum %d at 1 becomes %v", whole, place, whole.given(place))
				}
			}
		}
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
		w := d.witness(noise)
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
