package surebound_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify/witness"
)

func ExampleOptions_exact() {
	// Maximise 2X₀₁ + X₁₁ over the semidefinite matrices of trace 1.
	var m sdp.Model
	x := m.Variable(sdp.PSD, 2)
	m.Maximize(sdp.Sum(x.At(0, 1), x.At(1, 0), x.At(1, 1)))
	m.Equal(sdp.Sum(x.At(0, 0), x.At(1, 1)), sdp.Float(1))
	p, _ := m.Problem()

	r, _ := surebound.Enclose(context.Background(), p, surebound.Options{Exact: true})
	fmt.Println(r.Optimum, r.Optimum.Polynomial())

	claim, _ := surebound.ParseAlgebraic("2/(sqrt(5) - 1)")
	fmt.Println(r.Judge(claim, claim))
	// Output:
	// (1 + sqrt(5))/2 [-1 -1 1]
	// confirmed
}

func stored(t *testing.T, r *surebound.Result) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := r.WriteCertificate(&file, format.Options{}); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// exactOptimum returns the optimum, or nil. Both checkers must find it again in the certificate.
func exactOptimum(t *testing.T, p *sdp.Problem, sides sdp.Side) *surebound.Algebraic {
	t.Helper()
	r := enclose(t, p, surebound.Options{Exact: true, Sides: sides})
	for _, exact := range []bool{false, true} {
		again, err := surebound.Replay(t.Context(), p, bytes.NewReader(stored(t, r)), surebound.ReplayOptions{Exact: exact})
		if err != nil || r.Optimum != nil && (again.Optimum == nil || again.Judge(r.Optimum, r.Optimum) != surebound.Confirmed) {
			t.Fatalf("exact %v: %v gives %+v, %v", exact, r.Optimum, again, err)
		}
	}
	if r.Optimum == nil {
		t.Log(r.Reason)
	}
	return r.Optimum
}

// plantedOptimum returns, in turn, problems with all four cones, with matrices alone, linear
// programs, and problems with a hidden face on either side.
func plantedOptimum(seed uint64) (*sdp.Problem, sdp.Number, sdp.Side) {
	n := int(seed / 5 % 3)
	if kind := seed % 5; kind < 3 {
		in := planted.New(seed, [][]sdp.Block{
			{{Cone: sdp.PSD, Size: 2 + n}, {Cone: sdp.SecondOrder, Size: 3}, {Cone: sdp.Nonnegative, Size: 3}, {Cone: sdp.Free, Size: 1}},
			{{Cone: sdp.PSD, Size: 4 + n}, {Cone: sdp.PSD, Size: 2}},
			{{Cone: sdp.Nonnegative, Size: 10 + n}, {Cone: sdp.Free, Size: 2}},
		}[kind], 4+int(seed%4))
		return in.Problem, in.Value, 0
	}
	p, value := planted.Hidden{Seed: seed, Depth: 1 + n%2}.Problem()
	if seed%5 == 3 {
		return p, value, sdp.Standard
	}
	return planted.Mirror(p), value.Neg(), sdp.LMI
}

func TestPlantedOptimaAreFoundExactly(t *testing.T) {
	count, missed := uint64(10), uint64(0)
	if os.Getenv("SUREBOUND_DATA") != "" {
		count = 100
	}
	for seed := range count {
		p, value, side := plantedOptimum(seed)
		if got := exactOptimum(t, p, side); got == nil {
			missed++
		} else if got.String() != value.Rat().RatString() {
			t.Errorf("seed %d: got %v, want %v", seed, got, value)
		}
	}
	if t.Logf("%d of %d are missed", missed, count); 20*missed > count {
		t.Fail()
	}
}

