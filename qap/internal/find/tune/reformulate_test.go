package tune

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestProjectionsFindTheLeastNorm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	upper := newMatrix(9, func(int, int) float64 { return random.NormFloat64() })
	m := lessSumPart(newMatrix(9, func(i, j int) float64 { return upper[min(i, j)][max(i, j)] }))
	for _, which := range []norms{traceNorm, frobeniusNorm, traceNorm | frobeniusNorm} {
		want, got := leastNorm(t.Context(), m, 0.7, 0.3, which), leastNormByProjections(t.Context(), m, 0.3, which)
		for j := range want {
			if math.Abs(got[j].value-want[j].value) > 1e-3*want.radius() {
				t.Errorf("norms %b: eigenvalue %d is %v, not %v", which, j, got[j].value, want[j].value)
			}
		}
	}
}
