package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/ALTree/bigfloat"
)

var elementaryFunctions = []struct {
	name   string
	f      func(Interval) Interval
	libm   func(float64) float64
	lo, hi float64
}{
	{"exp2", Interval.Exp2, math.Exp2, -50, 50}, {"exp10", Interval.Exp10, func(t float64) float64 { return math.Pow(10, t) }, -9, 9},
	{"log2", Interval.Log2, math.Log2, 0, 99}, {"log10", Interval.Log10, math.Log10, 0, 99},
	{"expm1", Interval.Expm1, math.Expm1, -3, 3}, {"log1p", Interval.Log1p, math.Log1p, -1, 3},
	{"cbrt", Interval.Cbrt, math.Cbrt, -99, 99},
	{"rootn -2", func(x Interval) Interval { return x.Rootn(-2) }, func(t float64) float64 { return 1 / math.Sqrt(t) }, 0, 9},
	{"hypot", Point(0.3).Hypot, func(t float64) float64 { return math.Hypot(0.3, t) }, -2, 2},
	{"sin", Interval.Sin, math.Sin, -20, 20}, {"cos", Interval.Cos, math.Cos, -20, 20}, {"tan", Interval.Tan, math.Tan, -5, 5},
	{"asin", Interval.Asin, math.Asin, -1, 1}, {"acos", Interval.Acos, math.Acos, -1, 1}, {"atan", Interval.Atan, math.Atan, -9, 9},
	{"atan2", Point(-0.7).Atan2, func(t float64) float64 { return math.Atan2(-0.7, t) }, -3, 3},
	{"sinh", Interval.Sinh, math.Sinh, -9, 9}, {"cosh", Interval.Cosh, math.Cosh, -9, 9}, {"tanh", Interval.Tanh, math.Tanh, -9, 9},
	{"asinh", Interval.Asinh, math.Asinh, -9, 9}, {"acosh", Interval.Acosh, math.Acosh, 1, 9}, {"atanh", Interval.Atanh, math.Atanh, -1, 1},
}

func TestElementaryFunctionsAreTightAndInclusive(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 88))
	for _, e := range elementaryFunctions {
		for range 12 {
			draw := func() float64 { return e.lo + (e.hi-e.lo)*rng.Float64() }
			a, b := draw(), draw()
			inner := min(a, b) + math.Abs(a-b)*rng.Float64()
			y, want := e.f(Point(inner)), e.libm(inner)
			if y.hi != math.Nextafter(y.lo, inf) || math.Abs(y.lo-want) > 1e-13*max(1, math.Abs(want)) {
				t.Errorf("%s(%v) = %v, but package math gives %v", e.name, inner, y, want)
			}
			if whole := e.f(New(min(a, b), max(a, b))); !y.Subset(whole) {
				t.Errorf("%s(%v) = %v is outside %v, the range from %v to %v", e.name, inner, y, whole, a, b)
			}
		}
	}
}

func TestElementaryFunctionsAtHardPoints(t *testing.T) {
	const least = math.SmallestNonzeroFloat64
	below := func(x float64) Interval { return Interval{math.Nextafter(x, -inf), x} }
	above := func(x float64) Interval { return Interval{x, math.Nextafter(x, inf)} }
	for i, c := range [][2]Interval{
		{Point(least).Sin(), below(least)}, {Point(least).Tan(), above(least)}, {Point(least).Cos(), below(1)},
		{Point(least).Expm1(), above(least)}, {Point(least).Log1p(), below(least)}, {Point(-1e300).Expm1(), above(-1)},
		{Point(1e300).Tanh(), below(1)}, {Point(-1e300).Sinh(), below(-math.MaxFloat64)}, {Point(-1).Log1p(), Empty()},
		{Point(least).Log2(), Point(-1074)}, {Point(1e22).Log10(), Point(22)}, {Point(22).Exp10(), Point(1e22)},
		{New(-27, 0.125).Cbrt(), New(-3, 0.5)}, {New(-4, 81).Rootn(4), New(0, 3)}, {New(0, 16).Rootn(-2), New(0.25, inf)},
		{New(-8, 0).Rootn(-3), New(-inf, -0.5)}, {New(-1, 1).Rootn(-1), Entire()}, {Point(0).Rootn(-2), Empty()},
		{Point(2).Rootn(0), Empty()}, {Point(2).Rootn(math.MaxInt), above(1)},
		{New(-3, 5).Hypot(New(4, 12)), New(4, 13)}, {Point(1e300).Hypot(Point(least)), above(1e300)}, {Entire().Hypot(Point(2)), New(2, inf)},
		{New(-0.5, 2.5).RoundTiesToEven(), New(0, 2)}, {New(-0.5, 2.5).RoundTiesToAway(), New(-1, 3)}, {New(-0.5, 0).Sign(), New(-1, 0)},
		{New(-1.5, 1.5).Ceil(), New(-1, 2)}, {New(-1.5, 1.5).Floor(), New(-2, 1)}, {New(-1.5, 1.5).Trunc(), unit},
		{Point(1).Atan().Mul(Point(4)), Pi()},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
	// The float64 that is nearest to a multiple of π/2.
	if y := Point(math.Ldexp(6381956970095103, 797)).Cos(); y.hi != math.Nextafter(y.lo, inf) || math.Abs(y.lo+4.687165924254628e-19) > 1e-33 {
		t.Errorf("the cosine of the hardest argument is %v", y)
	}
}

// bigfloat rounds in no stated direction, so it works with far more bits.
func TestAgainstBigfloat(t *testing.T) {
	rng := rand.New(rand.NewPCG(19, 85))
	for _, prec := range []uint{53, 106, 400} {
		for range 20 {
			s, u := math.Ldexp(rng.Float64(), rng.IntN(21)-10), 20*rng.NormFloat64()
			x, y := BigFromFloat(s, prec), BigFromFloat(u, prec)
			fine := func(t float64) *big.Float { return big.NewFloat(t).SetPrec(prec + 200) }
			for _, c := range []struct {
				name string
				got  Big
				want *big.Float
			}{
				{"exp", y.Exp(), bigfloat.Exp(fine(u))}, {"log", x.Log(), bigfloat.Log(fine(s))}, {"pow", x.Pow(y), bigfloat.Pow(fine(s), fine(u))},
			} {
				down, up := rounders(prec)
				if c.got.lo.Cmp(down.round(c.want)) != 0 || c.got.hi.Cmp(up.round(c.want)) != 0 {
					t.Errorf("%s at %v, %v with %d bits: got %v, but bigfloat gives %v", c.name, s, u, prec, c.got, c.want)
				}
			}
		}
	}
}
