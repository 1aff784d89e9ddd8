package gram

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/surebound/surebound/sdp"
)

func TestExactSumIsThatOfTheNumbers(t *testing.T) {
	float := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64)
	single := rapid.OneOf(
		rapid.Map(float, sdp.Float),
		rapid.Custom(func(t *rapid.T) sdp.Number { return sdp.FromParts(float.Draw(t, "head"), float.Draw(t, "tail"), 0) }),
		rapid.Custom(func(t *rapid.T) sdp.Number {
			return sdp.Rational(big.NewRat(rapid.Int64().Draw(t, "above"), rapid.Int64Range(1, 90).Draw(t, "below")))
		}),
	)
	number := rapid.OneOf(single, rapid.Custom(func(t *rapid.T) sdp.Number { return single.Draw(t, "centre").Widen(single.Draw(t, "radius")) }))
	terms := rapid.SliceOfN(number, 12, 12)
	for seed := range 150 {
		x, sum := terms.Example(seed), Sum{Exact: true}
		var want sdp.Number
		for k := 0; k < 2*(1+seed%6); k += 2 {
			weight := [...]float64{1, -2, -1, 2}[(seed+k/2)%4]
			sum.Add(weight, x[k], x[k+1])
			want = want.Add(x[k].Mul(x[k+1]).Mul(sdp.Float(weight)))
		}
		if got := sum.Number(); !got.Equal(want) {
			t.Fatalf("seed %d: the sum is %v, not %v", seed, got, want)
		}
	}
	sum := Sum{Exact: true}
	if sum.Add(1, sdp.Float(math.Inf(1)), sdp.Number{}); sum.Number().Finite() {
		t.Error("a sum with an infinite factor is finite")
	}
}
