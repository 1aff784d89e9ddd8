package interval

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// leastNorm returns Aᵀ(AAᵀ)⁻¹b. AAᵀ is definite, so no pivot is zero.
func leastNorm(a, b exactMatrix) exactMatrix {
	g, n := a.times(a.transposed()), len(a)
	for i := range g {
		g[i] = append(g[i], new(big.Rat).Set(b[i][0]))
	}
	for k := range g {
		for i := range g {
			factor := new(big.Rat).Quo(g[i][k], g[k][k])
			for j := k; j <= n && i != k; j++ {
				g[i][j].Sub(g[i][j], new(big.Rat).Mul(factor, g[k][j]))
			}
		}
	}
	return a.transposed().times(makeExact(n, 1, func(i, _ int) *big.Rat { return new(big.Rat).Quo(g[i][n], g[i][i]) }))
}

// checkSolution returns the largest width relative to the largest entry.
func checkSolution(t *testing.T, x Vector, a, b exactMatrix) float64 {
	t.Helper()
	for i, want := range leastNorm(a, b) {
		if !holds(x[i], want[0]) {
			t.Fatalf("%d×%d system: entry %d = %v misses", len(a), len(x), i, x[i])
		}
	}
	return largest(x.numbers(Interval.Wid)) / largest(x.numbers(Interval.Mag))
}

func TestSolveContainsExactSolutions(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 240 {
			rows, spread := 1+rng.IntN(5), []float64{0, 1e-10, 0.05}[trial%3]
			a := randomMatrix(rng, rows, rows+trial%2*rng.IntN(4), []int{0, 0, 0, 200, -200}[trial%5], spread)
			b := randomMatrix(rng, rows, 1, 0, spread*float64(rng.IntN(2)))
			x, err := Solve(a, column(b))
			if err != nil {
				if spread < 0.01 {
					t.Fatalf("trial %d: %v", trial, err)
				}
				continue
			}
			if width := checkSolution(t, x, vertex(rng, a), vertex(rng, b)); width > 1e-15+1e4*spread && spread < 0.01 {
				t.Fatalf("trial %d: relative width %g", trial, width)
			}
		}
	})
}

func TestSolveIllConditioned(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, c := range []struct {
			rows, cols int
			width      float64
		}{{10, 10, 1e-15}, {8, 11, 1e-9}} {
			hilbert, b := NewMatrix(c.rows, c.cols), randomMatrix(rng, c.rows, 1, 0, 0)
			for k := range hilbert.mid {
				i, j := k/c.cols, k%c.cols
				hilbert.mid[k] = math.Ldexp(1/float64(i+j+1), 30*i)
				b.mid[i] = math.Ldexp(1, 30*i)
			}
			if width := checkSolution(t, must(Solve(hilbert, column(b))), vertex(rng, hilbert), vertex(rng, b)); width > c.width {
				t.Errorf("%d×%d: relative width %g", c.rows, c.cols, width)
			}
		}
	})
}

func TestSolveRefusesWhatItCannotProve(t *testing.T) {
	refuse := func(a *Matrix, b Vector) {
		if x, err := Solve(a, b); !errors.Is(err, ErrNotProved) {
			t.Errorf("%v ± %v gave %v, %v", a.mid, a.rad, x, err)
		}
	}
	onEachPath(t, func(_ *testing.T, rng *rand.Rand) {
		for n := 2; n < 30; n++ {
			singular := gram(rng, n-1, n+n%2, 10)
			singular.view(singular.mid).MirrorUpper()
			refuse(&Matrix{n, singular.cols, singular.mid[:n*singular.cols], nil}, make(Vector, n))
		}
	})
	refuse(&Matrix{1, 1, []float64{1}, []float64{1}}, Vector{Point(0)})
	refuse(&Matrix{1, 2, []float64{1, 1}, []float64{1, 1}}, Vector{Point(1)})
	refuse(&Matrix{1, 1, []float64{1e-300}, nil}, Vector{Point(1e300)})
	refuse(&Matrix{1, 1, []float64{1}, nil}, Vector{Empty()})
	eachSpoilt(func(m *Matrix) { refuse(m, make(Vector, 3)) })
}
