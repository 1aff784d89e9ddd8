package relax_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/sdp"
)

var checkers = map[string]func(context.Context, *qap.Instance, io.Reader) (qap.Bounds, error){"binary64": relax.Replay, "exact": exact.Replay}

func stored(t testing.TB, c *relax.Certificate) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := c.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// solved returns a certificate with a witness of each kind, where the restrictions allow that.
func solved(t testing.TB, q *qap.Instance) []byte {
	t.Helper()
	return stored(t, qaptest.Must(search.Solve(t.Context(), q, search.Options{Relaxation: qap.DNN, Tolerance: 1e-4})).Certificate)
}

func parsed(data []byte, q *qap.Instance) *record.File {
	f, _, err := record.Read(context.Background(), bytes.NewReader(data), q)
	return qaptest.Must(f, err)
}

func rewritten(t *testing.T, f *record.File, q *qap.Instance) io.Reader {
	var file bytes.Buffer
	if err := f.Write(&file, q); err != nil {
		t.Fatal(err)
	}
	return &file
}

func TestCheapBoundsEncloseTheOptimumAndReplayAnywhere(t *testing.T) {
	for _, c := range qaptest.Cases(100, 6) {
		optimum := qaptest.Optimum(c.Instance)
		kernel.EachPath(func(maker string) {
			certificate := relax.NewCertificate(c.Instance)
			for _, w := range []relax.Witness{relax.GilmoreLawler{}, relax.Eigenvalue{}} {
				if err := certificate.Add(t.Context(), w); err != nil {
					t.Fatalf("%s: %v", c.Name, err)
				}
			}
			if b := certificate.Bounds(); !qaptest.Encloses(b.Optimum, optimum) || !b.Optimum.Lower.Finite() {
				t.Fatalf("%s, %s: %v misses %v", c.Name, maker, b, optimum)
			}
			data := stored(t, certificate)
			kernel.EachPath(func(reader string) {
				for name, replay := range checkers {
					if _, err := replay(t.Context(), c.Instance, bytes.NewReader(data)); err != nil {
						t.Fatalf("%s, from %s to %s, %s: %v", c.Name, maker, reader, name, err)
					}
				}
			})
		})
	}
}

func TestCheapBoundsMatchTheLiterature(t *testing.T) {
	for name, want := range map[string][2]float64{"nug12": {493, 472}, "nug20": {2057, 2196}, "nug30": {4539, 5266}, "had12": {1536, 1573}} {
		c := relax.NewCertificate(qaptest.Read(t, qaptest.Library(t, name+".dat")))
		err := errors.Join(c.Add(t.Context(), relax.GilmoreLawler{}), c.Add(t.Context(), relax.Eigenvalue{}))
		glb, evb := c.Bounds().Relaxations[qap.GilmoreLawler], c.Bounds().Relaxations[qap.Eigenvalue]
		if err != nil || glb.Width() != 0 || glb.Lower.Float64() != want[0] || evb.Width() > 1e-9 || math.Ceil(evb.Lower.Float64()) != want[1] {
			t.Errorf("%s: glb %v, evb %v, want %v: %v", name, glb, evb, want, err)
		}
	}
}

func TestSolvedCertificatesReplayAnywhere(t *testing.T) {
	for _, c := range qaptest.Cases(24, 6) {
		data := solved(t, c.Instance)
		want := parsed(data, c.Instance).Claims
		kernel.EachPath(func(path string) {
			for name, replay := range checkers {
				got, err := replay(t.Context(), c.Instance, bytes.NewReader(data))
				if err != nil || got.Optimum.String() != want.Optimum.String() || !slices.Equal(got.Restrictions, c.Restrictions()) {
					t.Fatalf("%s, %s, %s: %v, %v", c.Name, path, name, got, err)
				}
			}
		})
	}
}

// The prover takes this many pairs in several strips. The exact checker does not.
func TestCheckersAgreeOnALargerInstance(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(6, 6)), 15, qaptest.Fixed-1-qaptest.Wide)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := qaptest.Must(search.Solve(ctx, q, search.Options{Relaxation: qap.DNN, Progress: func(search.Progress) { cancel() }}))
	f := parsed(stored(t, r.Certificate), q)
	for _, wanted := range []bool{true, false} {
		for name, replay := range checkers {
			if _, err := replay(t.Context(), q, rewritten(t, f, q)); (err == nil) != wanted {
				t.Errorf("%s, claiming %v: %v", name, f.Claims.Relaxations[qap.DNN], err)
			}
		}
		claim := f.Claims.Relaxations[qap.DNN]
		f.Claims.Relaxations[qap.DNN] = qap.Range{Lower: claim.Lower.Add(sdp.Fraction(1, 1e4)), Upper: claim.Upper}
	}
}

