package arith

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

func TestEachFieldInvertsToItsPrecision(t *testing.T) {
	kernel.EachPath(func(string) {
		checkField(t, Floats())
		checkField(t, DoubleDoubles())
		checkField(t, Wides[Wide4](248))
	})
	checkField(t, Wides[Wide8](300))
	checkField(t, Wides[Wide28](848))
	checkField(t, Bigs(200))
}

// randomBig returns a number with long runs of equal bits, which stress carries.
func randomBig(rng *rand.Rand, bits uint, spread int) *big.Float {
	whole := new(big.Int)
	for range bits/32 + 1 {
		whole.Lsh(whole, 32).Or(whole, big.NewInt([]int64{0, 1<<32 - 1, rng.Int64N(1 << 32)}[rng.IntN(3)]))
	}
	x := new(big.Float).SetPrec(bits).SetInt(whole)
	if x.SetMantExp(x, rng.IntN(spread)-spread/2-x.MantExp(nil)); rng.IntN(2) == 0 {
		x.Neg(x)
	}
	return x
}

func near(got, want, size *big.Float, bits uint) bool {
	off := new(big.Float).SetPrec(64).Sub(got, want)
	return off.Sign() == 0 || size.Sign() != 0 && off.MantExp(nil) <= size.MantExp(nil)-int(bits)
}

func TestWideScalarsAgainstBigFloat(t *testing.T) {
	checkScalars(t, Wides[Wide4](107), 2000)
	checkScalars(t, Wides[Wide4](248), 2000)
	checkScalars(t, Wides[Wide8](424), 500)
	checkScalars(t, Wides[Wide130](MaxBits+16), 20)
}

func checkScalars[T any](t *testing.T, f Field[T], count int) {
	rng, exact := rand.New(rand.NewPCG(2, 2)), Bigs(3*f.Bits())
	for k := range count {
		a, b := randomBig(rng, f.Bits(), []int{2, 200, 900}[k%3]), randomBig(rng, f.Bits(), 2)
		x, y, size := f.FromBig(a), f.FromBig(b), new(big.Float).Abs(a)
		check := func(what string, got T, want, size *big.Float) {
			if !near(f.Big(got), value(want), value(size), f.Bits()) {
				t.Fatalf("%d bits: %s of %s and %s is %s", f.Bits(), what, a.Text('p', 0), b.Text('p', 0), f.Big(got).Text('p', 0))
			}
		}
		both, product := exact.Add(size, new(big.Float).Abs(b)), exact.Mul(a, b)
		check("a conversion", f.FromNumber(f.Number(x)), a, nil)
		check("the sum", f.Add(x, y), exact.Add(a, b), both)
		check("the difference", f.Sub(x, y), exact.Sub(a, b), both)
		check("the product", f.Mul(x, y), product, product)
		check("the quotient", f.Div(x, y), exact.Div(a, b), exact.Div(a, b))
		check("the root", f.Sqrt(f.FromBig(size)), exact.Sqrt(size), exact.Sqrt(size))
		check("a cancelling dot product", f.Dot([]T{x, y, x}, []T{y, Neg(f, x), y}), product, exact.Add(product, product))
		if !near(doubles{}.Big(f.Double(x)), a, a, 103) || !near(big.NewFloat(f.Float(x)), a, a, 51) {
			t.Fatalf("%d bits: %v narrows to %v", f.Bits(), a, f.Double(x))
		}
	}
}

func TestProductsOfGradedMatrices(t *testing.T) {
	kernel.EachPath(func(string) {
		for _, shape := range [][3]int{{5, 5, 5}, {13, 25, 30}, {9, 7, 600}, {3, 40, 4}, {6, 101, 9}} {
			checkProduct(t, Floats(), shape[0], shape[1], shape[2])
			checkProduct(t, DoubleDoubles(), shape[0], shape[1], shape[2])
			checkProduct(t, Wides[Wide4](184), shape[0], shape[1], shape[2])
		}
	})
}

// checkProduct scales the rows, the columns and the terms of a product by very different powers of two.
func checkProduct[T any](t *testing.T, f Field[T], m, n, k int) {
	rng, exact := rand.New(rand.NewPCG(3, uint64(k))), Bigs(3*f.Bits())
	grade := func(i int) int { return i*i*37%200 - 100 }
	fill := func(rows, sign int) (Matrix[T], Matrix[*big.Float]) {
		a, same := NewMatrix[T](rows, k), NewMatrix[*big.Float](rows, k)
		for at := range a.Data {
			if x := randomBig(rng, f.Bits(), 4); at/k != 2 && at%k != 2+sign {
				a.Data[at] = f.FromBig(x.SetMantExp(x, grade(at/k)+sign*grade(at%k)))
				same.Data[at] = f.Big(a.Data[at])
			}
		}
		return a, same
	}
	a, exactA := fill(m, 1)
	b, exactB := fill(n, -1)
	p := dense.Product{TransB: true, Negate: k%2 == 0, UpperOnly: m%2 == 1}
	c, want := NewMatrix[T](m, n), NewMatrix[*big.Float](m, n)
	f.Product(p, c, a, b)
	exact.Product(p, want, exactA, exactB)
	for at, v := range c.Data {
		if !near(f.Big(v), value(want.Data[at]), big.NewFloat(math.Ldexp(float64(k), grade(at/n)+grade(at%n))), f.Bits()-4) {
			t.Fatalf("%d bits, %d×%d×%d: entry %d is %v, not %v", f.Bits(), m, n, k, at, f.Big(v), want.Data[at])
		}
	}
}

