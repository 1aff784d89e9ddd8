package round

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// operand draws from the whole range, favouring its edges and short mantissas.
func operand(rng *rand.Rand) float64 {
	mantissa := 1 + rng.Float64()
	switch rng.IntN(4) {
	case 0:
		mantissa = 1 + float64(rng.IntN(8))/8
	case 1:
		mantissa = 2 - float64(1+rng.IntN(3))*0x1p-52
	}
	centres := []int{-1074, -1022, -960, -537, -511, -480, -53, 0, 0, 0, 53, 511, 970, 1023}
	exp := centres[rng.IntN(len(centres))] + rng.IntN(9) - 4
	if rng.IntN(4) == 0 {
		exp = rng.IntN(2100) - 1076
	}
	return math.Ldexp(mantissa, min(exp, 1023)) * float64(1-2*rng.IntN(2))
}

// exact returns a·b + c.
func exact(a, b, c float64) *big.Float {
	z := new(big.Float).SetPrec(4400).Mul(big.NewFloat(a), big.NewFloat(b))
	return z.Add(z, big.NewFloat(c))
}

// brackets reports whether down and up are the neighbours of a number, given
// the sign of t minus that number for finite t.
func brackets(down, up float64, compare func(t float64) int) bool {
	sign := func(t float64) int {
		if math.IsInf(t, 0) {
			return int(math.Copysign(1, t))
		}
		return compare(t)
	}
	if down == up {
		return sign(down) == 0
	}
	return math.Nextafter(down, math.Inf(1)) == up && sign(down) < 0 && sign(up) > 0
}

func TestCorrectlyRounded(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		a, b, c := operand(rng), operand(rng), operand(rng)
		if p := float64(a * b); rng.IntN(2) == 0 && finite(p) {
			c = -math.Ldexp(p, -rng.IntN(2)*rng.IntN(110))
		}
		check := func(name string, down, up float64, compare func(float64) int) {
			if !brackets(down, up, compare) {
				t.Fatalf("%s of %x, %x, %x gave [%x, %x]", name, a, b, c, down, up)
			}
		}
		against := func(z *big.Float) func(float64) int {
			return func(t float64) int { return big.NewFloat(t).Cmp(z) }
		}
		check("Add", AddDown(a, b), AddUp(a, b), against(exact(a, 1, b)))
		check("Sub", SubDown(a, b), SubUp(a, b), against(exact(a, 1, -b)))
		check("Mul", MulDown(a, b), MulUp(a, b), against(exact(a, b, 0)))
		check("FMA", FMADown(a, b, c), FMAUp(a, b, c), against(exact(a, b, c)))
		if b != 0 {
			check("Div", DivDown(a, b), DivUp(a, b), func(t float64) int {
				return exact(t, b, -a).Sign() * int(math.Copysign(1, b))
			})
		}
		x := math.Abs(a)
		check("Sqrt", SqrtDown(x), SqrtUp(x), func(t float64) int { return exact(t, t, -x).Sign() })
		if s, e := TwoSum(a, b); finite(e) && exact(s, 1, e).Cmp(exact(a, 1, b)) != 0 {
			t.Fatalf("TwoSum(%x, %x) = %x, %x", a, b, s, e)
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	same := func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) }
	values := []float64{0, math.Copysign(0, -1), 1, -1, 5e-324, -5e-324, math.MaxFloat64, -math.MaxFloat64, inf, -inf, nan}
	for _, a := range values {
		if !same(NextUp(a), math.Nextafter(a, inf)) || !same(NextDown(a), math.Nextafter(a, -inf)) {
			t.Errorf("neighbours of %v: %v, %v", a, NextDown(a), NextUp(a))
		}
		for _, b := range values {
			if finite(a) && finite(b) && a != 0 && b != 0 {
				continue
			}
			for i, r := range [][3]float64{
				{AddDown(a, b), a + b, AddUp(a, b)},
				{SubDown(a, b), a - b, SubUp(a, b)},
				{MulDown(a, b), a * b, MulUp(a, b)},
				{DivDown(a, b), a / b, DivUp(a, b)},
				{FMADown(a, b, 1), math.FMA(a, b, 1), FMAUp(a, b, 1)},
			} {
				if !same(r[0], r[1]) || !same(r[1], r[2]) {
					t.Errorf("exact operation %d on %v, %v gave %v", i, a, b, r)
				}
			}
		}
	}
}

var third, sink = 1.0 / 3, 0.0

func TestCallersProductIsNotFused(t *testing.T) {
	if s, e := TwoSum(third*3, -1); s != 0 || e != 0 {
		t.Errorf("TwoSum = %v, %v", s, e)
	}
	if s := AddUp(third*3, -1); s != 0 {
		t.Errorf("AddUp = %v", s)
	}
}

func BenchmarkMulUpAddUp(b *testing.B) {
	for i := range b.N {
		sink = AddUp(MulUp(third, float64(i)), third)
	}
}
