package search_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/sdp"
)

var (
	langeNames    = []qap.Relaxation{qap.VL, qap.ES, qap.ESC, qap.ML, qap.MLX, qap.MS, qap.IIMS}
	langeCheckers = []func(context.Context, *qap.Instance, io.Reader) (qap.Bounds, error){relax.Replay, exact.Replay}
)

func solveLange(t testing.TB, q *qap.Instance, name qap.Relaxation, s qap.Settings) *search.Result {
	t.Helper()
	r, err := search.Solve(t.Context(), q, search.Options{Relaxation: name, Settings: s, TabuSteps: 1})
	if err != nil || r.Relaxation != name {
		t.Fatalf("%s with %+v: %v, %+v", name, s, err, r)
	}
	return r
}

func storeLange(t testing.TB, r *search.Result) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := r.Certificate.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestLangeAgainstBruteForce(t *testing.T) {
	for k, c := range qaptest.Cases(18, 6) {
		optimum := qaptest.Optimum(c.Instance)
		_, _, symmetric := lange.Orient(c.Instance, false).Symmetric()
		for j, name := range langeNames {
			s := qap.Level(name, (k+j)%3)
			r, err := search.Solve(t.Context(), c.Instance, search.Options{Relaxation: name, Settings: s})
			if !symmetric && name != qap.VL && c.Size() >= lange.MinSize {
				if err == nil || !strings.Contains(err.Error(), "dnn or vl") {
					t.Errorf("%s, %s: %v", c.Name, name, err)
				}
				continue
			}
			if err != nil {
				t.Fatalf("%s, %s: %v", c.Name, name, err)
			}
			own, ok := r.Relaxations[name]
			if !qaptest.Encloses(r.Optimum, optimum) || ok != (c.Size() >= lange.MinSize) || ok && (!own.Lower.Finite() || !record.AtLeast(optimum, own.Lower)) {
				t.Errorf("%s, %s with %+v: %+v, and the optimum is %v", c.Name, name, s, r.Bounds, optimum)
			}
			for _, replay := range langeCheckers {
				if b, err := replay(t.Context(), c.Instance, bytes.NewReader(storeLange(t, r))); err != nil || b.Optimum.String() != r.Optimum.String() {
					t.Errorf("%s, %s with %+v: replay gives %v, %v", c.Name, name, s, b.Optimum, err)
				}
			}
		}
	}
}

// Theorem 3.2 and Corollary 5.4 of the thesis, on enclosures narrow enough to decide them.
func TestLangeOrderings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, kind := range []qaptest.Kind{0, qaptest.Linear | qaptest.Negative, qaptest.Mirrored | qaptest.AsymmetricA} {
		q := qaptest.Random(random, 7, kind)
		for level := range 2 {
			value := map[qap.Relaxation]float64{}
			for _, name := range langeNames {
				s := qap.Level(name, level)
				s.Swap = qap.SwapNo
				own := solveLange(t, q, name, s).Relaxations[name]
				if value[name] = own.Lower.Float64(); own.Width() > 1e-6 {
					t.Errorf("kind %#b, level %d: %s is only in %v", kind, level, name, own)
				}
			}
			for _, p := range [][2]qap.Relaxation{
				{qap.VL, qap.ES}, {qap.ES, qap.ESC}, {qap.ESC, qap.MLX}, {qap.MLX, qap.ML}, {qap.ESC, qap.MS}, {qap.ESC, qap.IIMS},
			} {
				if value[p[0]] < value[p[1]]-1e-5*math.Abs(value[p[1]]) {
					t.Errorf("kind %#b, level %d: %s is below %s in %v", kind, level, p[0], p[1], value)
				}
			}
		}
	}
}

