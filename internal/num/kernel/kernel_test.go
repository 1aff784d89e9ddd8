package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"
)

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func TestRoutinesMatchTheirTwins(t *testing.T) {
	EachPath(func(name string) {
		rng := rand.New(rand.NewPCG(1, 1))
		agree := func(what string, got, want []float64) {
			for i := range want {
				if !(math.Abs(got[i]-want[i]) <= 1e-12*(1+math.Abs(want[i]))) {
					t.Fatalf("%s, %s: entry %d is %g, want %g", name, what, i, got[i], want[i])
				}
			}
		}
		mr, nr := TileShape()
		for n := 1; n < 75; n++ {
			x, y := normals(rng, n), normals(rng, n)
			agree("dot", []float64{Dot(x, y)}, []float64{dotGo(x, y)})
			want := append([]float64(nil), y...)
			Axpy(0.3, x, y)
			axpyGo(0.3, x, want)
			agree("axpy", y, want)

			rows, index := make([][Strip]float64, 5), make([]int32, n)
			for k := range index {
				index[k] = rng.Int32N(5)
				rows[k%5] = [Strip]float64(normals(rng, Strip))
			}
			var combined [Strip]float64
			combineGo(&combined, index, x, rows)
			Combine(&rows[0], index, x, rows)
			agree("combine", rows[0][:], combined[:])

			a, b, c := normals(rng, mr*n), normals(rng, n*nr), normals(rng, mr*nr)
			want = append([]float64(nil), c...)
			Tile(Nearest, n, a, n, 1, b, c, nr, n%2 == 0)
			tileGo(Nearest, n, a, n, 1, b, want, nr, n%2 == 0)
			agree("tile", c, want)
			triangle := normals(rng, mr*mr)
			copy(want, c)
			SolveTile(triangle, c)
			solveTileGo(triangle, want)
			agree("solve", c, want)
		}
	})
}

func wide(x DD) *big.Float {
	f := new(big.Float).SetPrec(400).SetFloat64(x.Hi)
	return f.Add(f, big.NewFloat(x.Lo))
}

func TestDoubleDoubleKeepsThirtyDigits(t *testing.T) {
	EachPath(func(name string) {
		rng := rand.New(rand.NewPCG(2, 2))
		random := func() DD { return renormalize(1+rng.Float64(), 1e-17*rng.NormFloat64()) }
		check := func(what string, got DD, want *big.Float) {
			diff := new(big.Float).Sub(wide(got), want)
			if rel, _ := diff.Quo(diff, want).Float64(); math.Abs(rel) > 1e-30 {
				t.Fatalf("%s, %s: relative error %g", name, what, rel)
			}
		}
		for n := 1; n < 45; n++ {
			a, x, y, sum := random(), make([]DD, n), make([]DD, n), wide(DD{})
			for i := range x {
				x[i], y[i] = random(), random()
				sum.Add(sum, new(big.Float).Mul(wide(x[i]), wide(y[i])))
			}
			check("dot", DotDD(x, y), sum)
			check("div", a.Div(x[0]), new(big.Float).Quo(wide(a), wide(x[0])))
			check("sqrt", a.Sqrt(), new(big.Float).Sqrt(wide(a)))
			z := append([]DD(nil), y...)
			AxpyDD(a, x, z)
			for i := range z {
				want := new(big.Float).Mul(wide(a), wide(x[i]))
				check("axpy", z[i], want.Add(want, wide(y[i])))
			}
		}
	})
}

func TestRoundingModeDoesNotLeak(t *testing.T) {
	EachPath(func(name string) {
		var group sync.WaitGroup
		for _, mode := range []Rounding{Up, Down, Up, Down} {
			group.Go(func() {
				operands := normals(rand.New(rand.NewPCG(3, 3)), MaxTile)
				tiny, c := []float64{0x1p-60}, make([]float64, MaxTile)
				for i := range 2000 {
					Tile(mode, 8, operands, 8, 1, operands, c, 24, false)
					if i%500 == 0 {
						runtime.GC()
					}
					if 1+tiny[0] != 1 || 1-tiny[0] != 1 {
						t.Errorf("%s: scalar arithmetic no longer rounds to nearest", name)
						return
					}
				}
			})
		}
		group.Wait()
	})
}
