package arith

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/dense"
)

func TestEachFieldInvertsToItsPrecision(t *testing.T) {
	checkField(t, Floats())
	checkField(t, DoubleDoubles())
	checkField(t, Bigs(200))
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