func TestLangeCutsRaiseTheBound(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(3, 4)), 8, 0)
	bounds := func(cuts qap.Cuts) map[qap.Relaxation]qap.Range {
		return solveLange(t, q, qap.MS, qap.Settings{Swap: qap.SwapNo, Reformulation: qap.MixedNorm, Cuts: cuts}).Relaxations
	}
	plain := bounds(0)[qap.MS]
	for cut := qap.GilmoreLawlerCuts; cut <= qap.ShiftedNorm2Cuts; cut *= 2 {
		b := bounds(cut)
		if !b[qap.MS].Reaches(plain.Upper) || cut <= qap.XiaYuanCuts && !record.AtLeast(b[qap.MS].Upper, b[qap.GilmoreLawler].Lower) { // Corollary 6.1
			t.Errorf("the cuts %#b give %v, and none %v", cut, b, plain)
		}
	}
}

func TestLangeSwapBothKeepsTheBetter(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(5, 6)), 6, qaptest.Linear|qaptest.Forbidden)
	no, yes := solveLange(t, q, qap.ML, qap.Settings{Swap: qap.SwapNo}), solveLange(t, q, qap.ML, qap.Settings{Swap: qap.SwapYes})
	better := no
	if yes.Relaxations[qap.ML].Reaches(no.Relaxations[qap.ML].Lower) {
		better = yes
	}
	if both := solveLange(t, q, qap.ML, qap.Settings{Swap: qap.SwapBoth}); no.Swapped || !yes.Swapped || both.Swapped != better.Swapped ||
		both.Relaxations[qap.ML].String() != better.Relaxations[qap.ML].String() {
		t.Errorf("%v, %v and %v", no.Relaxations, yes.Relaxations, both.Relaxations)
	}
}

func TestLangeVariantsKeepOrRaiseTheValue(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(15, 16)), 7, qaptest.Linear)
	for _, c := range []struct {
		name   qap.Relaxation
		change func(*qap.Settings)
		// The value differs from that of the thesis's level 1 by a share between these.
		least, most float64
	}{
		{qap.MLX, func(s *qap.Settings) { s.Eigenbasis = true }, -1e-7, 1e-7},
		{qap.IIMS, func(s *qap.Settings) { s.Eigenbasis = true }, -1e-7, 1e-7},
		{qap.ML, func(s *qap.Settings) { s.Regularisation = 50 }, -1e-6, 1e-6},
		{qap.ML, func(s *qap.Settings) { s.Regularisation = 0.1 }, -10, -1e-3},
		{qap.IIMS, func(s *qap.Settings) { s.Xi = 0 }, 1e-4, 1}, // the search
		{qap.ESC, func(s *qap.Settings) { s.Threshold = 0.5 }, -1e-7, 1e-7},
		{qap.ESC, func(s *qap.Settings) { s.Clusters = 2 }, -1, -1e-3},
		{qap.MS, func(s *qap.Settings) { s.Cuts = qap.SquareCuts }, 1e-3, 1},
	} {
		s := qap.Level(c.name, 1)
		if s.Swap = qap.SwapNo; c.name == qap.IIMS {
			s.Xi = 1.5
		}
		before := solveLange(t, q, c.name, s).Relaxations[c.name].Lower.Float64()
		c.change(&s)
		after := solveLange(t, q, c.name, s).Relaxations[c.name]
		if share := (after.Lower.Float64() - before) / math.Abs(before); share < c.least || share > c.most || after.Width() > 1e-5 {
			t.Errorf("%s with %+v: %v, from %v", c.name, s, after, before)
		}
	}
}

func TestLangeAtExtremeScales(t *testing.T) {
	plain := qaptest.Must(qaptest.Random(rand.New(rand.NewPCG(13, 14)), 6, 0).Restrict(qap.Restriction{Facility: 0, Location: 1}))
	s := qap.Level(qap.MS, 2)
	want := solveLange(t, plain, qap.MS, s).Relaxations[qap.MS].Lower.Float64()
	for _, scale := range []float64{0x1p-16, 0x1p300} {
		var a, b [6][]sdp.Number
		for i := range 6 {
			for j := range 6 {
				a[i], b[i] = append(a[i], plain.A(i, j).Mul(sdp.Float(scale))), append(b[i], plain.B(i, j).Mul(sdp.Float(scale)))
			}
		}
		q := qaptest.Must(qaptest.Must(qap.New(a[:], b[:], nil)).Restrict(plain.Restrictions()...))
		if got := solveLange(t, q, qap.MS, s).Relaxations[qap.MS].Lower.Float64() / scale / scale; math.Abs(got-want) > 1e-5*math.Abs(want) {
			t.Errorf("at the scale %g the bound is %v, not %v", scale, got, want)
		}
	}
}

