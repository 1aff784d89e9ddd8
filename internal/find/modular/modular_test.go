package modular

import (
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

func TestPlantedDependenciesAreFoundExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() sdp.Number { return sdp.Fraction(1+rng.Int64N(1e12), 1+rng.Int64N(1e6)) }
	for trial := range 12 {
		const width = 9
		rank, extra := 1+trial%6, trial%4
		full := make([][width]sdp.Number, rank+extra)
		for i := range full {
			for k := range width {
				if i < rank && (k == i || rng.IntN(3) > 0) {
					full[i][k] = random()
				}
			}
			for j := 0; i >= rank && j < rank; j++ {
				weight := random()
				for k := range width {
					full[i][k] = full[i][k].Add(weight.Mul(full[j][k]))
				}
			}
		}
		rng.Shuffle(len(full), func(i, j int) { full[i], full[j] = full[j], full[i] })
		rows, near := make([][]gram.Term, len(full)), make([]sdp.Number, len(full))
		for i, row := range full {
			near[i] = random()
			for k, v := range row {
				if !v.IsZero() {
					rows[i] = append(rows[i], gram.Term{Unknown: k, Value: v})
				}
			}
		}
		found, err := Dependencies(t.Context(), rows)
		if err != nil || len(found) != extra {
			t.Fatalf("rank %d: found %d dependencies of %d, %v", rank, len(found), extra, err)
		}
		u := NullVector(found, near)
		for k := range width {
			var sum sdp.Number
			for i, row := range full {
				sum = sum.Add(u[i].Mul(row[k]))
			}
			if !sum.IsZero() {
				t.Fatalf("rank %d: column %d sums to %v", rank, k, sum)
			}
		}
	}
}