func dualOf(f *record.File) *relax.Dual {
	s := f.Witnesses[slices.IndexFunc(f.Witnesses, func(w record.Witness) bool { return w.Kind == record.Dual })]
	order := len(s.Multipliers)
	w := &relax.Dual{Factor: mat.NewDense(order, order, nil), Multipliers: mat.NewDense(order, len(s.Multipliers[0]), slices.Concat(s.Multipliers...))}
	for i, row := range s.Factor {
		copy(w.Factor.RawRowView(i)[i:], row)
	}
	return w
}

// The good witnesses mostly prove the optimum, so there is no slack to hide in.
func TestLyingFinder(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	rarely := func(x float64) func(float64) float64 {
		return func(v float64) float64 { return []float64{x, v}[min(1, random.IntN(30))] }
	}
	lies := []func(float64) float64{
		func(v float64) float64 { return v * (1 + 1e-12*random.NormFloat64()) },
		func(v float64) float64 { return v * (1 + 1e-3*random.NormFloat64()) },
		func(v float64) float64 { return v + random.NormFloat64() },
		func(v float64) float64 { return v * 0.999 },
		func(v float64) float64 { return v * 1e17 },
		func(v float64) float64 { return v * 1e100 },
		func(v float64) float64 { return v * 1e-300 },
		func(v float64) float64 { return -v },
		func(float64) float64 { return 0 },
		rarely(math.NaN()), rarely(math.Inf(1)), rarely(math.Inf(-1)), rarely(math.MaxFloat64), rarely(-0x1p800),
	}
	accepted := 0
	for _, c := range qaptest.Cases(16, 5) {
		good, optimum := parsed(solved(t, c.Instance), c.Instance), qaptest.Optimum(c.Instance)
		for k := range 3 * len(lies) {
			w := dualOf(good)
			for _, m := range [][]*mat.Dense{{w.Factor}, {w.Multipliers}, {w.Factor, w.Multipliers}}[k%3] {
				m.Apply(func(_, _ int, v float64) float64 { return lies[k/3](v) }, m)
			}
			certificate := relax.NewCertificate(c.Instance)
			if certificate.Add(t.Context(), w) == nil {
				accepted++
			}
			if b := certificate.Bounds(); !qaptest.Encloses(b.Optimum, optimum) {
				t.Fatalf("%s, lie %d: %v misses %v", c.Name, k, b, optimum)
			}
			if _, err := exact.Replay(t.Context(), c.Instance, bytes.NewReader(stored(t, certificate))); err != nil {
				t.Fatalf("%s, lie %d: %v", c.Name, k, err)
			}
		}
	}
	if accepted < 300 {
		t.Errorf("only %d witnesses gave a bound", accepted)
	}
}

func TestMalformedWitnesses(t *testing.T) {
	c, right := relax.NewCertificate(qaptest.Must(qap.Taillard(2))), mat.NewDense(4, 4, nil)
	for k, w := range []relax.Witness{
		nil, (*relax.Dual)(nil), &relax.Dual{}, &relax.Dual{Multipliers: &mat.Dense{}}, &relax.Dual{Multipliers: mat.NewDense(4, 3, nil)},
		&relax.Dual{Factor: mat.NewDense(5, 4, nil), Multipliers: right}, &relax.Dual{Factor: mat.NewDense(4, 3, nil), Multipliers: right},
	} {
		if c.Add(t.Context(), w) == nil {
			t.Errorf("witness %d is accepted", k)
		}
	}
}