func TestLangeStopsEarly(t *testing.T) {
	q := qaptest.Must(qap.Taillard(10))
	s := qap.Level(qap.MS, 1)
	s.Swap = qap.SwapNo
	full := solveLange(t, q, qap.MS, s)
	target := sdp.Float(0.9 * full.Relaxations[qap.MS].Lower.Float64())
	if r, err := search.Solve(t.Context(), q, search.Options{Relaxation: qap.MS, Settings: s, Target: &target}); err != nil || !r.Optimum.Reaches(target) || r.Steps >= full.Steps {
		t.Errorf("with a target: %+v, %v", r, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := search.Solve(ctx, q, search.Options{Relaxation: qap.MS, Settings: s, Progress: func(at search.Progress) {
		if at.Steps == 8 {
			cancel()
		}
	}})
	if err != nil || r.Stop != search.Interrupted || r.Relaxation != qap.MS || !record.AtLeast(full.Relaxations[qap.MS].Upper, r.Relaxations[qap.MS].Lower) {
		t.Errorf("interrupted: %+v, %v", r, err)
	}
}

func TestLangeLyingWitnesses(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	q := qaptest.Random(random, 5, qaptest.Negative)
	accepted := 0
	for _, name := range langeNames {
		r := solveLange(t, q, name, qap.Level(name, 2))
		truth, stored := r.Relaxations[name], storeLange(t, r)
		for _, noise := range []float64{1e-12, 1e-8, 1e-3, 1, math.NaN()} {
			for which := range 4 {
				f, _, err := record.Read(t.Context(), bytes.NewReader(stored), q)
				if err != nil {
					t.Fatal(err)
				}
				proof := f.Witnesses[len(f.Witnesses)-1].Lange
				w := proof.Witnesses[which%len(proof.Witnesses)]
				factor := 1 + noise*random.NormFloat64()
				for _, list := range append(slices.Clone(w.X), w.Y, w.Shifts) {
					for i, x := range list {
						if which >= 2 {
							factor = 1 + noise*random.NormFloat64()
						}
						list[i] = sdp.Float(x.Float64() * factor)
					}
				}
				c := relax.NewCertificate(q)
				if c.Add(t.Context(), relax.Lange(qaptest.Must(lange.Build(t.Context(), q, proof.Parameters)), w)) != nil {
					continue
				}
				accepted++
				if got := c.Bounds().Relaxations[name]; !record.AtLeast(truth.Upper, got.Lower) || !record.AtLeast(got.Upper, truth.Lower) {
					t.Errorf("%s with noise %g: %v, but the value is in %v", name, noise, got, truth)
				}
			}
		}
	}
	if accepted < 10 {
		t.Errorf("only %d witnesses were accepted", accepted)
	}
}

func TestLangeAlteredCertificates(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(9, 10)), 6, 0)
	for _, name := range []qap.Relaxation{qap.ES, qap.MS} {
		stored := storeLange(t, solveLange(t, q, name, qap.Level(name, 1)))
		for title, alter := range map[string]func(*record.File, *lange.Proof){
			"higher claim": func(f *record.File, _ *lange.Proof) {
				r := f.Claims.Relaxations[name]
				f.Claims.Relaxations[name] = qap.Range{Lower: r.Upper, Upper: r.Upper}
			},
			"lower claim": func(f *record.File, _ *lange.Proof) {
				r := f.Claims.Relaxations[name]
				f.Claims.Relaxations[name] = qap.Range{Lower: r.Lower, Upper: r.Lower}
			},
			"other name":   func(_ *record.File, p *lange.Proof) { p.Parameters.Relaxation = qap.ESC },
			"other swap":   func(_ *record.File, p *lange.Proof) { p.Parameters.Swap = !p.Parameters.Swap },
			"other scale":  func(_ *record.File, p *lange.Proof) { p.Parameters.Scale /= 2 },
			"more cuts":    func(_ *record.File, p *lange.Proof) { p.Parameters.Norm1 = true },
			"no witnesses": func(_ *record.File, p *lange.Proof) { p.Witnesses = nil },
			"larger factor": func(_ *record.File, p *lange.Proof) {
				for i := range p.Parameters.Factors[0][0] {
					p.Parameters.Factors[0][0][i] *= 1 + 1e-6
				}
			},
		} {
			f, _, err := record.Read(t.Context(), bytes.NewReader(stored), q)
			if err != nil {
				t.Fatal(err)
			}
			alter(f, f.Witnesses[len(f.Witnesses)-1].Lange)
			var altered bytes.Buffer
			if err := f.Write(&altered, q); err != nil {
				t.Fatal(err)
			}
			for _, replay := range langeCheckers {
				if _, err := replay(t.Context(), q, bytes.NewReader(altered.Bytes())); err == nil {
					t.Errorf("%s: %s is accepted", name, title)
				}
			}
		}
	}
}

