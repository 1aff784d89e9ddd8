package interval

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/internal/num/dense"
)

// gram returns GᵀG for a rank×n matrix G of integers below 2^bits. It is exact
// if 2·bits + log₂ rank ≤ 53.
func gram(rng *rand.Rand, rank, n, bits int) *Matrix {
	g := dense.New(rank, n)
	for k := range g.Data {
		g.Data[k] = float64(rng.IntN(2<<bits-1) - (1<<bits - 1))
	}
	m := NewMatrix(n, n)
	dense.Gram(m.view(m.mid), g)
	return m
}

func (m *Matrix) withDiagonal(f func(float64) float64) *Matrix {
	c := m.T().T()
	for i := range m.rows {
		c.mid[c.index(i, i)] = f(c.mid[c.index(i, i)])
	}
	return c
}

// graded scales rows and columns alike, by powers of two up to 2^±exp.
func (m *Matrix) graded(rng *rand.Rand, exp int) *Matrix {
	for i := range m.rows {
		p := math.Ldexp(1, rng.IntN(2*exp+1)-exp)
		for j := range m.rows {
			m.mid[m.index(i, j)] *= p
			m.mid[m.index(j, i)] *= p
		}
	}
	return m
}

func TestSingularMatricesAreNotDefinite(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 1500 {
			n := []int{2, 3, 5, 7, 12, 25, 3, 4, 8, 66}[trial%10]
			if m := gram(rng, n-1, n, 20).graded(rng, 480*(trial%3)/2); ProvePositiveDefinite(m) {
				t.Fatalf("trial %d: proved a singular matrix of order %d", trial, n)
			}
		}
	})
}

func TestDefinitenessIsSharp(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, c := range []struct {
			n      int
			margin float64
		}{{2, 1e-15}, {5, 2e-15}, {20, 4e-15}, {64, 8e-15}, {65, 1e-13}, {270, 5e-13}} {
			m := gram(rng, c.n/2, c.n, 20).withDiagonal(func(d float64) float64 { return d * (1 + c.margin) }).graded(rng, 480)
			for i := 1; i < c.n; i++ {
				m.SetMidRad(i, i-1, math.NaN(), inf)
			}
			if !ProvePositiveDefinite(m) {
				t.Errorf("order %d with relative margin %g is not proved", c.n, c.margin)
			}
		}
	})
}

func TestResidualBoundsContainExactResidual(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{3, 9, 27} {
			for _, accurate := range []bool{false, true} {
				const s = 0.001
				z := newShifted(gram(rng, 2*n, n, 20))
				for i := range n {
					z.setScale(i, 0x1p-20)
				}
				if _, ok := z.residualNorm(s, 0, accurate); !ok {
					t.Fatal("no factor")
				}
				r := makeExact(n, n, func(i, j int) *big.Rat { return rat(z.r.At(i, j)) })
				product, b := r.transposed().times(r), dense.New(n, n)
				z.load(b, s)
				z.over.MirrorUpper()
				b.MirrorUpper()
				checkMember(t, "RᵀR", &Matrix{n, n, b.Data, z.over.Data}, func(i, j int) *big.Rat { return product[i][j] })
				for i, d := range z.diagonal {
					if new(big.Rat).Add(rat(b.At(i, i)), rat(s)).Cmp(rat(d)) > 0 {
						t.Fatal("the shifted diagonal is rounded up")
					}
				}
			}
		}
	})
}

// With unit diagonal and off-diagonal entries c ± r, the least eigenvalue over
// the set is 1 + (n − 1)(c − r) for c ≤ 0.
func equicorrelated(n int, c, r float64) *Matrix {
	m := NewMatrix(n, n)
	for i := range n {
		m.SetMidRad(i, i, 1.5, 0.5)
		for j := i + 1; j < n; j++ {
			m.SetMidRad(i, j, c, r)
		}
	}
	return m
}

func TestDefinitenessRespectsRadii(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		for _, n := range []int{2, 5, 17, 129} {
			half := 0.5 / float64(n-1)
			if ProvePositiveDefinite(equicorrelated(n, -half, half)) {
				t.Errorf("order %d: proved a set with a singular member", n)
			}
			if !ProvePositiveDefinite(equicorrelated(n, -half, half*(1-1e-11))) {
				t.Errorf("order %d: not proved", n)
			}
		}
		// Not diagonally dominant: the midpoint's eigenvalues are ¼ and 4.
		for r, want := range map[float64]bool{0.0624: true, 0.25: false} {
			if ProvePositiveDefinite(equicorrelated(5, 0.75, r)) != want {
				t.Errorf("radius %v: want %v", r, want)
			}
		}
	})
}

func TestDefinitenessAtTheEdges(t *testing.T) {
	const tiny, huge = 5e-324, math.MaxFloat64
	for i, c := range []struct {
		m    *Matrix
		want bool
	}{
		{NewMatrix(0, 0), true}, {NewMatrix(1, 1), false}, {&Matrix{1, 2, []float64{1, 0}, nil}, false},
		{&Matrix{1, 1, []float64{tiny}, nil}, true}, {&Matrix{1, 1, []float64{1}, []float64{1}}, false},
		{&Matrix{2, 2, []float64{tiny, 1e-8, 0, huge}, nil}, true}, {&Matrix{2, 2, []float64{huge, 1e-7, 0, tiny}, nil}, false},
		{&Matrix{2, 2, []float64{tiny, tiny, 0, 2 * tiny}, nil}, true}, {&Matrix{2, 2, []float64{tiny, tiny, 0, tiny}, nil}, false},
		{&Matrix{2, 2, []float64{huge, huge / 2, 0, huge}, nil}, true}, {&Matrix{2, 2, []float64{tiny, huge, 0, tiny}, nil}, false},
	} {
		if ProvePositiveDefinite(c.m) != c.want {
			t.Errorf("case %d: want %v", i, c.want)
		}
	}
	eachSpoilt(func(m *Matrix) {
		if ProvePositiveDefinite(m) {
			t.Errorf("proved %v ± %v", m.mid, m.rad)
		}
	})
}

// eachSpoilt calls f with definite matrices in which one number is not finite.
func eachSpoilt(f func(*Matrix)) {
	for _, bad := range []float64{math.NaN(), inf, -inf} {
		for _, k := range []int{0, 2, 5, 8} {
			m := equicorrelated(3, 0, 0)
			m.store(k, bad, 0)
			f(m)
			m.store(k, 0.25, bad)
			f(m)
		}
	}
}

func BenchmarkProvePositiveDefinite(b *testing.B) {
	for _, n := range []int{2, 5, 10, 20, 100, 1000} {
		m := gram(rand.New(rand.NewPCG(1, 1)), n/2, n, 20).withDiagonal(func(d float64) float64 { return d * (1 + 1e-9) })
		m.SetMidRad(0, 1, m.mid[1], 1e-10)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if !ProvePositiveDefinite(m) {
					b.Fatal("not proved")
				}
			}
		})
	}
}
