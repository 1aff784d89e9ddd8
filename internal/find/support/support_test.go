package support

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// plantedSystem has a solution that is positive on its first positive nonnegative columns.
// Row 0 keeps the others at zero, and is then hidden by adding it to the other rows and back.
func plantedSystem(seed uint64, free, positive, zero int) System {
	const rows = 7
	random := rand.New(rand.NewPCG(seed, 3))
	dense := make([][rows]sdp.Number, free+positive+zero)
	for j := range dense {
		for i := 1; i < rows; i++ {
			dense[j][i] = sdp.Fraction(random.Int64N(9)-4, 3)
		}
		if j >= free+positive {
			dense[j][0] = sdp.Float(float64(1 + random.IntN(3)))
		}
	}
	for i := 1; i < rows && positive > 0; i++ {
		var sum sdp.Number
		for _, column := range dense[:free+positive-1] {
			sum = sum.Sub(column[i])
		}
		dense[free+positive-1][i] = sum
	}
	s := System{Rows: rows, Free: free}
	for j, column := range dense {
		column[0] = column[0].Add(column[1]).Sub(column[2])
		scale := sdp.Float(math.Pow(10, float64(j%4)))
		s.Columns = append(s.Columns, nil)
		for i, v := range column {
			if !v.IsZero() {
				s.Columns[j] = append(s.Columns[j], gram.Term{Unknown: i, Value: v.Mul(scale)})
			}
		}
	}
	return s
}

func TestFindsThePlantedSupportExactly(t *testing.T) {
	for seed := range uint64(40) {
		free, positive := int(seed%3), 2+int(seed%9)
		s := plantedSystem(seed, free, positive, 5)
		x := s.Largest(t.Context(), 1e9)
		if x == nil {
			t.Fatalf("seed %d: nothing found", seed)
		}
		sums := make([]sdp.Number, s.Rows)
		for j, column := range s.Columns {
			if j >= free && (x[j].Sign() < 0 || x[j].IsZero() != (j >= free+positive)) {
				t.Errorf("seed %d: x[%d] = %v", seed, j, x[j])
			}
			for _, term := range column {
				sums[term.Unknown] = sums[term.Unknown].Add(term.Value.Mul(x[j]))
			}
		}
		for i, sum := range sums {
			if !sum.IsZero() {
				t.Errorf("seed %d: row %d sums to %v", seed, i, sum)
			}
		}
	}
}

func TestFindsNothingWithoutASolutionOrTheMeans(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, x := range map[string][]sdp.Number{
		"no solution": plantedSystem(1, 2, 0, 9).Largest(t.Context(), 1e9),
		"no work":     plantedSystem(1, 2, 4, 5).Largest(t.Context(), 10),
		"no time":     plantedSystem(1, 2, 4, 5).Largest(ended, 1e9),
	} {
		if x != nil {
			t.Errorf("%s: %v", name, x)
		}
	}
}