// Bytes all through the parameters are changed in turn. That must not panic, or change the claims.
func TestLangeDamagedCertificates(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	q := qaptest.Random(random, 4, 0)
	r := solveLange(t, q, qap.MLX, qap.Level(qap.MLX, 2))
	plain := qaptest.Must(io.ReadAll(qaptest.Must(gzip.NewReader(bytes.NewReader(storeLange(t, r))))))
	rejected := 0
	for at := bytes.Index(plain, []byte("}\n")) + 2; at < len(plain)/2; at += 1 + random.IntN(10) {
		damaged := slices.Clone(plain)
		damaged[at] ^= 1 << random.IntN(8)
		var file bytes.Buffer
		zipped := qaptest.Must(gzip.NewWriterLevel(&file, gzip.NoCompression))
		if _, err := zipped.Write(damaged); errors.Join(err, zipped.Close()) != nil {
			t.Fatal(err)
		}
		if b, err := relax.Replay(t.Context(), q, &file); err != nil {
			rejected++
		} else if b.Optimum.String() != r.Optimum.String() {
			t.Errorf("byte %d: %v", at, b.Optimum)
		}
	}
	if rejected < 100 {
		t.Errorf("only %d were rejected", rejected)
	}
}

// These files are of format version 1, and must replay in every later release.
// Each has all the cuts that its relaxation takes.
func TestLangeStoredCertificates(t *testing.T) {
	q := qaptest.Must(qap.Taillard(7))
	for _, name := range langeNames {
		stored := qaptest.Must(os.ReadFile("../../testdata/qap/tai7-" + string(name) + ".cert"))
		for _, replay := range langeCheckers {
			b, err := replay(t.Context(), q, bytes.NewReader(stored))
			if own, ok := b.Relaxations[name]; err != nil || !ok || own.Width() > 1e-4 || !qaptest.Encloses(b.Optimum, qaptest.Optimum(q)) {
				t.Errorf("%s: %+v, %v", name, b, err)
			}
		}
	}
}