func sdpa(t *testing.T, text string) *sdp.Problem {
	t.Helper()
	file, err := format.Read(strings.NewReader(text), "problem", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

// largestEigenvalue is that of [0 1; 1 a], as an SDPA file.
func largestEigenvalue(a string) string {
	return "1\n1\n2\n1\n0 1 1 2 1\n0 1 2 2 " + a + "\n1 1 1 1 1\n1 1 2 2 1\n"
}

func TestIrrationalOptimumInASecondOrderCone(t *testing.T) {
	var m sdp.Model
	x := m.Variable(sdp.SecondOrder, 3)
	m.Maximize(sdp.Sum(x.Elem(1), x.Elem(2)))
	m.AtMost(x.Elem(0), sdp.Float(2))
	p, _ := m.Problem()
	if got := exactOptimum(t, p, 0); got == nil || got.String() != "2*sqrt(2)" {
		t.Errorf("got %v", got)
	}
}

func TestValueOffByAHairIsRejected(t *testing.T) {
	hair, _ := sdp.ParseNumber("1e-100")
	alterations := map[string]func(*certfile.Header, *witness.Witness){
		"value": func(_ *certfile.Header, w *witness.Witness) { w.Sharp.Value = w.Sharp.Value.Add(hair) },
		"point and value": func(_ *certfile.Header, w *witness.Witness) { // the equations still hold, and the bound is false
			if w.Side == sdp.LMI {
				w.Y[0], w.Sharp.Value = w.Y[0].Add(hair), w.Sharp.Value.Add(hair)
			} else {
				w.X[0][1], w.Sharp.Value = w.X[0][1].Add(hair), w.Sharp.Value.Sub(hair).Sub(hair)
			}
		},
		"claim": func(h *certfile.Header, w *witness.Witness) {
			value := sdp.Fraction(4, 3).Add(hair)
			if w.Sharp.Field != nil {
				golden := new(big.Float).SetPrec(600).Sqrt(big.NewFloat(1.25))
				r, _ := golden.Rat(nil)
				value = sdp.Rational(r).Add(sdp.Float(0.5)).Add(hair)
			}
			h.Claims["lmi"] = certfile.Claim{Lower: value.String(), Upper: "inf"}
		},
	}
	alterations["point and value, with no face"] = func(h *certfile.Header, w *witness.Witness) {
		alterations["point and value"](h, w)
		w.Sharp.Faces = nil
		for k := range w.Sharp.Powers {
			w.Sharp.Powers[k].Faces = nil
		}
	}
	for _, a := range []string{"7/12", "1"} { // the values are 4/3 and the golden ratio
		p := sdpa(t, largestEigenvalue(a))
		good := stored(t, enclose(t, p, surebound.Options{Exact: true}))
		for name, alter := range alterations {
			for k := range 2 {
				h, d, _ := certfile.Open(bytes.NewReader(good))
				d.Limit(1000)
				body := d.Conic()
				alter(&h, &body.Proofs[0].Witnesses[k])
				var bad bytes.Buffer
				if err := certfile.Write(&bad, h, func(e *certfile.Encoder) { e.Conic(body) }); err != nil {
					t.Fatal(err)
				}
				for _, exact := range []bool{false, true} {
					if _, err := surebound.Replay(t.Context(), p, bytes.NewReader(bad.Bytes()), surebound.ReplayOptions{Exact: exact}); !errors.Is(err, surebound.ErrRejected) {
						t.Errorf("a = %s, %s of witness %d, exact %v: got %v", a, name, k, exact, err)
					}
				}
			}
		}
	}
}

// At the conjugate root the equations hold, and the points lie outside their cones or swap their values.
func TestConjugateFieldIsRejected(t *testing.T) {
	p := sdpa(t, largestEigenvalue("1"))
	_, d, _ := certfile.Open(bytes.NewReader(stored(t, enclose(t, p, surebound.Options{Exact: true}))))
	d.Limit(1000)
	body := d.Conic()
	for _, w := range body.Proofs[0].Witnesses {
		w.Sharp.Field.Lower, w.Sharp.Field.Upper = sdp.Float(-3), sdp.Float(-2)
	}
	var bad bytes.Buffer
	nothing := certfile.Claim{Lower: "-inf", Upper: "inf"}
	h := certfile.Header{Kind: certfile.KindConic, Problem: certfile.HashProblem(p), Claims: map[string]certfile.Claim{"standard": nothing, "lmi": nothing}}
	if err := certfile.Write(&bad, h, func(e *certfile.Encoder) { e.Conic(body) }); err != nil {
		t.Fatal(err)
	}
	for _, exact := range []bool{false, true} {
		if _, err := surebound.Replay(t.Context(), p, bytes.NewReader(bad.Bytes()), surebound.ReplayOptions{Exact: exact}); err == nil || !strings.Contains(err.Error(), "cone") {
			t.Errorf("exact %v: got %v", exact, err)
		}
	}
}

// With a gap between the sides, an exact point on a face must not be taken for one of the other side.
func TestExactOptimaAcrossADualityGap(t *testing.T) {
	p, values := awkward(t, "duality-gap"), map[string]bool{}
	for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
		r := enclose(t, p, surebound.Options{Exact: true, Sides: side})
		if r.Optimum == nil {
			t.Fatalf("%v: %s", side, r.Reason)
		}
		values[r.Optimum.String()] = true
	}
	if r := enclose(t, p, surebound.Options{Exact: true, Sides: sdp.Both, Precision: 212}); len(values) != 2 || r.Optimum != nil {
		t.Errorf("got %v, and %v for both", values, r.Optimum)
	}
}

// [2 x; x 1] and [2x 2; 2 x] are both semidefinite only at x = √2. Then the least z with z ≥ x² is 2.
func TestIrrationalFace(t *testing.T) {
	p := sdpa(t, "2\n3\n2 2 2\n0 1\n0 1 1 1 -2\n0 1 2 2 -1\n1 1 1 2 1\n0 2 1 2 -2\n1 2 1 1 2\n1 2 2 2 1\n2 3 1 1 1\n0 3 2 2 -1\n1 3 1 2 1\n")
	r := enclose(t, p, surebound.Options{Sides: sdp.LMI})
	two, _ := surebound.ParseAlgebraic("2")
	if r.Status != surebound.Enclosed || r.Bounds.Width() > 1e-7 || r.Judge(two, two) == surebound.Refuted {
		t.Fatalf("got %v, %v: %s", r.Status, r.Bounds, r.Reason)
	}
	if _, err := surebound.Replay(t.Context(), p, bytes.NewReader(stored(t, r)), surebound.ReplayOptions{Exact: true}); err != nil {
		t.Error(err)
	}
}

// A fraction near √3 makes the face look like a thin interior.
func TestIrrationalFaceOfTheStandardSide(t *testing.T) {
	var m sdp.Model
	free, first, second, last := m.Variable(sdp.Free, 2), m.Variable(sdp.PSD, 2), m.Variable(sdp.PSD, 2), m.Variable(sdp.PSD, 2)
	x, z, one, three := free.Elem(0), free.Elem(1), sdp.Float(1), sdp.Float(3)
	same := func(a, b sdp.Expr) { m.Equal(sdp.Sum(a, b.Times(one.Neg())), sdp.Number{}) }
	m.Equal(first.At(0, 0), three)
	same(first.At(0, 1), x)
	m.Equal(first.At(1, 1), one)
	same(second.At(0, 0), x.Times(three))
	m.Equal(second.At(0, 1), three)
	same(second.At(1, 1), x)
	same(last.At(0, 0), z)
	same(last.At(0, 1), x)
	m.Equal(last.At(1, 1), one)
	m.Minimize(z)
	p, _ := m.Problem()
	r := enclose(t, p, surebound.Options{Sides: sdp.Standard})
	if value, _ := surebound.ParseAlgebraic("3"); r.Status != surebound.Enclosed || r.Judge(value, value) == surebound.Refuted {
		t.Fatalf("got %v, %v: %s", r.Status, r.Bounds, r.Reason)
	}
}

func TestPublishedExactOptima(t *testing.T) {
	folder := os.Getenv("SUREBOUND_DATA")
	if folder == "" {
		t.Skip("SUREBOUND_DATA is not set")
	}
	for name, want := range map[string]string{
		"sdplib/theta1.dat-s": "23", "modern/bounded_pentagon.dat-s.gz": "-1/4", "modern/pack-4over9-N5.dat-s.gz": "-4/9", "modern/pack132-N4.dat-s.gz": "3 - 2*sqrt(3)",
		"reports/kissing-delsarte-dim8.cbf": "240", "reports/kissing-delsarte-dim24.cbf": "196560", "reports/delsarte-q2-n24-d8.cbf": "4096",
		"reports/delsarte-q2-n80-d40.cbf": "160", "reports/sos-robinson-bound.dat-s": "-3825/4096", "reports/gradient-descent-worst-case-n15.dat-s": "1/92",
		"reports/npa-hardy-paired-inequalities-level2.dat-s": "(11 - 5*sqrt(5))/2", "reports/npa-anticommuting-projectors-level2.cbf": "-sqrt(3)/2",
	} {
		file, err := format.ReadFile(filepath.Join(folder, name), format.Options{Rationalize: strings.HasPrefix(name, "modern")})
		if err != nil {
			t.Fatal(err)
		}
		if got := exactOptimum(t, file.Problem, 0); got == nil || got.String() != want {
			t.Errorf("%s: got %v, want %s", name, got, want)
		}
	}
}

// No precision of the solver parts the two best vertices.
func TestLinearProgramWithANearTie(t *testing.T) {
	for _, costs := range []string{"0 1 1 1 1\n0 1 2 2 %s\n", "0 1 1 1 %s\n0 1 2 2 1\n"} {
		best, _ := sdp.ParseNumber("1." + strings.Repeat("0", 999) + "1")
		p := sdpa(t, "1\n1\n-3\n1\n1 1 1 1 1\n1 1 2 2 1\n1 1 3 3 1\n"+fmt.Sprintf(costs, best))
		if got := exactOptimum(t, p, 0); got == nil || got.Rat().Cmp(best.Rat()) != 0 {
			t.Errorf("got %.20v", got)
		}
	}
}
