package interval

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// onEachPath runs a seeded test on every set of kernels that this CPU has.
func onEachPath(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	kernel.EachPath(func(name string) {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(13, 14))) })
	})
}

// randomMatrix has normal entries times 2^exp, and radii up to spread times that.
func randomMatrix(rng *rand.Rand, rows, cols, exp int, spread float64) *Matrix {
	m := NewMatrix(rows, cols)
	for k := range m.mid {
		m.store(k, math.Ldexp(rng.NormFloat64(), exp), math.Ldexp(spread*rng.Float64(), exp))
	}
	return m
}

// exactMatrix is the oracle's matrix.
type exactMatrix [][]*big.Rat

func makeExact(rows, cols int, entry func(i, j int) *big.Rat) exactMatrix {
	a := make(exactMatrix, rows)
	for i := range a {
		for j := range cols {
			a[i] = append(a[i], entry(i, j))
		}
	}
	return a
}

// vertex returns a random extreme member of m.
func vertex(rng *rand.Rand, m *Matrix) exactMatrix {
	return makeExact(m.rows, m.cols, func(i, j int) *big.Rat {
		mid, rad := m.MidRad(i, j)
		return new(big.Rat).Add(rat(mid), rat(math.Copysign(rad, rng.NormFloat64())))
	})
}

func (a exactMatrix) transposed() exactMatrix {
	return makeExact(len(a[0]), len(a), func(i, j int) *big.Rat { return a[j][i] })
}

func (a exactMatrix) times(b exactMatrix) exactMatrix {
	return makeExact(len(a), len(b[0]), func(i, j int) *big.Rat {
		sum := new(big.Rat)
		for k := range b {
			sum.Add(sum, new(big.Rat).Mul(a[i][k], b[k][j]))
		}
		return sum
	})
}

// checkMember compares with the stored midpoints and radii, which At would widen.
func checkMember(t *testing.T, what string, m *Matrix, want func(i, j int) *big.Rat) {
	t.Helper()
	for i := range m.rows {
		for j := range m.cols {
			mid, rad := m.MidRad(i, j)
			miss := new(big.Rat).Sub(want(i, j), rat(mid))
			if miss.Abs(miss).Cmp(rat(rad)) > 0 {
				t.Fatalf("%s: entry (%d, %d) = %x ± %x misses", what, i, j, mid, rad)
			}
		}
	}
}

func column(m *Matrix) Vector { return makeVector(m.rows, func(i int) Interval { return m.At(i, 0) }) }

func must[T *Matrix | Vector | Interval](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func TestMatrixArithmeticContainsExactResults(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		shapes := [][3]int{{1, 1, 1}, {3, 2, 4}, {9, 3, 25}, {2, 270, 2}}
		for trial := range 36 {
			size, spreads := shapes[trial%4], []float64{0, 1e-16, 0.5}
			exp := []int{0, 0, 0, -535, 300}[trial%5]
			a := randomMatrix(rng, size[0], size[1], exp, spreads[trial/4%3])
			b := randomMatrix(rng, size[1], size[2], exp, spreads[trial/12])
			c := randomMatrix(rng, size[0], size[1], exp-3, spreads[trial/12])
			x, y, z := vertex(rng, a), vertex(rng, b), vertex(rng, c)
			xy, s := x.times(y), b.At(0, 0)
			checkMember(t, "Mul", must(a.Mul(b)), func(i, j int) *big.Rat { return xy[i][j] })
			checkMember(t, "Add", must(a.Add(c)), func(i, j int) *big.Rat { return new(big.Rat).Add(x[i][j], z[i][j]) })
			checkMember(t, "Sub", must(a.Sub(c)), func(i, j int) *big.Rat { return new(big.Rat).Sub(x[i][j], z[i][j]) })
			checkMember(t, "Scale", a.Scale(s), func(i, j int) *big.Rat { return new(big.Rat).Mul(x[i][j], y[0][0]) })
			checkMember(t, "T", a.T(), func(i, j int) *big.Rat { return x[j][i] })
			for i, got := range must(a.MulVec(column(b))) {
				if !holds(got, xy[i][0]) {
					t.Fatalf("MulVec: entry %d = %v misses", i, got)
				}
			}
			if got := must(column(a.T()).Dot(column(b))); !holds(got, xy[0][0]) {
				t.Fatalf("Dot: %v misses", got)
			}
		}
	})
}

func TestEndsToMidRadRoundsOutward(t *testing.T) {
	m := &Matrix{1, 3, []float64{-1e-30, -1, 0}, []float64{1, 1e-30, 5e-324}}
	ends := [][]float64{absolute(m.mid), absolute(m.rad)}
	endsToMidRad(m.mid, m.rad)
	checkMember(t, "lower", m, func(_, j int) *big.Rat { return rat(-ends[0][j]) })
	checkMember(t, "upper", m, func(_, j int) *big.Rat { return rat(ends[1][j]) })
}

func TestProductIsNarrowOrUnbounded(t *testing.T) {
	onEachPath(t, func(t *testing.T, rng *rand.Rand) {
		a := randomMatrix(rng, 130, 130, 0, 0)
		if r := largest(must(a.Mul(a)).rad); r > 1e-12 {
			t.Errorf("radius %g", r)
		}
		for _, bad := range []float64{math.NaN(), inf, -inf, 1e200} {
			a.SetMidRad(5, 5, bad, 0)
			if got := must(a.Mul(a)).At(5, 5); !got.IsEntire() {
				t.Errorf("square of %v gave %v", bad, got)
			}
		}
	})
}

