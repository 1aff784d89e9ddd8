package exact

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

// The tests of package qap/relax replay certificates, good and bad, with both checkers.

func TestWideDot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 40 {
		x, y, want := make([]int64, 1<<(trial%17)), make([]int64, 1<<16), new(big.Int)
		for i := range x {
			x[i], y[i] = random.Int64()>>7-1<<factorBits, random.Int64()>>7-1<<factorBits
			if trial >= 17 { // the largest sums of either sign
				x[i], y[i] = 1-1<<factorBits, (1<<factorBits-1)*int64(1-trial%2*2)
			}
			want.Add(want, mul(big.NewInt(x[i]), big.NewInt(y[i])))
		}
		if got := wideDot(x, y); got.Cmp(want) != 0 {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func TestCostsAndRoundingAgreeWithPackageQAP(t *testing.T) {
	for _, c := range qaptest.Cases(60, 4) {
		q := newInstance(c.Instance)
		origin, step := q.lattice()
		for p, want := range qaptest.Costs(c.Instance) {
			cost := q.cost(p)
			if !q.allows(p) || q.number(fraction(cost, whole(1))).Rat().Cmp(want) != 0 {
				t.Fatalf("%s: %v does not cost %v", c.Name, p, want)
			}
			for thirds := -4; thirds <= 4 && step.Sign() != 0; thirds++ {
				x := fraction(add(mul(cost, whole(3)), whole(thirds)), whole(3))
				if got, want := q.number(roundUp(x, origin, step)), c.RoundUp(q.number(x)); !got.Equal(want) {
					t.Fatalf("%s: %v rounds to %v and to %v", c.Name, q.number(x), got, want)
				}
			}
		}
	}
}

// The cycle on four points has the eigenvalues −2, 0 and 0 on the complement of e.
func TestSpectrumHoldsForAnyVectors(t *testing.T) {
	m := square(4, func(i, j int) *big.Int { return whole((i + j) % 2) })
	random, accepted := rand.New(rand.NewPCG(2, 2)), 0
	for trial := range 300 {
		vectors := []float64{.5, .5, -.5, -.5, .5, -.5, .5, -.5, .5, -.5, -.5, .5}
		for k := range vectors {
			vectors[k] += random.NormFloat64() * float64(trial) / 1000
		}
		values, err := spectrum(t.Context(), m, vectors)
		for k := 0; k < 3 && err == nil; k++ {
			want := sdp.Float([]float64{-2, 0, 0}[k]).Rat()
			if accepted++; values[k][0].Cmp(want) > 0 || values[k][1].Cmp(want) < 0 {
				t.Fatalf("trial %d: %v misses %v", trial, values[k], want)
			}
		}
	}
	if accepted < 100 || accepted == 900 {
		t.Errorf("%d of 900 eigenvalues were enclosed", accepted)
	}
}
