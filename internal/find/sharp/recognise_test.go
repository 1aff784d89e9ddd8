package sharp

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestRecognise(t *testing.T) {
	r := recogniser{floats: floats{400}, accuracy: 250}
	root := func(n float64) *big.Float { return r.zero().Sqrt(big.NewFloat(n)) }
	noise := r.zero().SetMantExp(big.NewFloat(1), -255)
	numbers := []*big.Float{noise, r.add(r.rat(big.NewRat(-3825, 4099)), noise), r.quo(root(2), big.NewFloat(7)), r.sub(root(3), noise), root(6)}
	found := r.all(t.Context(), numbers, nil)
	if found == nil || r.field.Degree() != 4 {
		t.Fatalf("got %v", found)
	}
	for i, want := range []string{"0", "-3825/4099", "sqrt(2)/7", "sqrt(3)", "sqrt(6)"} {
		if got, err := r.field.Real(found[i]); err != nil || got.String() != want {
			t.Errorf("got %v, %v, want %s", got, err, want)
		}
	}
	rng, random := rand.New(rand.NewPCG(1, 2)), r.zero()
	for range 7 {
		random.SetMantExp(r.add(random, big.NewFloat(float64(rng.Int64N(1<<50)))), -50)
	}
	if found := r.all(t.Context(), []*big.Float{random}, nil); found != nil {
		t.Errorf("a random number is taken for %v in a field of degree %d", found, r.field.Degree())
	}
}
