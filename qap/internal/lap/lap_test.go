package lap

import (
	"math"
	"math/rand/v2"
	"testing"
)

// enumerate returns the least cost of giving the rows from row on the columns that are not in used.
func enumerate(cost []float64, n, row int, used uint) float64 {
	if row == n {
		return 0
	}
	least := math.Inf(1)
	for k := range n {
		if used>>k&1 == 0 {
			least = min(least, cost[row*n+k]+enumerate(cost, n, row+1, used|1<<k))
		}
	}
	return least
}

func TestSolveAgreesWithEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 1000 {
		n := 1 + trial%6
		cost := make([]float64, n*n)
		for k := range cost {
			if cost[k] = float64(random.IntN(20) - 5); random.IntN(4) == 0 {
				cost[k] = math.Inf(1)
			}
		}
		s := New(n)
		got, want := s.Solve(cost), enumerate(cost, n, 0, 0)
		if got != want {
			t.Fatalf("%v: got %v, want %v", cost, got, want)
		}
		for i := 0; i < n && !math.IsInf(want, 1); i++ {
			for k, c := range cost[i*n:][:n] {
				if own := s.Column[i]; c-s.Price[k] < cost[i*n+own]-s.Price[own] {
					t.Fatalf("%v: the prices %v are not optimal", cost, s.Price)
				}
			}
		}
	}
}