func TestTamperedCertificatesAreRejected(t *testing.T) {
	q := qaptest.Must(qap.Taillard(5))
	data, one := solved(t, q), sdp.Float(1)
	nudge := func(name qap.Relaxation, lower, upper int64) func(*record.File) {
		return func(f *record.File) {
			r := f.Claims.Relaxations[name]
			f.Claims.Relaxations[name] = qap.Range{Lower: r.Lower.Add(sdp.Fraction(lower, 1e5)), Upper: r.Upper.Add(sdp.Fraction(upper, 1e5))}
		}
	}
	for what, tamper := range map[string]func(*record.File){
		"higher lower bound": func(f *record.File) { f.Claims.Optimum.Lower = f.Claims.Optimum.Lower.Add(one) },
		"lower upper bound":  func(f *record.File) { f.Claims.Optimum.Upper = f.Claims.Optimum.Upper.Sub(one) },
		"infeasibility": func(f *record.File) {
			f.Claims.Optimum = qap.Range{Lower: sdp.Float(math.Inf(1)), Upper: sdp.Float(math.Inf(1))}
		},
		"higher glb":        nudge(qap.GilmoreLawler, 1, 0),
		"lower glb":         nudge(qap.GilmoreLawler, 0, -1),
		"higher evb":        nudge(qap.Eigenvalue, 1, 0),
		"lower evb":         nudge(qap.Eigenvalue, 0, -1),
		"higher dnn":        nudge(qap.DNN, 1, 0),
		"lower dnn":         nudge(qap.DNN, 0, -1),
		"unknown claim":     func(f *record.File) { f.Claims.Relaxations["best"] = record.Everything() },
		"no witness":        func(f *record.File) { f.Witnesses = f.Witnesses[:2] },
		"witness twice":     func(f *record.File) { f.Witnesses = append(f.Witnesses, f.Witnesses[0]) },
		"no permutation":    func(f *record.File) { f.Claims.Permutation = nil },
		"other permutation": func(f *record.File) { slices.Reverse(f.Claims.Permutation) },
		"not a permutation": func(f *record.File) { f.Claims.Permutation[0] = f.Claims.Permutation[1] },
		"factor":            func(f *record.File) { f.Witnesses[2].Factor[0][f.Claims.Permutation[0]] += 50 },
		"multiplier":        func(f *record.File) { f.Witnesses[2].Multipliers[3][1] += 1e6 },
		"primal entry":      func(f *record.File) { f.Witnesses[3].Numerators[6]++ },
		"indefinite primal": func(f *record.File) { f.Witnesses[3].Denominator, f.Witnesses[3].Numerators = qaptest.Indefinite(q) },
		"restriction": func(f *record.File) {
			f.Claims.Restrictions = []qap.Restriction{{Location: f.Claims.Permutation[0], Forbid: true}}
		},
	} {
		f := parsed(data, q)
		tamper(f)
		for name, replay := range checkers {
			if b, err := replay(t.Context(), q, rewritten(t, f, q)); err == nil || b.Optimum.Lower.Finite() {
				t.Errorf("%s: the %s checker accepts it", what, name)
			}
		}
	}
	other := qaptest.Read(t, "../../testdata/qap/small.dat")
	restricted := qaptest.Must(q.Restrict(qap.Restriction{Forbid: true}))
	for name, replay := range checkers {
		for what, q := range map[string]*qap.Instance{"another instance": other, "lacks the restriction": restricted} {
			if _, err := replay(t.Context(), q, bytes.NewReader(data)); err == nil || !strings.Contains(err.Error(), what) {
				t.Errorf("%s: got %v, want %q", name, err, what)
			}
		}
		for length := 0; length < len(data); length += 1 + length/4 {
			if _, err := replay(t.Context(), q, bytes.NewReader(data[:length])); err == nil {
				t.Errorf("%s accepts the first %d bytes", name, length)
			}
		}
	}
}

// A bound that holds under a restriction must not survive its removal.
func TestRestrictionsCannotBeDropped(t *testing.T) {
	q := qaptest.Must(qap.Taillard(5))
	best := parsed(solved(t, q), q).Claims.Permutation
	f := parsed(solved(t, qaptest.Must(q.Restrict(qap.Restriction{Location: best[0], Forbid: true}))), q)
	empty := qaptest.Must(q.Restrict(qap.Restriction{}, qap.Restriction{Forbid: true}))
	infeasible := parsed(stored(t, relax.NewCertificate(empty)), q)
	for name, replay := range checkers {
		for _, f := range []*record.File{f, infeasible} {
			if b, err := replay(t.Context(), q, rewritten(t, f, q)); err != nil || len(b.Restrictions) == 0 {
				t.Errorf("%s: %v, %v", name, b, err)
			}
			bare := *f
			bare.Claims.Restrictions = nil
			if _, err := replay(t.Context(), q, rewritten(t, &bare, q)); err == nil {
				t.Errorf("%s accepts %v without the restrictions", name, f.Claims.Optimum)
			}
		}
	}
}

func TestCancelledReplay(t *testing.T) {
	q := qaptest.Must(qap.Taillard(5))
	data := solved(t, q)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, replay := range checkers {
		if _, err := replay(ctx, q, bytes.NewReader(data)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// FuzzReplay mutates the decompressed file. Whatever is accepted must be true.
func FuzzReplay(f *testing.F) {
	q := qaptest.Random(rand.New(rand.NewPCG(5, 5)), 3, qaptest.Decimal|qaptest.Linear|qaptest.AsymmetricA|qaptest.AsymmetricB)
	for _, q := range []*qap.Instance{q, qaptest.Must(q.Restrict(qap.Restriction{Forbid: true}))} {
		f.Add(qaptest.Unzip(solved(f, q)))
	}
	f.Fuzz(func(t *testing.T, plain []byte) {
		for name, replay := range checkers {
			b, err := replay(t.Context(), q, qaptest.Zip(plain))
			if err != nil {
				continue
			}
			if restricted := qaptest.Must(q.Restrict(b.Restrictions...)); restricted.Feasible() && !qaptest.Encloses(b.Optimum, qaptest.Optimum(restricted)) {
				t.Fatalf("%s accepts the false claim %v", name, b)
			}
		}
	})
}
