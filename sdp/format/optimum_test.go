package format_test

import (
	"context"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// wantOptimum checks that the problem in text is enclosed, narrowly, around a value.
func wantOptimum(t *testing.T, text, optimum string) {
	t.Helper()
	f, err := format.Read(strings.NewReader(text), "f", format.Options{})
	if err != nil {
		t.Errorf("%v in\n%s", err, text)
		return
	}
	r, err := surebound.Enclose(context.Background(), f.Problem, surebound.Options{})
	if err != nil {
		t.Fatal(err)
	}
	want, _ := sdp.ParseNumber(optimum)
	lower, _ := r.Bounds.Lower.Rat(nil)
	upper, _ := r.Bounds.Upper.Rat(nil)
	if lower == nil || upper == nil || lower.Cmp(want.Rat()) > 0 || upper.Cmp(want.Rat()) < 0 || r.Bounds.Width() > 1e-5 {
		t.Errorf("got %v, want %s, for\n%s", r.Bounds, optimum, text)
	}
}

func TestMOFOptima(t *testing.T) {
	for text, optimum := range format.MOFCases() {
		wantOptimum(t, text, optimum)
	}
}

func TestLinearOptima(t *testing.T) {
	for text, optimum := range map[string]string{
		"max 1/3 x + y - 2\nst\n c: -1 <= x - y <= 1\n y = 2\nbounds x free\nend":                                  "1",
		"min x + y\nst x + y >= -10\nbounds\n -2 <= x <= 4\n y = 0.5\nend":                                         "-1.5",
		"NAME\nOBJSENSE MAX\nROWS\n N c\n E r\nCOLUMNS\n x c 1 r 2\nRHS\n b r 1 c 4\nRANGES\n w r 5\nENDATA":       "-1",
		"p\nLCL\nmaximize\n1\n1\n3\n0\n1\n1\n1 1 2\n1e20\n-1e20\n0\n5\n0\n0\n0\n1e20\n0\n0\n0\n0\n0\n0\n0\n0\n0\n": "8.5",
	} {
		wantOptimum(t, text, optimum)
	}
}

func TestComplexVariables(t *testing.T) {
	f, err := format.Read(strings.NewReader(format.HermitianCase()), "f", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := surebound.Enclose(context.Background(), f.Problem, surebound.Options{KeepPoint: true, Effort: -1})
	if err != nil {
		t.Fatal(err)
	}
	v, err := f.Variables(r.Point)
	if err != nil {
		t.Fatal(err)
	}
	// X₁₂ is 3 + 4i, and y is −2.5: then c = At·y.
	x, y := complex(v.Variables[2], v.ImaginaryVariables[2]), complex(v.Multipliers[0], v.ImaginaryMultipliers[0])
	if cmplx.Abs(x-(3+4i)) > 1e-6 || cmplx.Abs(y+2.5) > 1e-6 {
		t.Errorf("got %v and %v", x, y)
	}
}
