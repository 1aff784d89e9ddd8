package dense

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/kernel"
)

// padded returns a random matrix whose rows are separated by NaNs.
func padded(rng *rand.Rand, rows, cols int) Matrix {
	m := Matrix{rows, cols, cols + 3, make([]float64, rows*(cols+3))}
	for k := range m.Data {
		m.Data[k] = math.NaN()
		if k%m.Stride < cols {
			m.Data[k] = rng.NormFloat64()
		}
	}
	return m
}

func asGonum(m Matrix) *mat.Dense { return mat.NewDense(m.Rows, m.Cols, m.Clone().Data) }

func onEachPath(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	kernel.EachPath(func(name string) {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	})
}

// randomFactor returns an argument that is a rows×cols factor of the given shape.
func randomFactor(rng *rand.Rand, rows, cols int, transposed bool, shape Shape) (Matrix, strided) {
	m := padded(rng, rows, cols)
	if transposed {
		m = padded(rng, cols, rows)
	}
	f := factor(m, transposed)
	for i := range rows {
		for j := range cols {
			if shape == Upper && i > j || shape == Lower && i < j {
				f.from(i, j)[0] = 0
			}
		}
	}
	return m, f
}

func randomProduct(rng *rand.Rand) Product {
	flip := func() bool { return rng.IntN(2) == 0 }
	shape := func() Shape { return []Shape{Full, Full, Upper, Lower}[rng.IntN(4)] }
	return Product{TransA: flip(), TransB: flip(), Negate: flip(), Add: flip(), UpperOnly: flip(), ShapeA: shape(), ShapeB: shape()}
}

func TestProductMatchesDefinition(t *testing.T) {
	sizes := []int{1, 3, 7, 8, 9, 23, 25, 63, 65, 129, 257, 290}
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for range 120 {
			p := randomProduct(rng)
			m, n, k := sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))]
			a, left := randomFactor(rng, m, k, p.TransA, p.ShapeA)
			b, right := randomFactor(rng, k, n, p.TransB, p.ShapeB)
			c := padded(rng, m, n)
			before := c.Clone()
			p.Do(c, a, b)
			for i := range m {
				for j := range n {
					want := 0.0
					for q := range k {
						want += left.from(i, q)[0] * right.from(q, j)[0]
					}
					if p.Negate {
						want = -want
					}
					if p.Add {
						want += before.At(i, j)
					}
					if p.UpperOnly && i > j {
						want = before.At(i, j)
					}
					if !(math.Abs(c.At(i, j)-want) < 1e-11) {
						t.Fatalf("%+v %dx%dx%d: entry (%d,%d) is %g, want %g", p, m, n, k, i, j, c.At(i, j), want)
					}
				}
				if !math.IsNaN(c.Data[i*c.Stride+n]) {
					t.Fatalf("%+v wrote past row %d", p, i)
				}
			}
		}
	})
}

func TestDirectedProductsEncloseTheExactOne(t *testing.T) {
	exact := func(x float64) *big.Float { return new(big.Float).SetPrec(4400).SetFloat64(x) }
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 48 {
			p := randomProduct(rng)
			m, n, k := 1+rng.IntN(18), 1+rng.IntN(28), []int{1, 2, 30, 270}[trial%4]
			a, left := randomFactor(rng, m, k, p.TransA, p.ShapeA)
			b, right := randomFactor(rng, k, n, p.TransB, p.ShapeB)
			start := padded(rng, m, n)
			scale := []float64{1, 1, 0x1p-535, 0x1p-560, 0x1p511}[trial%5] // underflow and overflow too
			for _, f := range []Matrix{a, b, start, start} {
				for q := range f.Data {
					f.Data[q] *= scale
				}
			}
			lower, upper := start.Clone(), start.Clone()
			p.Rounding = kernel.Down
			p.Do(lower, a, b)
			p.Rounding = kernel.Up
			p.Do(upper, a, b)
			for i := range m {
				for j := range n {
					lo, hi := lower.At(i, j), upper.At(i, j)
					if p.UpperOnly && i > j || scale > 1 && (math.IsNaN(lo) || math.IsNaN(hi)) {
						continue
					}
					want := exact(0)
					for q := range k {
						term := exact(left.from(i, q)[0])
						want.Add(want, term.Mul(term, exact(right.from(q, j)[0])))
					}
					if p.Negate {
						want.Neg(want)
					}
					if p.Add {
						want.Add(want, exact(start.At(i, j)))
					}
					if exact(lo).Cmp(want) > 0 || exact(hi).Cmp(want) < 0 || scale == 1 && hi-lo > 1e-11 {
						t.Fatalf("%+v k=%d scale=%g: [%g, %g] against %g", p, k, scale, lo, hi, want)
					}
				}
			}
		}
	})
}

