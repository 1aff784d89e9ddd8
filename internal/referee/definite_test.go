package referee

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
)

// A singular matrix, badly scaled, is moved just inside and just outside the cone.
func TestEdgeOfTheCone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		n, bits := 2+rng.IntN(9), []int{20, 53, 106, 300}[rng.IntN(4)]
		gram := sums{}
		for range n - 1 {
			v := make([]*big.Rat, n)
			for i := range v {
				v[i] = big.NewRat(int64(rng.IntN(3)*(rng.IntN(19)-9)), 7)
				for j := range i + 1 {
					gram.add(Cell{0, j, i}, v[i], v[j])
				}
			}
		}
		scale := rng.Perm(400)
		for _, sign := range []int64{-1, 1} {
			m := gram.vector()
			for i := range n {
				m.Set(yCell(i), add(m.At(yCell(i)), mul(big.NewRat(sign, 1), power(-bits))))
			}
			for c, x := range m {
				m[c] = mul(x, power(scale[c.Row]+scale[c.Col]-400))
			}
			if got := InCone(t.Context(), Standard, 0, Block{Cone: PSD, Size: n}, m, nil, zero, uint(bits)); got != (sign > 0) {
				t.Fatalf("order %d, %+d·2^-%d from singular: got %v", n, sign, bits, got)
			}
		}
	}
}

// The radius of an arrow with 16 spokes has norm 4, and a row sum of 16.
func TestRadiusIsAbsorbedByItsNorm(t *testing.T) {
	for hundredths, want := range map[int64]bool{399: false, 401: true} {
		centre, radius := Vector{}, Vector{}
		for i := range 17 {
			centre[yCell(i)] = mul(big.NewRat(hundredths, 100), power(20*i))
			if i > 0 {
				radius[Cell{0, 0, i}] = power(10 * i)
			}
		}
		if got := InCone(t.Context(), Standard, 0, Block{Cone: PSD, Size: 18}, centre, radius, zero, 53); got != want {
			t.Errorf("diagonal %d/100: got %v", hundredths, got)
		}
	}
}

func TestWordsAndBigIntegersAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 100 {
		var words, wide [2]factorRow
		for side := range 2 {
			for range rng.IntN(300) {
				x := big.NewInt(1<<wordBits - 1 - rng.Int64N(1<<rng.IntN(wordBits+1)))
				if rng.IntN(4) < trial%5*side || rng.IntN(9) == 0 {
					x.Neg(x)
				}
				words[side].push(x, wordBits)
				wide[side].push(x, wordBits+1)
			}
		}
		if got, want := words[0].dot(words[1]), wide[0].dot(wide[1]); got.Cmp(want) != 0 {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestSqrtUp(t *testing.T) {
	for n := range int64(200) {
		x := big.NewRat(n, 7)
		root := sqrtUp(x)
		if square := mul(root, root); square.Cmp(x) < 0 || square.Cmp(mul(x, add(one, power(-62)))) > 0 {
			t.Errorf("√%v is not %v", x, root)
		}
	}
}

func BenchmarkSolvable(b *testing.B) {
	for _, size := range []struct{ equations, entries, cells int }{{1000, 130, 4000}, {3000, 130, 12000}, {7000, 1, 1 << 30}} {
		b.Run(fmt.Sprint(size.equations), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(3, 4))
			equations, r := make([]Equation, size.equations), make([]*big.Rat, size.equations)
			for i := range equations {
				equations[i].Left, r[i] = Vector{}, big.NewRat(1, 1e15)
				for range size.entries {
					equations[i].Left[yCell(rng.IntN(size.cells))] = big.NewRat(1+rng.Int64N(1e16), 1e15)
				}
			}
			for b.Loop() {
				if !solvable(b.Context(), equations, r, one, 53) {
					b.Fatal("not proved")
				}
			}
		})
	}
}

func BenchmarkBox(b *testing.B) {
	const n = 250
	rng := rand.New(rand.NewPCG(5, 6))
	centre, radius := Vector{}, Vector{}
	for i := range n {
		for j := range i + 1 {
			centre[Cell{0, j, i}], radius[Cell{0, j, i}] = big.NewRat(1+rng.Int64N(1e16), 1e16), power(-60)
		}
	}
	for b.Loop() {
		if !InCone(b.Context(), Standard, 0, Block{Cone: PSD, Size: n}, centre, radius, big.NewRat(n, 1), 53) {
			b.Fatal("not proved")
		}
	}
}
