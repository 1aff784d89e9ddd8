package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestEigenRoutinesMatchTheirTwins(t *testing.T) {
	EachPath(func(name string) {
		rng := rand.New(rand.NewPCG(2, 1))
		for n := 8; n < 60; n++ {
			a, x, got := normals(rng, 4*n), normals(rng, n), normals(rng, n+4)
			want, c := slices.Clone(got), (*[4]float64)(normals(rng, 4))
			for _, use := range [][2]bool{{true, true}, {true, false}, {false, true}} {
				run := func(f func(int, []float64, int, []float64, *[4]float64, []float64, *[4]float64), out []float64) {
					pick := map[bool][2][]float64{true: {x, out}}
					f(n&^7, a, n, pick[use[0]][0], (*[4]float64)(out[n:]), pick[use[1]][1], c)
				}
				run(FourRows, got)
				run(fourRowsGo, want)
				if !floats.EqualApprox(got, want, 1e-12) {
					t.Fatalf("%s: FourRows %v differs at length %d", name, use, n)
				}
			}
			OverPoles(got, x, 0.1, 0.2, 3, a)
			overPolesGo(want, x, 0.1, 0.2, 3, a)
			PoleRatios(got, x, 0.3, 0.4, 5)
			poleRatiosGo(want, x, 0.3, 0.4, 5)
			if !slices.Equal(got[:n], want[:n]) {
				t.Fatalf("%s: the pole routines differ at length %d", name, n)
			}
		}
	})
}
