package frontal

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
)

// laplacian returns that of a random connected graph, with the signs of some vertices
// flipped. Its least eigenvalue is exactly 0, and its entries are not binary64 numbers.
func laplacian(seed uint64, n, degree int) (entries []sdp.Entry) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for i := 1; i < n; i++ {
		for range degree {
			j, weight := rng.IntN(i), sdp.Fraction(1+rng.Int64N(99), 70)
			link := weight.Mul(sdp.Float(float64(2*((i+j)%2) - 1)))
			entries = append(entries, sdp.Entry{Row: i, Col: i, Value: weight}, sdp.Entry{Row: j, Col: j, Value: weight}, sdp.Entry{Row: j, Col: i, Value: link})
		}
	}
	return sdp.Canonical(entries)
}

func analyze(t *testing.T, n int, entries []sdp.Entry) *Pattern {
	t.Helper()
	p, err := Analyze(t.Context(), n, entries)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEdgeOfDefiniteness(t *testing.T) {
	for seed, n := range []int{2, 3, 9, 25, 49, 130, 260} {
		entries := laplacian(uint64(seed), n, 1+seed%3)
		p := analyze(t, n, entries)
		kernel.EachPath(func(path string) {
			for depth, want := range map[float64]bool{-1e-9: true, 0: false, 1e-30: false, 1e-16: false, 1e-9: false} {
				if p.Semidefinite(t.Context(), entries, sdp.Float(depth)) != want {
					t.Errorf("%s, order %d, depth %g: want %v", path, n, depth, want)
				}
			}
		})
		if p.Hopeless(t.Context(), entries, sdp.Float(1e-9)) || !p.Hopeless(t.Context(), entries, sdp.Float(1e-3)) || !p.Hopeless(t.Context(), entries, sdp.Float(1e3)) {
			t.Errorf("order %d: hope is misplaced", n)
		}
	}
}

// M is RᵀR as the kernels round it, for an R of low rank, and one unit more on its diagonal. The
// computed M − RᵀR is then a positive diagonal, though the rounding errors make M indefinite.
func TestRoundingErrorsCount(t *testing.T) {
	const n, rank = 40, 20
	rng, r, product := rand.New(rand.NewPCG(1, 1)), dense.New(n, n), dense.New(n, n)
	for i := range rank {
		for j := i; j < n; j++ {
			r.Set(i, j, rng.NormFloat64())
		}
	}
	dense.Gram(product, r)
	m, columns := matrix{make([]sparse.Row[float64], n), make([]float64, n)}, make([]int32, n)
	for i := range n {
		columns[i], m.rows[i] = int32(i), sparse.Row[float64]{Index: columns[i:], Values: product.Row(i)[i:]}
		product.Set(i, i, math.Nextafter(product.At(i, i), math.Inf(1)))
	}
	given := func(_ *elimination, factor, _ dense.Matrix, _ []int32) bool { factor.Copy(r); return true }
	if m.dominates(t.Context(), []sparse.Panel{{Rows: n, Columns: columns}}, given) {
		t.Error("it is proved definite")
	}
}

func TestScalesAndRadii(t *testing.T) {
	const n = 40
	base := laplacian(1, n, 2)
	p := analyze(t, n, base)
	for _, c := range []struct {
		shift, radius float64
		want          bool
	}{{1e-6, 0, true}, {-1e-6, 0, false}, {1e-6, 1e-9, true}, {1e-6, 1e-6, false}, {1, math.NaN(), false}} {
		entries := slices.Clone(base)
		for k, e := range entries {
			if e.Row == e.Col {
				e.Value = e.Value.Add(sdp.Float(c.shift))
			} else {
				e.Value = e.Value.Widen(sdp.Float(c.radius))
			}
			entries[k].Value = e.Value.Mul(sdp.Float(math.Ldexp(1, 20*(e.Row+e.Col-n))))
		}
		if p.Semidefinite(t.Context(), entries, sdp.Number{}) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func TestZeroRows(t *testing.T) {
	for link, want := range map[float64]bool{0: true, 1e-300: false} {
		entries := []sdp.Entry{{Value: sdp.Float(1)}, {Col: 2, Value: sdp.Float(link)}}
		if p := analyze(t, 3, entries); p.Semidefinite(t.Context(), entries, sdp.Number{}) != want || p.Semidefinite(t.Context(), entries, sdp.Float(1e-300)) {
			t.Errorf("link %g", link)
		}
	}
}

func TestNoPatternProvesAnIndefiniteMatrix(t *testing.T) {
	const n = 30
	entries, rng := laplacian(2, n, 2), rand.New(rand.NewPCG(3, 3))
	for trial := range 500 {
		p := analyze(t, n, entries)
		k := rng.IntN(len(p.panels))
		switch panel, at := &p.panels[k], rng.IntN(len(p.panels[k].Columns)); trial % 5 {
		case 0:
			panel.Columns = slices.Delete(panel.Columns, at, at+1)
		case 1:
			panel.Columns[at] = rng.Int32N(n+2) - 1
		case 2:
			p.panels = p.panels[:k]
		case 3:
			p.place[rng.IntN(n)] = rng.Int32N(n)
		default:
			p.panels[k] = sparse.Panel{Rows: rng.IntN(4), Columns: panel.Columns}
		}
		if p.Semidefinite(t.Context(), entries, sdp.Float(1e-6)) {
			t.Fatalf("trial %d", trial)
		}
	}
}

func TestLimits(t *testing.T) {
	entries := laplacian(1, 200, 3)
	if _, err := Analyze(limit.WithMemory(t.Context(), 1000), 200, entries); !errors.Is(err, limit.ErrMemory) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if cancel(); analyze(t, 200, entries).Semidefinite(ctx, entries, sdp.Float(-1)) {
		t.Error("a proof outlasts its context")
	}
}
