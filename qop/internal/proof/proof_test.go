package proof

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/sdp"
)

var checkers = []Checker{Rounded{}, Rational{}}

// lie returns random multipliers, of any sign if wild, with the trace's as small
// in magnitude as the checker lets it be.
func lie(t *testing.T, r *rand.Rand, check Checker, m *lift.Model, wild bool) Witness {
	w := Witness{Multipliers: make([]float64, len(m.Constraints))}
	for i := range w.Multipliers {
		w.Multipliers[i] = 5 * r.NormFloat64()
	}
	for a := range m.Rows {
		for b := a + 1; b < len(m.Rows); b++ {
			if p := 3 * r.NormFloat64(); wild && r.IntN(20) == 0 || m.Sign(a, b) == lift.Zero || m.Sign(a, b) == lift.Nonnegative && p > 3 {
				w.Signs = append(w.Signs, sdp.Entry{Row: a, Col: b, Value: sdp.Float(p)})
			}
		}
	}
	low, high := -1e5, 1e5
	for range 24 {
		w.Multipliers[lift.Trace] = (low + high) / 2
		if _, err := lowerBound(t.Context(), check, m, w); err == nil {
			low = w.Multipliers[lift.Trace]
		} else {
			high = w.Multipliers[lift.Trace]
		}
	}
	if w.Multipliers[lift.Trace] = low; wild && r.IntN(3) == 0 {
		w.Multipliers[r.IntN(len(w.Multipliers))] = []float64{math.NaN(), math.Inf(1), 1e308, -1e308, 5e-324}[r.IntN(5)]
	}
	return w
}

func TestLiesProveNothingFalse(t *testing.T) {
	r, accepted := rand.New(rand.NewPCG(1, 2)), 0
	for k, f := range qoptest.Formulations() {
		p, check := qoptest.Random(qoptest.Kinds[k%len(qoptest.Kinds)], uint64(k)), checkers[k%5/4]
		l := ledger(t, p, check)
		m, err := lift.Build(t.Context(), l.standard, f)
		if err != nil {
			continue
		}
		m, _ = m.Literal(t.Context())
		for _, wild := range []bool{false, true} {
			w := lie(t, r, check, m, wild)
			if l.Add(t.Context(), f, w) == nil {
				accepted++
			}
			for range m.Kept {
				w.Primal = append(w.Primal, sdp.Float(float64(r.IntN(3))))
			}
			_ = l.Add(t.Context(), f, w)
			if err := qoptest.Sound(p, l.Bounds()); err != nil {
				t.Fatal(f, k, err)
			}
		}
	}
	if accepted < 100 {
		t.Errorf("only %d witnesses were accepted", accepted)
	}
}

