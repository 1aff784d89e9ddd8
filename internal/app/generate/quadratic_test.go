package generate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// Off the diagonal the statement shows Q. A block that avoids the diagonal has its rank.
func TestLowRankHasThatRank(t *testing.T) {
	const half = 5
	for _, rank := range []int{1, 2, 3, 4, 2 * half} {
		block := mat.NewDense(half, half, nil)
		for _, p := range LowRank(2*half, rank, 7).Quadratic {
			if p.I < half && p.J >= half {
				block.Set(p.I, p.J-half, p.Value.Float64())
			}
		}
		var svd mat.SVD
		if svd.Factorize(block, mat.SVDNone); svd.Rank(math.Ldexp(1, -40)) != min(rank, half) {
			t.Errorf("for the rank %d the singular values are %v", rank, svd.Values(nil))
		}
	}
}
