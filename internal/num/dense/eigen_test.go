package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// withSpectrum returns a random symmetric matrix with the eigenvalues value(i).
func withSpectrum(rng *rand.Rand, n int, value func(i int) float64) Matrix {
	q, scaled, a := New(n, n), New(n, n), New(n, n)
	Eigen(make([]float64, n), q, padded(rng, n, n))
	for i := range n {
		for j, v := range q.Row(i) {
			scaled.Set(i, j, value(i)*v)
		}
	}
	Product{TransA: true}.Do(a, q, scaled)
	return a
}

func hardMatrices(rng *rand.Rand, n int) map[string]Matrix {
	fill := func(entry func(i, j int) float64) Matrix {
		a := padded(rng, n, n)
		for i := range n {
			for j := range n {
				if a.Set(i, j, math.NaN()); j >= i {
					a.Set(i, j, entry(i, j))
				}
			}
		}
		return a
	}
	band := func(diagonal, beside func(i int) float64) Matrix {
		return fill(func(i, j int) float64 { return []float64{diagonal(i), beside(i), 0}[min(j-i, 2)] })
	}
	constant := func(v float64) func(int) float64 { return func(int) float64 { return v } }
	return map[string]Matrix{
		"random":    fill(func(int, int) float64 { return rng.NormFloat64() }),
		"zero":      fill(func(int, int) float64 { return 0 }),
		"ones":      fill(func(int, int) float64 { return 1 }),
		"huge":      fill(func(int, int) float64 { return 1e305 * rng.NormFloat64() }),
		"tiny":      fill(func(int, int) float64 { return 1e-305 * rng.NormFloat64() }),
		"graded":    fill(func(i, j int) float64 { return math.Ldexp(rng.NormFloat64(), -4*(i+j)) }),
		"wild":      fill(func(int, int) float64 { return math.Ldexp(rng.NormFloat64(), -rng.IntN(900)) }),
		"diagonal":  band(func(i int) float64 { return float64(i % 3) }, constant(0)),
		"laplacian": band(constant(2), constant(-1)),
		"glued": band(func(i int) float64 { return math.Abs(float64(i%21 - 10)) },
			func(i int) float64 { return math.Pow(1e-9, float64(i%21/20)) }),
		"clusters":  withSpectrum(rng, n, func(i int) float64 { return float64(i%3) + 1e-14*float64(i) }),
		"geometric": withSpectrum(rng, n, func(i int) float64 { return math.Pow(-0.7, float64(i)) }),
	}
}

// checkEigenpairs fails unless the rows of vectors are orthonormal eigenvectors for values.
func checkEigenpairs(t *testing.T, name string, a Matrix, norm float64, values []float64, vectors Matrix) {
	t.Helper()
	n, m := a.Rows, vectors.Rows
	full, image, gram := a.Clone(), New(m, n), New(m, m)
	full.MirrorUpper()
	Mul(image, vectors, full)
	Product{TransB: true}.Do(gram, vectors, vectors)
	tolerance := 4e-16 * float64(n+20)
	for i := range m {
		gram.Row(i)[i]--
		for j := range n {
			if r := image.At(i, j) - values[i]*vectors.At(i, j); !(math.Abs(r) <= tolerance*norm) {
				t.Fatalf("%s, n=%d: residual %g against norm %g", name, n, r, norm)
			}
			if j < m && !(math.Abs(gram.At(i, j)) <= tolerance) {
				t.Fatalf("%s, n=%d: orthogonality is off by %g", name, n, gram.At(i, j))
			}
		}
	}
}

func checkEigen(t *testing.T, rng *rand.Rand, name string, a Matrix) {
	n := a.Rows
	values, alone, vectors := make([]float64, n), make([]float64, n), padded(rng, n, n)
	if !Eigen(values, vectors, a) || !Eigenvalues(alone, a) || !slices.IsSorted(values) {
		t.Fatalf("%s, n=%d: failed or unsorted", name, n)
	}
	norm := max(-values[0], values[n-1])
	checkEigenpairs(t, name, a, norm, values, vectors)
	for i, v := range values {
		if !(math.Abs(v-alone[i]) <= 1e-13*norm) {
			t.Fatalf("%s, n=%d: eigenvalue %d is %g with vectors, %g without", name, n, i, v, alone[i])
		}
	}
	lo := rng.IntN(n)
	hi := lo + rng.IntN(n-lo+1)
	if !new(EigenSolver).Some(values, vectors, a, func([]float64) (int, int) { return lo, hi }) {
		t.Fatalf("%s, n=%d: failed on a part", name, n)
	}
	checkEigenpairs(t, name+" in part", a, norm, values[lo:hi], vectors.Slice(0, 0, hi-lo, n))
}

func TestEigenReconstructs(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 2, 3, 7, 8, 9, 16, 17, 33, 49, 50, 51, 65, 130} {
			for name, a := range hardMatrices(rng, n) {
				checkEigen(t, rng, name, a)
			}
		}
	})
}

func TestEigenOfLargeMatrices(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under an emulator")
	}
	rng := rand.New(rand.NewPCG(3, 4))
	for name, a := range hardMatrices(rng, 611) {
		checkEigen(t, rng, name, a)
	}
}

func TestEigenRefusesWhatIsNotFinite(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(-1), math.MaxFloat64} {
		a := View(2, 2, []float64{bad, bad, bad, bad})
		if Eigen(make([]float64, 2), New(2, 2), a) || Eigenvalues(make([]float64, 2), a) {
			t.Errorf("accepted %g", bad)
		}
	}
	if !Eigen(nil, Matrix{}, Matrix{}) || !Eigenvalues(nil, Matrix{}) {
		t.Error("refused the empty matrix")
	}
}

func BenchmarkEigen(b *testing.B) {
	benchmarkOrders(b, 14.0/3, func(a, c, work Matrix) { Eigen(work.Row(0), c, a) })
}

func BenchmarkEigenvalues(b *testing.B) {
	benchmarkOrders(b, 4.0/3, func(a, _, work Matrix) { Eigenvalues(work.Row(0), a) })
}
