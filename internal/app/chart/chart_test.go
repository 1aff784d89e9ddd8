package chart

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/claims"
)

func TestOnlyProvedValuesAreLabelledAsProved(t *testing.T) {
	var out strings.Builder
	h := History{Title: "<t>", End: 3, Estimate: []Sample{{1, 9}, {2, 5}, {3, 4}}, Lower: []Sample{{3, 4}}, Upper: []Sample{{3, math.Inf(1)}}}
	if err := Bounds(&out, SVG, h); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{"estimate (not proved)": true, "proved lower bound": true, "proved upper bound": false, "&lt;t&gt;": true} {
		if strings.Contains(out.String(), text) != want {
			t.Errorf("%q: want %v", text, want)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	for _, x := range []float64{0, 5e-324, -1e-180, 1, -1e149, math.MaxFloat64, math.Inf(1), math.NaN()} {
		samples := []Sample{{0, x}, {0, math.Nextafter(x, 2)}}
		var out bytes.Buffer
		if err := Bounds(&out, SVG, History{Estimate: samples, Lower: samples[:1], Upper: samples[1:]}); err != nil {
			t.Error(x, err)
		}
		if err := Claims(&out, SVG, []Comparison{{Verdict: claims.Refuted, Claimed: x, Below: x, Above: math.Inf(1)}}); err != nil || strings.Contains(out.String(), "NaN") {
			t.Error(x, err, "or NaN in the image")
		}
	}
}

func TestFormats(t *testing.T) {
	for path, magic := range map[string]string{"a.svg": "<?xml", "b.PNG": "\x89PNG", "c.pdf": "%PDF"} {
		format, err := FormatOf(path)
		var out strings.Builder
		if err == nil {
			err = Bounds(&out, format, History{Title: "Müller λ 表", Lower: []Sample{{1, 2}}})
		}
		if err != nil || !strings.HasPrefix(out.String(), magic) {
			t.Errorf("%s: %.10q, %v", path, out.String(), err)
		}
	}
	if _, err := FormatOf("d.jpg"); err == nil {
		t.Error("a JPEG is accepted")
	}
}