func randomDefinite(rng *rand.Rand, n int) Matrix {
	a := padded(rng, n, n)
	Gram(a, padded(rng, 2*n+3, n))
	a.MirrorUpper()
	return a
}

func TestCholeskySolveAndInverse(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 2, 7, 24, 25, 49, 63, 65, 97, 193, 401} {
			r := randomDefinite(rng, n)
			a := asGonum(r)
			for i := range n {
				for j := range i {
					r.Set(i, j, math.NaN())
				}
			}
			if !Cholesky(r) {
				t.Fatalf("n=%d: refused a definite matrix", n)
			}
			inverse, identity := padded(rng, n, n), New(n, n)
			Inverse(inverse, r, padded(rng, n, n))
			for i := range n {
				identity.Set(i, i, 1)
			}
			var product mat.Dense
			if product.Mul(a, asGonum(inverse)); !mat.EqualApprox(&product, asGonum(identity), 1e-10) {
				t.Errorf("n=%d: A·A⁻¹ is not I", n)
			}
			want, x := padded(rng, 1, n).Row(0), make([]float64, n)
			MulVector(x, View(n, n, a.RawMatrix().Data), want)
			SolveVectorTransposed(r, x)
			SolveVector(r, x)
			if !mat.EqualApprox(mat.NewVecDense(n, x), mat.NewVecDense(n, want), 1e-10) {
				t.Errorf("n=%d: wrong solution", n)
			}
		}
	})
}

func TestCholeskyOnSingularMatrices(t *testing.T) {
	const n, rank = 70, 40
	rng := rand.New(rand.NewPCG(3, 4))
	a, floor := New(n, n), make([]float64, n)
	Gram(a, padded(rng, rank, n))
	for i := range floor {
		floor[i] = 1e-9 * a.At(i, i)
	}
	indefinite := a.Clone()
	indefinite.Set(n-1, n-1, 0)
	if Cholesky(indefinite) {
		t.Error("factored an indefinite matrix")
	}
	if !CholeskySkipping(a, floor) {
		t.Fatal("refused a semidefinite matrix")
	}
	for i := range n {
		if skipped := a.At(i, i) == SkippedPivot; skipped != (i >= rank) {
			t.Errorf("row %d: skipped = %v", i, skipped)
		}
	}
}

func TestSymmetrize(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 5, 31, 33, 230} {
			m := padded(rng, n, n)
			var want mat.Dense
			want.Add(asGonum(m), asGonum(m).T())
			want.Scale(0.5, &want)
			if m.Symmetrize(); !mat.Equal(asGonum(m), &want) {
				t.Errorf("n=%d: not the symmetric part", n)
			}
		}
	})
}

func benchmarkOrders(b *testing.B, flopsPerCube float64, run func(a, c, work Matrix)) {
	for _, n := range []int{100, 400, 1000, 2000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, c, work := randomDefinite(rand.New(rand.NewPCG(1, 1)), n).Clone(), New(n, n), New(n, n)
			for b.Loop() {
				run(a, c, work)
			}
			b.ReportMetric(flopsPerCube*float64(n*n*n)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}

func BenchmarkMul(b *testing.B) {
	benchmarkOrders(b, 2, func(a, c, _ Matrix) { Mul(c, a, a) })
}

func BenchmarkCholesky(b *testing.B) {
	benchmarkOrders(b, 1.0/3, func(a, c, _ Matrix) {
		c.Copy(a)
		Cholesky(c)
	})
}

func BenchmarkInverse(b *testing.B) {
	benchmarkOrders(b, 2.0/3, func(a, c, work Matrix) { Inverse(c, a, work) })
}