func TestNormBounds(t *testing.T) {
	for _, exp := range []int{0, 900, -900} {
		scale := math.Ldexp(1, exp)
		m := must(MatrixFromMidRad(mat.NewDense(2, 2, []float64{1, -1, 0, 4}), mat.NewDense(2, 2, []float64{0, 1, -2, 0}))).Scale(Point(scale))
		got := [...]float64{m.Norm1Bound(), m.NormInfBound(), m.FrobeniusBound(), m.Norm2Bound(), Vector{Point(3), New(-4, 0)}.Scale(Point(scale)).NormBound()}
		if want := [...]float64{6 * scale, 6 * scale, 5 * scale, 5 * scale, 5 * scale}; got != want {
			t.Errorf("got %v, want %v", got, want)
		}
		m.SetMidRad(0, 1, 0, math.NaN())
		if min(m.Norm1Bound(), m.NormInfBound(), m.FrobeniusBound(), m.Norm2Bound()) != inf {
			t.Error("finite norm with a NaN")
		}
	}
	row := MatrixFrom(mat.NewDense(1, 2, []float64{1, 1e-30}))
	if row.Norm1Bound() != 1 || row.NormInfBound() <= 1 || row.Norm2Bound() <= 1 {
		t.Error("a small term was lost")
	}
}

func TestSymmetricNormCountsRoundedAwayTerms(t *testing.T) {
	const n = 100
	a, x, y := dense.New(n, n), make([]float64, n), make([]float64, n)
	fill(a.Row(0), 0x1p-54)
	a.Set(0, 0, -1)
	fill(x, 1)
	if absProduct(y, a, x); y[0]-1 < (n-1)*0x1p-54 || y[1] < 0x1p-54 {
		t.Errorf("row sums %v", y[:2])
	}
	fill(a.Row(0), 1)
	a.Set(0, 0, 0)
	if got, want := symmetricNorm(a, 0, x, y), math.Sqrt(n-1); got < want || got > 1.02*want {
		t.Errorf("norm of a star: got %v, want %v", got, want)
	}
}

func TestGonumTypes(t *testing.T) {
	for _, a := range []mat.Matrix{
		mat.NewSymDense(2, []float64{1, 2, 99, 3}), mat.NewTriDense(2, mat.Lower, []float64{1, 99, 2, 3}),
		mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}).Slice(0, 2, 1, 3).T(), mat.NewVecDense(2, []float64{1, 2}).T(), &mat.Dense{},
	} {
		if m := MatrixFrom(a); !mat.Equal(m.Mid(), a) || m.rad != nil || m.Rad().IsEmpty() != (m.rows == 0) {
			t.Errorf("%T became %v", a, m.mid)
		}
	}
	v := must(VectorFrom(mat.NewVecDense(1, []float64{5})).Sub(Vector{New(1, 3)}))
	if v.Mid().AtVec(0) != 3 || v.Rad().AtVec(0) != 1 {
		t.Error(v)
	}
}

func TestMismatchedSizes(t *testing.T) {
	wide, tall, v := NewMatrix(2, 3), NewMatrix(3, 2), make(Vector, 3)
	var errs [7]error
	_, errs[0] = wide.Add(tall)
	_, errs[1] = wide.Mul(wide)
	_, errs[2] = tall.MulVec(v)
	_, errs[3] = v.Sub(nil)
	_, errs[4] = Solve(tall, v)
	_, errs[5] = Solve(wide, v)
	_, errs[6] = MatrixFromMidRad(wide.Mid(), tall.Mid())
	for i, err := range errs {
		if !errors.Is(err, ErrShape) {
			t.Errorf("case %d: %v", i, err)
		}
	}
	if got := must(NewMatrix(2, 0).Mul(NewMatrix(0, 2))).At(1, 1); got != Point(0) {
		t.Errorf("empty sum = %v", got)
	}
}

// BenchmarkMul1000 alternates enclosing products with plain ones, into new and
// into reused storage, and reports the ratios of the median times.
func BenchmarkMul1000(b *testing.B) {
	const n = 1000
	a, reused := randomMatrix(rand.New(rand.NewPCG(1, 1)), n, n, 0, 0), dense.New(n, n)
	products := [...]func(){
		func() { must(a.Mul(a)) },
		func() { dense.Mul(dense.New(n, n), a.view(a.mid), a.view(a.mid)) },
		func() { dense.Mul(reused, a.view(a.mid), a.view(a.mid)) },
	}
	var seconds [len(products)][]float64
	for b.Loop() {
		for i, product := range products {
			start := b.Elapsed()
			product()
			seconds[i] = append(seconds[i], (b.Elapsed() - start).Seconds())
		}
	}
	median := func(i int) float64 { return slices.Sorted(slices.Values(seconds[i]))[b.N/2] }
	b.ReportMetric(1e3*median(0), "ms/enclosing")
	b.ReportMetric(median(0)/median(1), "plain-new")
	b.ReportMetric(median(0)/median(2), "plain-reused")
}
