package referee

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestWordsAgreeWithTheProcessor(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	values := []float64{1, -0.1, 5e-324, 0x1p-1022, 0x1p-1022 - 5e-324, math.MaxFloat64, 1e22}
	for range 500 {
		values = append(values, math.Float64frombits(rng.Uint64()>>rng.IntN(13)&^(1<<rng.IntN(53)-1)))
	}
	for _, v := range values {
		x, want := fromWord(math.Float64bits(v)), new(big.Rat).SetFloat64(v)
		if x == nil || want == nil {
			if x != want {
				t.Errorf("%v is read as %v", v, x)
			}
		} else if word, ok := toWord(want); x.Cmp(want) != 0 || v != 0 && (!ok || word != math.Float64bits(v)) {
			t.Errorf("%v is read as %v and written as %x", v, x, word)
		}
	}
	for _, x := range []*big.Rat{big.NewRat(1, 3), big.NewRat(1<<53+1, 1), power(-1075), power(1024), mul(big.NewRat(3, 1), power(-1075))} {
		if word, ok := toWord(x); ok {
			t.Errorf("%v is written as %x", x, word)
		}
	}
}

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]string{
		"0.1": "1/10", "-3.": "-3", "+.5e-1": "1/20", "1E+02": "100", "010/04": "5/2", "-1/3": "-1/3", "-0": "0",
		"": "", ".": "", "1e": "", "1/0": "", "1/-3": "", "0x10": "", "1_0": "", "1.0D+00": "", "1e99999999999999999999": "", "1\n": "", "１": "", "nan": "",
	} {
		if x, err := parseNumber(text); (err != nil) != (want == "") || err == nil && x.RatString() != want {
			t.Errorf("%q: got %v, %v", text, x, err)
		}
	}
}
