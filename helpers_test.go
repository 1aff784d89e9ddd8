package surebound_test

import (
	"bytes"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

var allCones = []sdp.Block{{Cone: sdp.Free, Size: 2}, {Cone: sdp.Nonnegative, Size: 3}, {Cone: sdp.SecondOrder, Size: 4}, {Cone: sdp.PSD, Size: 5}}

func number(t testing.TB, text string) sdp.Number {
	t.Helper()
	n, err := sdp.ParseNumber(text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func contains(r surebound.Range, value sdp.Number) bool {
	lower, _ := r.Lower.Rat(nil)
	upper, _ := r.Upper.Rat(nil)
	return (r.Lower.IsInf() && r.Lower.Sign() < 0 || lower != nil && lower.Cmp(value.Rat()) <= 0) &&
		(r.Upper.IsInf() && r.Upper.Sign() > 0 || upper != nil && upper.Cmp(value.Rat()) >= 0)
}

func enclose(t testing.TB, p *sdp.Problem, opt surebound.Options) *surebound.Result {
	t.Helper()
	r, err := surebound.Enclose(t.Context(), p, opt)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wantEnclosed fails unless r encloses the value of the sides to the given width.
func wantEnclosed(t *testing.T, r *surebound.Result, sides sdp.Side, value sdp.Number, width float64) {
	t.Helper()
	if r.Status != surebound.Enclosed || r.HoldsFor&sides != sides || !contains(r.Bounds, value) || r.Bounds.Width() > width {
		t.Fatalf("got %s %s for %s (%s); want %s for %s, to %g", r.Status, r.Bounds, r.HoldsFor, r.Reason, value, sides, width)
	}
}

func certificate(t testing.TB, r *surebound.Result) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := r.WriteCertificate(&b, format.Options{}); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// wantReplay fails unless both checkers accept r's certificate.
func wantReplay(t *testing.T, p *sdp.Problem, r *surebound.Result) {
	t.Helper()
	for _, exact := range []bool{false, true} {
		again, err := surebound.Replay(t.Context(), p, bytes.NewReader(certificate(t, r)), surebound.ReplayOptions{Exact: exact})
		if err != nil {
			t.Fatalf("exact %v: %v", exact, err)
		}
		if again.Infeasible != r.Infeasible || len(again.Assumptions) != len(r.Assumptions) || again.Bounds.Width() > 1.01*r.Bounds.Width()+1e-8 {
			t.Fatalf("exact %v: replay gives %+v, not %+v", exact, again, r)
		}
	}
}

func awkward(t testing.TB, name string) *sdp.Problem {
	t.Helper()
	f, err := format.ReadFile("testdata/format/awkward/"+name+".dat-s", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return f.Problem
}
