package relax

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lap"
)

var inf = math.Inf(1)

// leastAssignment encloses the least value of Σᵢ c(i, p(i)) over the allowed
// permutations, for every choice of costs from the given intervals. If ctx ends,
// the enclosure is wide.
func leastAssignment(ctx context.Context, q *qap.Instance, c entries) interval.Interval {
	n := q.Size()
	lower := slices.Repeat([]float64{inf}, n*n)
	for i := range n {
		for k := range n {
			if q.Allowed(i, k) {
				lower[i*n+k] = lowerEnd(c(i, k))
			}
		}
	}
	solver := lap.New(n)
	solver.Stop = func() bool { return ctx.Err() != nil }
	lo, hi := solver.Bound(lower), 0.0
	used := make([]bool, n)
	for i, k := range solver.Column {
		if k < 0 || used[k] || !q.Allowed(i, k) {
			return interval.New(lo, inf)
		}
		used[k], hi = true, round.AddUp(hi, c(i, k).Sup())
	}
	return interval.New(lo, hi)
}

// lowerEnd is x.Inf, except that the empty set cannot pass for a forbidden pair.
func lowerEnd(x interval.Interval) float64 {
	if x.IsEmpty() {
		return -inf
	}
	return x.Inf()
}