func TestFactorisationsGiveUp(t *testing.T) {
	checkGivesUp(t, Floats())
	checkGivesUp(t, DoubleDoubles())
	checkGivesUp(t, Wides[Wide4](212))
	checkGivesUp(t, Bigs(212))
}

func checkGivesUp[T any](t *testing.T, f Field[T]) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	limited, a, c := Until(ctx, f), NewMatrix[T](60, 60), NewMatrix[T](60, 60)
	for i := range a.Rows {
		a.Row(i)[i] = f.FromFloat(1)
	}
	if !limited.Cholesky(a, nil) {
		t.Errorf("%d bits: gave up early", f.Bits())
	}
	cancel()
	if limited.Product(dense.Product{}, c, a, a); Norm(f, c.Data) != 0 || limited.Cholesky(a, nil) {
		t.Errorf("%d bits: went on after the end", f.Bits())
	}
}

func BenchmarkMatrices(b *testing.B) {
	benchmarkField(b, DoubleDoubles())
	benchmarkField(b, Wides[Wide4](212))
	benchmarkField(b, Wides[Wide8](424))
}

func benchmarkField[T any](b *testing.B, f Field[T]) {
	for _, n := range []int{50, 250} {
		rng := rand.New(rand.NewPCG(1, 1))
		a, c, r := NewMatrix[T](n, n), NewMatrix[T](n, n), NewMatrix[T](n, n)
		for k := range a.Data {
			a.Data[k] = f.Div(f.FromFloat(rng.NormFloat64()), f.FromFloat(3))
		}
		run := func(name string, count int, body func()) {
			b.Run(fmt.Sprintf("%s/%dbits/%d", name, f.Bits(), n), func(b *testing.B) {
				for b.Loop() {
					body()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/term")
			})
		}
		run("dot", n*n, func() { f.Dot(a.Data, a.Data) })
		run("axpy", n*n, func() { f.Axpy(a.Data[0], a.Data, r.Data) })
		run("product", n*n*n, func() { f.Product(dense.Product{TransA: true}, c, a, a) })
		run("cholesky", n*n*n/6, func() { copy(r.Data, c.Data); f.Cholesky(r, nil) })
	}
}

func checkField[T any](t *testing.T, f Field[T]) {
	const n = 37
	rng := rand.New(rand.NewPCG(1, 1))
	b, a := NewMatrix[T](3*n, n), NewMatrix[T](n, n)
	for k := range b.Data {
		b.Data[k] = f.FromFloat(rng.NormFloat64())
	}
	f.Product(dense.Product{TransA: true}, a, b, b)
	r := Square(n, slices.Clone(a.Data))
	if !f.Cholesky(r, nil) {
		t.Fatalf("%d bits: refused a definite matrix", f.Bits())
	}
	checkIdentity := func(what string, m Matrix[T]) {
		for i := range n {
			m.Row(i)[i] = f.Sub(m.Row(i)[i], f.FromFloat(1))
		}
		if off := Norm(f, m.Data); !(off < math.Ldexp(500, -int(f.Bits()))) {
			t.Errorf("%d bits: %s is %g from the identity", f.Bits(), what, off)
		}
	}
	inverse, product := NewMatrix[T](n, n), NewMatrix[T](n, n)
	f.Inverse(inverse, r, product)
	f.Product(dense.Product{}, product, a, inverse)
	checkIdentity("A·A⁻¹", product)

	copy(product.Data, a.Data)
	for i := range n {
		SolveVectorTransposed(f, r, product.Row(i))
		SolveVector(f, r, product.Row(i))
	}
	checkIdentity("A solved by rows", product)

	f.SolveTransposed(r, a)
	f.Transpose(product, a)
	f.SolveTransposed(r, product)
	f.Symmetrize(product)
	checkIdentity("R⁻ᵀAR⁻¹", product)
}

func TestTinyProductsAgreeWithPackedOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for variant := range 32 {
		p := dense.Product{TransA: variant&1 != 0, Negate: variant&2 != 0, Add: variant&4 != 0, UpperOnly: variant&8 != 0}
		a, b, c := NewMatrix[float64](6, 6), NewMatrix[float64](6, 4), NewMatrix[float64](6, 4)
		for _, v := range [][]float64{a.Data, b.Data, c.Data} {
			for k := range v {
				v[k] = float64(rng.IntN(9))
			}
		}
		for i := 0; i < a.Rows && variant&16 != 0; i++ {
			clear(a.Row(i)[i+1:])
			p.ShapeA = []dense.Shape{dense.Lower, dense.Upper}[variant&1]
		}
		want := view(c).Clone()
		p.Do(want, view(a), view(b))
		if Floats().Product(p, c, a, b); !slices.Equal(c.Data, want.Data) {
			t.Errorf("%+v gives %v, not %v", p, c.Data, want.Data)
		}
	}
}
