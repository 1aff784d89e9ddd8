package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// bordered is a random matrix of the form that a Plan describes, stored dense too.
type bordered struct {
	plan  *Plan
	whole dense.Matrix
}

func randomBordered(rng *rand.Rand, n, columns int) bordered {
	cliques := make([][]int32, n)
	whole := dense.New(n+columns, n+columns)
	for c := range cliques {
		cliques[c] = []int32{int32(c)}
		for range rng.IntN(4) {
			if j := int32(rng.IntN(n)); !slices.Contains(cliques[c], j) {
				cliques[c] = append(cliques[c], j)
			}
		}
		v := []float64{4, rng.Float64(), -rng.Float64(), rng.Float64()}
		for a, i := range cliques[c] {
			for b, j := range cliques[c] {
				whole.Row(int(i))[j] += v[a] * v[b]
			}
			if c < columns {
				whole.Set(int(i), n+c, v[a])
				whole.Set(n+c, int(i), v[a])
			}
		}
	}
	return bordered{Analyze(Union(n, cliques, n*n), cliques[:columns]), whole}
}

func load[T any](f arith.Field[T], b bordered) *Matrix[T] {
	m := NewMatrix(f, b.plan)
	for i := range b.whole.Rows {
		for j, v := range b.whole.Row(i) {
			if v != 0 {
				*m.At(i, j) = f.FromFloat(v)
			}
		}
	}
	return m
}

// solveError solves for a known vector, and returns the largest error.
func solveError[T any](t *testing.T, f arith.Field[T], b bordered) (worst float64) {
	m, x := load(f, b), make([]T, b.whole.Rows)
	for i := range x {
		for j, v := range b.whole.Row(i) {
			x[i] = f.Add(x[i], f.Mul(f.FromFloat(v), f.FromFloat(float64(j%5))))
		}
	}
	if !m.Factor(nil) {
		t.Fatal("the factorisation failed")
	}
	m.Solve(x)
	for i, v := range x {
		worst = max(worst, math.Abs(f.Float(f.Sub(v, f.FromFloat(float64(i%5))))))
	}
	return worst
}

func TestSolvesBorderedSystems(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 3, 7, 25, 64, 200} {
		for _, columns := range []int{0, n / 3, n} {
			b := randomBordered(rng, n, columns)
			if narrow, wide := solveError(t, arith.Floats(), b), solveError(t, arith.DoubleDoubles(), b); !(narrow < 1e-11 && wide < 1e-26) {
				t.Errorf("%d rows and %d columns: the errors are %g and %g", n, columns, narrow, wide)
			}
		}
	}
}

func TestSubstitutionInverts(t *testing.T) {
	kernel.EachPath(func(name string) {
		b := randomBordered(rand.New(rand.NewPCG(2, 2)), 90, 0)
		m, strip := load(arith.Floats(), b), make(Strip, 90)
		for i := range strip {
			copy(strip[i][:], b.whole.Row(i))
		}
		m.Factor(nil)
		NewSubstitution(m.Rows()).Solve(strip)
		for j := range kernel.Strip {
			strip[j][j]--
		}
		if worst := max(slices.Max(Flat(strip)), -slices.Min(Flat(strip))); !(worst < 1e-13) {
			t.Errorf("%s: off the identity by %g", name, worst)
		}
	})
}

func TestLostPivots(t *testing.T) {
	ones := []Row[float64]{{[]int32{0, 1}, []float64{1, 1}}, {[]int32{1}, []float64{1}}}
	m := NewMatrix(arith.Floats(), Analyze(Graph{{1}, {0}}, nil))
	if m.Load(ones); m.Factor(nil) {
		t.Error("a singular matrix has a factor")
	}
	if m.Load(ones); !m.Factor([]float64{0, 0}) || *m.Diagonal(0)**m.Diagonal(1) != dense.SkippedPivot {
		t.Error("not just one pivot is skipped")
	}
}

func TestLongRowComesLast(t *testing.T) {
	const n = 1000
	var edges [][]int32
	for i := range int32(n - 1) {
		edges = append(edges, []int32{i, i + 1}, []int32{0, i + 1})
	}
	if plan := Analyze(Union(n, edges, n*n), nil); plan.Places()[0] != n-1 || plan.Entries > 12*n {
		t.Errorf("it is at %d, and the factor has %d entries", plan.Places()[0], plan.Entries)
	}
}

// In its natural order the factor of this grid has 216000 entries.
func TestOrderKeepsAGridSparse(t *testing.T) {
	const side = 60
	var edges [][]int32
	for i := range int32(side * side) {
		if i%side > 0 {
			edges = append(edges, []int32{i - 1, i})
		}
		if i >= side {
			edges = append(edges, []int32{i - side, i})
		}
	}
	if plan := Analyze(Union(side*side, edges, Promising(side*side)), nil); plan.Entries > 100000 || !plan.Pays() {
		t.Errorf("the factor has %d entries", plan.Entries)
	}
	if Union(side*side, edges, side) != nil {
		t.Error("the limit is ignored")
	}
}