func read(t *testing.T, text string) *qop.Problem {
	t.Helper()
	p, err := qop.Read(strings.NewReader(text+"\nend"), "lp", qop.Reading{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func floats(x ...float64) (numbers []sdp.Number) {
	for _, v := range x {
		numbers = append(numbers, sdp.Float(v))
	}
	return numbers
}

// The model has the rows 1, a and b, and the constraints Y₀₀ = 1, trace ≤ 3, Yₐₐ = a and Yᵦᵦ = b.
func TestEachConditionIsChecked(t *testing.T) {
	p := read(t, "min -a - b + [ 6 a*b ]/2 \n bin a b")
	sign := func(row, col int, x float64) []sdp.Entry {
		return []sdp.Entry{{Row: row, Col: col, Value: sdp.Float(x)}}
	}
	for _, c := range []struct {
		formulation string
		w           Witness
		want        string
	}{
		{"d1", Witness{Multipliers: []float64{-1.01, 0, -1.01, -1.01}, Signs: sign(1, 2, 0.5)}, ""},
		{"d1", Witness{Multipliers: []float64{-0.99, 0, -1.01, -1.01}, Signs: sign(1, 2, 0.5)}, "definite"},
		{"s", Witness{Multipliers: []float64{-1.01, 0, -1.01, -1.01}, Signs: sign(1, 2, 0.5)}, "not allowed"},
		{"d1", Witness{Multipliers: []float64{-9, 0, -9, -9}, Signs: sign(1, 2, -0.5)}, "not allowed"},
		{"d1", Witness{Multipliers: []float64{-9, 0, -9, -9}, Signs: sign(2, 1, 0.5)}, "out of place"},
		{"d1", Witness{Multipliers: []float64{-9, 0.1, -9, -9}}, "wrong sign"},
		{"d1", Witness{Multipliers: make([]float64, 5)}, "more multipliers"},
		{"d1", Witness{Primal: floats(4, 2, 2, 2, 1, 2)}, ""},
		{"d1", Witness{Primal: floats(4, 2, 2, 2, 1, 3)}, "breaks constraint 4"},
		{"d1", Witness{Primal: floats(40, 10, 10, 10, -1, 10)}, "wrong sign"},
		{"d1", Witness{Primal: floats(4, 3, 3, 3, 0, 3)}, "definite"},
		{"d1", Witness{Primal: floats(0, 0, 0, 0, 0, 0)}, "normalised"},
		{"d1", Witness{Primal: floats(4, 2, 2, 2, math.NaN(), 2)}, "not exact"},
		{"lasserre", Witness{Primal: floats(1)}, "another relaxation"},
		{"lagrangian", Witness{}, "lacks its penalty"},
	} {
		f, _ := qop.ParseFormulation(c.formulation)
		for _, check := range checkers {
			if err := ledger(t, p, check).Add(t.Context(), f, c.w); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("%+v, %T: %v", c, check, err)
			}
		}
	}
}

func TestDefinitenessIsOfTheExactData(t *testing.T) {
	// The float 0.1 is above one tenth, so 1/10 − 0.1 is negative, but only just.
	basis := []echelon.Vector{{{Value: sdp.Fraction(1, 3)}}}
	for _, check := range checkers {
		for weight, definite := range map[float64]bool{-0.1: false, -0.0999999: true} {
			parts := []Part{{1, []sdp.Entry{{Value: sdp.Fraction(1, 10)}}}, {weight, []sdp.Entry{{Value: one}}}}
			if err := check.Definite(t.Context(), basis, 1, parts); (err == nil) != definite {
				t.Errorf("%T with %v: %v", check, weight, err)
			}
		}
	}
}

func TestRaysAreChecked(t *testing.T) {
	for text, unbounded := range map[string]bool{
		"min -x + 0 y":                         true,
		"min x + [ -0.002 x*y ]/2":             true,
		"max -x + 0 y":                         false,
		"min -9 x + 0 y + [ 0.002 x^2 ]/2":     false,
		"min -x + 0 y \n st x + y <= 1000":     false,
		"min -x + 0 y \n st [ x*y ] = 0":       false,
		"min -x + 0 y \n st x - 2 y = 0":       false,
		"min -x + 0 y \n st x - y = 0 \nbin y": false,
	} {
		l := ledger(t, read(t, text), Rounded{})
		if err := l.AddRay(floats(0, 0), floats(1, 1)); (err == nil) != unbounded || l.Bounds().Unbounded() != unbounded {
			t.Errorf("%q: %v", text, err)
		}
	}
	if ledger(t, read(t, "min x"), Rounded{}).AddRay(floats(5), floats(-1)) == nil {
		t.Error("a ray leaves the domain")
	}
}

func TestReplayedPointAttainsItsEnd(t *testing.T) {
	for _, sense := range []string{"min", "max"} {
		p := read(t, sense+" x \n st x <= 1")
		l, third := ledger(t, p, Rounded{}), sdp.Fraction(1, 3)
		var stored bytes.Buffer
		if l.AddPoint([]sdp.Number{third}) != nil || l.Write(&stored) != nil {
			t.Fatal("the honest certificate fails")
		}
		b, err := Replay(t.Context(), p, &stored, Rounded{})
		if want := l.Bounds().Optimum; err != nil || !b.Optimum.Lower.Equal(want.Lower) || !b.Optimum.Upper.Equal(want.Upper) {
			t.Errorf("%s: %v, %v", sense, b.Optimum, err)
		}
	}
}

func TestTamperedCertificatesProveNothingFalse(t *testing.T) {
	p, _ := read(t, "min -a - b - c + [ 6 a*b ]/2 \n bin a b c").Fix(qop.Fixing{Variable: 2, One: true})
	l, free := ledger(t, p, Rounded{}), read(t, "min -a - b - c + [ 6 a*b ]/2 \n bin a b c")
	f, _ := qop.ParseFormulation("d1")
	w := Witness{Multipliers: []float64{-2.01, 0, -1.01, -1.01}, Signs: []sdp.Entry{{Row: 1, Col: 2, Value: sdp.Float(0.5)}}, Primal: floats(4, 2, 2, 2, 1, 2)}
	var stored bytes.Buffer
	if l.Add(t.Context(), f, w) != nil || l.AddPoint(floats(0, 0, 1)) != nil || l.Write(&stored) != nil {
		t.Fatal("the honest certificate fails")
	}
	if _, err := Replay(t.Context(), read(t, "min -a - b - c + [ 7 a*b ]/2 \n bin a b c"), bytes.NewReader(stored.Bytes()), Rounded{}); err == nil {
		t.Error("it replays for another problem")
	}
	unzipped, _ := gzip.NewReader(&stored)
	plain, _ := io.ReadAll(unzipped)
	z, accepted := gzip.NewWriter(nil), 0
	for at := range plain {
		for k, change := range []byte{1, 0x80, 0xff} {
			changed := slices.Clone(plain)
			changed[at] += change
			stored.Reset()
			z.Reset(&stored)
			_, _ = z.Write(changed)
			z.Close()
			if b, err := Replay(t.Context(), free, &stored, checkers[(at+k)%2]); err == nil {
				fixed, _ := free.Fix(b.Fixings...)
				if accepted++; qoptest.Sound(fixed, b) != nil {
					t.Fatalf("byte %d gives %+v", at, b)
				}
			}
		}
	}
	if accepted == 0 || accepted > len(plain) {
		t.Errorf("%d changes of %d bytes are accepted", accepted, len(plain))
	}
}

func ledger(t *testing.T, p *qop.Problem, check Checker) *Ledger {
	t.Helper()
	l, err := NewLedger(t.Context(), p, check)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestLedgerThatALimitStoppedTakesPointsOnly(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := read(t, "min x + y \n st \n x + y >= 1 \n bin x y")
	l, err := NewLedger(ctx, p, Rounded{})
	if !limit.Stopped(err) || l.AddPoint(floats(1, 1)) != nil || l.AddPoint(floats(0, 0)) == nil {
		t.Fatalf("%v, with %+v", err, l.Bounds())
	}
	if l.Add(t.Context(), qop.Formulation{Relaxation: qop.DNN}, Witness{Multipliers: []float64{-99, -1}}) == nil {
		t.Error("it takes a witness")
	}
	var stored bytes.Buffer
	if err := l.Write(&stored); err != nil {
		t.Fatal(err)
	}
	if b, err := Replay(t.Context(), p, &stored, Rational{}); err != nil || b.Optimum.String() != "[-inf, 2]" {
		t.Errorf("replay gives %v, %v", b.Optimum, err)
	}
}