// The gaps in percent are from the thesis's tables. Each is reached to its two decimals, but for those with some room.
func TestLangePublishedGaps(t *testing.T) {
	type gaps = map[qap.Relaxation]float64
	for _, row := range []struct {
		file            string
		optimum         float64
		level           int
		threshold, room float64
		gaps            gaps
	}{
		{"tai17a", 491812, 1, 0, 0, gaps{qap.ML: 15.16, qap.MS: 24.11}},
		{"tai12a", 224416, 2, 0, 0.1, gaps{qap.MLX: 7.64}}, // 7.60 or 7.64, by the processor's kernels
		{"nug12", 578, 0, 0, 0, gaps{qap.VL: 8.42, qap.ML: 21.24, qap.MS: 20.26, qap.ES: 10.50}},
		{"chr12a", 9552, 0, 0, 0, gaps{qap.VL: 150.68, qap.ML: 231.75, qap.MS: 375.32, qap.ES: 200.36}},
		{"had14", 2724, 0, 0, 0, gaps{qap.ML: 7.29, qap.MS: 5.07}}, // a triple eigenvalue leaves ES undefined
		{"nug12", 578, 1, 0, 0, gaps{qap.ML: 18.21, qap.MS: 17.80, qap.ES: 10.11}},
		{"nug12", 578, 2, 0, 0, gaps{qap.VL: 7.06, qap.MLX: 9.59}},
		{"had14", 2724, 2, 0.1, 0, gaps{qap.ESC: 1.50}},
		{"esc16d", 16, 2, 0, 0, gaps{qap.IIMS: 75.00}},
		{"had14", 2724, 2, 0, 0.3, gaps{qap.MLX: 1.76, qap.MS: 2.26, qap.IIMS: 2.13}},
	} {
		t.Run(fmt.Sprint(row.file, " at level ", row.level), func(t *testing.T) {
			var q *qap.Instance
			if n := 0; strings.HasPrefix(row.file, "tai") { // Taillard's generator makes these
				_, _ = fmt.Sscanf(row.file, "tai%da", &n)
				q = qaptest.Must(qap.Taillard(n))
			} else {
				q = qaptest.Read(t, qaptest.Library(t, row.file+".dat"))
			}
			for name, printed := range row.gaps {
				s := qap.Level(name, row.level)
				if s.Swap, s.Threshold = qap.SwapBoth, row.threshold; name == qap.IIMS {
					s.Xi = 1.5
				}
				gap := 100 * (1 - solveLange(t, q, name, s).Relaxations[name].Lower.Float64()/row.optimum)
				if gap > printed+row.room+0.005 || row.room == 0 && gap < printed-0.005 {
					t.Errorf("%s: the gap is %.3f, and the thesis has %.2f", name, gap, printed)
				}
			}
		})
	}
}

// BenchmarkLangeLowerBound times the proof of the lower bound alone, conditions
// included, on the instances of Table 7.3. It reports that as a share of the search.
func BenchmarkLangeLowerBound(b *testing.B) {
	for _, file := range []string{"esc32g", "kra32", "lipa40a", "nug30", "ste36a", "tai35a", "tho40"} {
		b.Run(file, func(b *testing.B) {
			q := qaptest.Read(b, qaptest.Library(b, file+".dat"))
			r := solveLange(b, q, qap.MS, qap.Level(qap.MS, 1))
			f, _, err := record.Read(b.Context(), bytes.NewReader(storeLange(b, r)), q)
			if err != nil {
				b.Fatal(err)
			}
			proof := f.Witnesses[len(f.Witnesses)-1].Lange
			lower := relax.Lange(qaptest.Must(lange.Build(b.Context(), q, proof.Parameters)), proof.Witnesses[0])
			for b.Loop() {
				if err := relax.NewCertificate(q).Add(b.Context(), lower); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N)/r.Find.Seconds(), "%search")
			b.ReportMetric(1e9*r.Relaxations[qap.MS].Width(), "width/1e-9")
		})
	}
}

func BenchmarkLange(b *testing.B) {
	q := qaptest.Must(qap.Taillard(15))
	for _, name := range langeNames[1:] {
		b.Run(string(name), func(b *testing.B) {
			s := qap.Level(name, 2)
			s.Swap = qap.SwapNo
			for b.Loop() {
				solveLange(b, q, name, s)
			}
		})
	}
}
