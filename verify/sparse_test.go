package verify

import (
	"math"
	"testing"

	"github.com/surebound/surebound/internal/num/sparse"
)

// path returns the Laplacian of a path, which is singular, with excess added to its diagonal.
func path(n int, excess float64) (sparseRows, *sparse.Plan) {
	upper, edges := make(sparseRows, n), [][]int32{}
	for i := range int32(n - 1) {
		upper[i] = sparse.Row[float64]{Index: []int32{i, i + 1}, Values: []float64{float64(1+min(i, 1)) + excess, -1}}
		edges = append(edges, upper[i].Index)
	}
	upper[n-1] = sparse.Row[float64]{Index: []int32{int32(n - 1)}, Values: []float64{1 + excess}}
	return upper, sparse.Analyze(sparse.Union(n, edges, n*n), nil)
}

func TestSparseDefiniteness(t *testing.T) {
	for _, excess := range []float64{1, 1e-6, 1e-12, 0, -0x1p-50, -1e-9, -3, math.NaN(), math.Inf(1)} {
		upper, plan := path(300, excess)
		if got := definiteSparse(t.Context(), upper, plan); got != (excess > 0 && excess <= 1) {
			t.Errorf("with an excess of %g the answer is %v", excess, got)
		}
	}
}

func TestNoFactorProvesASingularMatrix(t *testing.T) {
	row := func(index []int32, values ...float64) sparse.Row[float64] {
		return sparse.Row[float64]{Index: index, Values: values}
	}
	both := []int32{0, 1}
	singular := sparseRows{row(both, 1, 1), row(both[1:], 1)}
	for _, r := range []sparseRows{
		nil, {row(both, 1, 1)}, {row(both, 0.5, 2)}, {row(both, 1e200, 1e200)}, {row(both, math.NaN(), 1)}, {row([]int32{0, 1, 1}, 1, 2, -1)},
	} {
		if dominates(t.Context(), singular, r) {
			t.Errorf("%v is accepted", r)
		}
	}
	// Rounding errors alone make some of these residuals look dominant.
	for k := 1; k < 3000; k++ {
		var r sparseRows
		for j := range 4 {
			v := 0.5 - float64((k*k*(j+3))%17)*0x1p-54
			r = append(r, row(both, v*(1+float64(k%(j+2))*0x1p-52), v))
		}
		a := float64(k)
		if dominates(t.Context(), singular, r) || dominates(t.Context(), sparseRows{row(both, a*a, a*7), row(both[1:], 49)}, sparseRows{row(both, a*0.6, 7*0.6), row(both, a*0.8, 7*0.8)}) {
			t.Fatalf("case %d is accepted", k)
		}
	}
}
