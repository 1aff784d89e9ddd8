package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
)

func TestLangeSolvesAndReplays(t *testing.T) {
	tai6, cert := taillardFile(t, "6"), filepath.Join(t.TempDir(), "cert")
	for _, flags := range []string{
		"vl --level 0", "es --level 1 --swap both", "esc --threshold 0.3", "ml --reformulation shift --cuts",
		"mlx --cuts=usual,parts,glb --fix 1:2", "ms --cuts=symsum,xy,evb --swap yes", "iims --level 1 --width 1e-8 --snap 1e-4 --weight-exponent 2",
		"esc --clusters 2 --cuts=shifted1,shifted2", "ml --level 1 --regularisation 50", "ms --cuts=printed,squares --square-bound entrywise",
		"iims --tau 1 --xi 1.8 --eigenbasis",
	} {
		a := askQAP(t, exitProved, append([]string{"qap", tai6, "--cert", cert, "--relaxation"}, strings.Fields(flags)...)...)
		if own := a.Relaxation; own.Name != strings.Fields(flags)[0] || approximate(t, own.Upper) > approximate(t, own.Lower)*(1+1e-4) {
			t.Errorf("%s: %+v", flags, a)
		}
		for _, how := range []string{"--quiet", "--exact"} {
			if again := askQAP(t, exitProved, "replay", tai6, cert, how); again.bounds() != a.bounds() {
				t.Errorf("%s: replay %s gives %+v, not %+v", flags, how, again, a)
			}
		}
	}
}

func TestLangeExportKeepsTheValue(t *testing.T) {
	tai6 := taillardFile(t, "6")
	for _, c := range []struct {
		relaxation, file string
		sign             float64
	}{{"ms", "m.dat-s", 1}, {"ms", "m.cbf", 1}, {"es", "m.cbf", 1}, {"es", "m.dat-s", -1}} {
		path := filepath.Join(t.TempDir(), c.file)
		want := approximate(t, askQAP(t, exitProved, "qap", tai6, "--relaxation", c.relaxation, "--export", path).Relaxation.Lower)
		if got := c.sign * approximate(t, askQAP(t, exitProved, "solve", path).Lower); math.Abs(got-want) > 1e-4*want {
			t.Errorf("%+v: the file has the value %v, not %v", c, got, want)
		}
	}
}

func TestLangeUsage(t *testing.T) {
	tai6 := taillardFile(t, "6")
	for flags, want := range map[string]string{
		"dnn --swap yes":          "--swap needs --relaxation",
		"ms --level 3":            "0, 1 or 2",
		"ms --swap perhaps":       "expected one of auto, both",
		"ms --cuts=sum,pentagon":  "expected one of evb",
		"ml --cuts=parts":         "only mlx, ms and iims",
		"ms --threshold 2":        "between 0 and 1",
		"ms --tau 1":              "only iims",
		"iims --xi 2":             "between 0 and 2",
		"esc --clusters 0":        "must be positive",
		"ms --regularisation 1":   "only ml",
		"es --eigenbasis":         "only ml, mlx",
		"dnn --cuts=printed":      "--cuts needs --relaxation",
		"ms --snap 0":             "must be positive",
		"ms --weight-exponent 11": "between 1 and 10",
		"ms --export model.txt":   ".dat-s or .cbf",
		"vl --max-memory 1K":      "of memory",
	} {
		e := call(t, "", append([]string{"qap", tai6, "--relaxation"}, strings.Fields(flags)...)...)
		if e.code != exitBadInput || e.stdout != "" || !strings.Contains(e.stderr, want) {
			t.Errorf("%s: %+v, want %q", flags, e, want)
		}
	}
	if e := call(t, "", "qap", taillardFile(t, "51"), "--relaxation", "vl"); e.code != exitBadInput || !strings.Contains(e.stderr, "sizes up to 50") {
		t.Errorf("%+v", e)
	}
}
