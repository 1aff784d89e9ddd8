package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func rat(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

// holds reports whether r is a member of x.
func holds(x Interval, r *big.Rat) bool {
	return !x.IsEmpty() && (x.lo == -inf || rat(x.lo).Cmp(r) <= 0) && (x.hi == inf || rat(x.hi).Cmp(r) >= 0)
}

func TestAccumulatorContainsExactSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 3000 {
		centre, spread := []int{0, -530, 400}[trial%3], []int{1, 30, 150}[trial/3%3]
		draw := func() float64 { return math.Ldexp(rng.NormFloat64(), centre+rng.IntN(spread)-spread/2) }
		var s Accumulator
		exact, size := new(big.Float).SetPrec(4400), 0.0
		add := func(a, b float64) {
			if b == 1 {
				s.Add(a)
			} else {
				s.AddProduct(a, b)
			}
			exact.Add(exact, new(big.Float).SetPrec(106).Mul(big.NewFloat(a), big.NewFloat(b)))
			size += math.Abs(a * b)
		}
		var terms [][2]float64
		for range 1 + rng.IntN(40) {
			a, b := draw(), draw()
			if trial%5 == 0 || rng.IntN(4) == 0 {
				a, b = a*b, 1
			}
			add(a, b)
			terms = append(terms, [2]float64{a, b})
		}
		for _, term := range terms[:len(terms)*(trial%2)] {
			add(-term[0], term[1])
		}
		want, _ := exact.Rat(nil)
		head, tail, err := s.Parts()
		miss := new(big.Rat).Sub(want, rat(head))
		if miss.Sub(miss, rat(tail)).Abs(miss).Cmp(rat(err)) > 0 || !holds(s.Interval(), want) {
			t.Fatalf("trial %d: %x + %x ± %x misses the sum", trial, head, tail, err)
		}
		if err > size*0x1p-100+1e-320 {
			t.Fatalf("trial %d: error %g for terms of size %g", trial, err, size)
		}
	}
}

func TestAccumulatorLosesNothingItCanKeep(t *testing.T) {
	var s Accumulator
	s.AddProduct(0.1, 0.3)
	s.AddProduct(0, 1e-300)
	s.AddProduct(-0.1, 0.3)
	s.AddProduct(0x1p-537, 0x1p-537)
	s.Add(1e100)
	if head, tail, err := s.Parts(); head != 1e100 || tail != 0x1p-1074 || err != 0 {
		t.Errorf("got %v + %v ± %v", head, tail, err)
	}
	s.Add(-1e100)
	s.Widen(-2)
	if got := s.Interval(); got != New(-2, 2+0x1p-51) {
		t.Errorf("widened to %v", got)
	}
}

func TestFailedComputationsGiveEntire(t *testing.T) {
	nan := math.NaN()
	var widened Accumulator
	widened.Widen(nan)
	for i, x := range []Interval{
		Sum([]float64{1e308, 1e308, -1e308}), Sum([]float64{nan}), Sum([]float64{inf}),
		Dot([]float64{1e200}, []float64{1e200}), Dot([]float64{0}, []float64{inf}), Dot([]float64{1}, nil),
		widened.Interval(), Point(nan), Point(inf), Point(-inf), New(0, nan), FromMidRad(0, nan), FromMidRad(inf, 1),
		BigFromFloat(nan, 80).Interval(), NewBig(bigInf, bigInf).Interval(), NewBig(nil, nil).Interval(),
	} {
		if !x.IsEntire() {
			t.Errorf("case %d gave %v", i, x)
		}
	}
}

func BenchmarkDot1000(b *testing.B) {
	x := make([]float64, 1000)
	for i := range x {
		x[i] = math.Sin(float64(i))
	}
	b.ReportAllocs()
	for b.Loop() {
		Dot(x, x)
	}
}
