package lap

import (
	"math"

	"github.com/surebound/surebound/internal/num/round"
)

// Bound returns l such that Σ cost[i][k]·x[i][k] ≥ l for every doubly
// stochastic x that vanishes where cost is +Inf. It returns -Inf when it proves
// nothing, as for a NaN.
//
// For any prices v, the sum is Σₖ vₖ + Σᵢₖ (cost[i][k] − vₖ)·x[i][k], and each row
// of x averages to at least the least term.
func (s *Solver) Bound(cost []float64) float64 {
	s.Solve(cost)
	sum, inf := 0.0, math.Inf(1)
	for i, price := range s.Price {
		least := inf
		for k, c := range cost[i*len(s.Price):][:len(s.Price)] {
			// Rounding is monotone, so a term that rounds above least is above it.
			if v := s.Price[k]; !(c-v > least) {
				least = min(least, round.SubDown(c, v))
			}
		}
		sum = round.AddDown(sum, round.AddDown(least, price))
	}
	if !(sum < inf) {
		return -inf
	}
	return sum
}
