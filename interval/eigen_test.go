package interval

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// planted returns HDH/n for a Hadamard matrix H of order n = 2ᵏ, exactly, and
// its ascending eigenvalues D: integers up to span, times 2^exp.
func planted(rng *rand.Rand, n, span, exp int) (*Matrix, []float64) {
	m, values := NewMatrix(n, n), make([]float64, n)
	for k := range values {
		values[k] = math.Ldexp(float64(rng.IntN(2*span+1)-span), exp)
		for at := range m.mid {
			m.mid[at] += values[k] / float64(n) * float64(1-2*(bits.OnesCount(uint((at/n^at%n)&k))%2))
		}
	}
	slices.Sort(values)
	return m, values
}

func TestPlantedEigenvalues(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 210 {
			n, span, exp := 1<<(trial%7), []int{2, 1 << 40}[trial%2], []int{0, 900, -950}[trial%3]
			m, want := planted(rng, n, span, exp)
			for i := 1; i < n; i++ {
				m.SetMidRad(i, 0, math.NaN(), 0)
			}
			tolerance := math.Ldexp(float64(span*n)*3e-14, exp)
			if l := MinEigenvalue(m); l > want[0] || l < want[0]-tolerance {
				t.Fatalf("trial %d: MinEigenvalue = %v, want %v", trial, l, want[0])
			}
			for k, got := range must(Eigenvalues(m)) {
				if !got.Contains(want[k]) || got.Wid() > tolerance {
					t.Fatalf("trial %d: eigenvalue %d = %v, want %v", trial, k, got, want[k])
				}
			}
		}
	})
}

func TestMinEigenvalueOfSingularMatrices(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 1000 {
			n := 2 + trial%9
			z := newShifted(gram(rng, n-1, n, 20))
			if l := MinEigenvalue(z.m); l > 0 || l < -0x1p40*1e-13 {
				t.Fatalf("trial %d: %v", trial, l)
			}
			for i := range n {
				z.setScale(i, 0x1p-20)
			}
			for _, lie := range []float64{1e-16, 1, math.NaN(), inf, -inf} {
				if l := z.boundNear(lie, 1e-18); !(l <= 0) {
					t.Fatalf("trial %d: the estimate %v gave %v", trial, lie, l)
				}
			}
		}
	})
}

func TestEigenvaluesRespectRadii(t *testing.T) {
	// A star with edges 1 ± ¼ and four leaves has extreme eigenvalues up to ±2½.
	star := NewMatrix(5, 5)
	for j := 1; j < 5; j++ {
		star.SetMidRad(0, j, 1, 0.25)
	}
	if l := MinEigenvalue(star); l > -2.5 || l < -2.51 {
		t.Errorf("MinEigenvalue = %v", l)
	}
	if got := must(Eigenvalues(star))[4]; !New(1.5, 2.5).Subset(got) || got.Wid() > 1.01 {
		t.Errorf("largest eigenvalue = %v", got)
	}
	diagonal := &Matrix{2, 2, []float64{1e-200, 0, 0, 3}, []float64{0, 0, 0, 1}}
	if l := MinEigenvalue(diagonal); l != 1e-200 {
		t.Errorf("MinEigenvalue of a diagonal matrix = %v", l)
	}
}

func TestLyingEigensolver(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 16))
	for trial := range 600 {
		m, want := planted(rng, 4, 100, 0)
		values, xt, _ := approximateEigenvectors(m)
		lie := math.Pow(10, -4*rng.Float64())
		switch trial % 4 {
		case 0:
			xt = must(xt.Add(randomMatrix(rng, 4, 4, 0, 0).Scale(Point(lie))))
		case 1:
			values[0] -= lie
		case 2: // consistent, but not normalised
			xt, values = xt.Scale(Point(1+lie)), points(values).Scale(Point(1+lie).Sqr()).numbers(Interval.Mid)
		case 3: // consistent, but descending
			slices.Reverse(values)
			slices.Reverse(xt.mid)
		}
		got, ok := encloseEigenvalues(m, values, xt, 0)
		for k := range got {
			if ok && !got[k].Contains(want[k]) || !ok && trial%4 == 1 {
				t.Fatalf("trial %d: eigenvalue %d = %v, %v, want %v", trial, k, got[k], ok, want[k])
			}
		}
	}
}

func TestEigenvaluesOfBadInput(t *testing.T) {
	eachSpoilt(func(m *Matrix) {
		if _, err := Eigenvalues(m); !errors.Is(err, ErrNotProved) || MinEigenvalue(m) != -inf {
			t.Errorf("%v ± %v: %v, %v", m.mid, m.rad, err, MinEigenvalue(m))
		}
	})
	if _, err := Eigenvalues(NewMatrix(1, 2)); !errors.Is(err, ErrShape) || MinEigenvalue(NewMatrix(1, 2)) != -inf {
		t.Errorf("rectangular matrix: %v", err)
	}
	const huge = math.MaxFloat64
	overflowing := &Matrix{2, 2, []float64{-huge, -huge, 0, -huge}, nil}
	if _, err := Eigenvalues(overflowing); err == nil || MinEigenvalue(overflowing) != -inf {
		t.Errorf("eigenvalue below the range: %v", MinEigenvalue(overflowing))
	}
}
