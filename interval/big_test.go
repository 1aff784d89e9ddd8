package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func bigHolds(x Big, r *big.Rat) bool {
	lo, _ := x.Inf().Rat(nil)
	hi, _ := x.Sup().Rat(nil)
	return !x.IsEmpty() && (lo == nil || lo.Cmp(r) <= 0) && (hi == nil || hi.Cmp(r) >= 0)
}

func mustParseBig(t *testing.T, s string, prec uint) Big {
	t.Helper()
	x, err := ParseBig(s, prec)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestBigContainsRationalResults(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 3000 {
		p, q := big.NewRat(rng.Int64N(2001)-1000, 1+rng.Int64N(99)), big.NewRat(2*rng.Int64N(1000)-999, 1+rng.Int64N(99))
		x, y := BigFromRat(p, 1+rng.UintN(200)), BigFromRat(q, 1+rng.UintN(200))
		square := new(big.Rat).Mul(q, q)
		for name, ok := range map[string]bool{
			"Add":  bigHolds(x.Add(y), new(big.Rat).Add(p, q)),
			"Sub":  bigHolds(x.Sub(y), new(big.Rat).Sub(p, q)),
			"Mul":  bigHolds(x.Mul(y), new(big.Rat).Mul(p, q)),
			"Div":  bigHolds(x.Div(y), new(big.Rat).Quo(p, q)),
			"Pown": bigHolds(y.Pown(-3), new(big.Rat).Inv(new(big.Rat).Mul(square, q))),
			"Sqrt": bigHolds(BigFromRat(square, x.Prec()).Sqrt(), new(big.Rat).Abs(q)),
			"Zero": bigHolds(Big{}.Sub(y), new(big.Rat).Neg(q)),
		} {
			if !ok {
				t.Fatalf("%s of %v at %d bits and %v at %d bits", name, p, x.Prec(), q, y.Prec())
			}
		}
	}
}

func TestBigKnownConstants(t *testing.T) {
	const prec = 150
	two := BigFromFloat(2, prec)
	for digits, x := range map[string]Big{
		"2.718281828459045235360287471352662497757247093699959574966?u": BigFromFloat(1, prec).Exp(),
		"0.693147180559945309417232121458176568075500134360255254120?u": two.Log(),
		"1.414213562373095048801688724209698078569671875376948073176?u": two.Pow(BigFromFloat(0.5, prec)),
		"1.414213562373095048801688724209698078569671875376948073177?":  two.Sqrt(),
	} {
		if want := mustParseBig(t, digits, prec); x.lo.Cmp(want.lo) != 0 || x.hi.Cmp(want.hi) != 0 {
			t.Errorf("got %v, want %v", x, want)
		}
	}
}

// Guard bits hide a wrong rounding inside a series almost always, so this
// test aims at arguments whose results are closer to a short number than that.
func TestSeriesAreBounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for range 300 {
		x := BigFromFloat(math.Ldexp(float64(1+rng.IntN(255)), rng.IntN(12)-10), 400)
		y := BigFromFloat(float64(2*rng.IntN(20)-19)/4, 400)
		down, up := rounders(8 + rng.UintN(40))
		for _, c := range []struct {
			argument, result Big
			f                func(rounder, *big.Float) *big.Float
			increasing       bool
		}{
			{x.Log(), x, rounder.exp, true},
			{x.Exp(), x, rounder.log, true},
			{x.Neg().Exp(), x.Neg(), rounder.log, true},
			{x.Pow(BigFromFloat(1, 400).Div(y)), x, func(r rounder, s *big.Float) *big.Float { return r.pow(s, y.lo) }, y.lo.Sign() > 0},
		} {
			below, above := c.argument.lo, c.argument.hi
			if !c.increasing {
				below, above = above, below
			}
			if below.Cmp(above) != 0 && (c.f(down, below).Cmp(c.result.lo) >= 0 || c.f(up, above).Cmp(c.result.lo) <= 0) {
				t.Fatalf("x = %v, y = %v at %d bits", x, y, up.prec)
			}
		}
	}
}

func TestBigExtremes(t *testing.T) {
	huge, tiny := shift(bigOne, big.MaxExp-1), shift(bigOne, big.MinExp)
	values := []Big{
		{}, Empty().Big(9), Entire().Big(0), New(0, inf).Big(70), New(-inf, -1).Big(70), New(-2, 3).Big(1),
		NewBig(huge, huge), NewBig(tiny, tiny), NewBig(negate(huge), tiny),
	}
	for i, x := range values {
		results := []Big{x.Abs(), x.Sqr(), x.Sqrt(), x.Exp(), x.Log(), x.Pown(math.MinInt), x.Pown(math.MaxInt)}
		for _, y := range values {
			results = append(results, x.Add(y), x.Sub(y), x.Mul(y), x.Div(y), x.Pow(y), x.Hull(y))
		}
		for j, z := range results {
			back := mustParseBig(t, z.String(), z.Prec())
			if back.Inf().Cmp(z.Inf()) > 0 || back.Sup().Cmp(z.Sup()) < 0 {
				t.Errorf("value %d, result %d: %v read back as %v", i, j, z, back)
			}
		}
	}
	if !values[6].Contains(huge) || !values[7].Contains(tiny) || values[7].Sqr().Sup().Sign() <= 0 {
		t.Error("overflow or underflow went inward")
	}
}

func TestBigIsImmutable(t *testing.T) {
	end := big.NewFloat(1)
	x := NewBig(end, end)
	end.SetInt64(2)
	x.Inf().SetInt64(3)
	x.Sup().SetInt64(4)
	if x.String() != "[1, 1]" {
		t.Error(x)
	}
}

func BenchmarkExp(b *testing.B) {
	for b.Loop() {
		New(1.1, 2.3).Exp()
	}
}
