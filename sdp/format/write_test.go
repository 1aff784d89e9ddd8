package format

import (
	"bytes"
	"math/big"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
)

// wantRoundTrip takes a problem that was read from SDPA to CBF and back.
func wantRoundTrip(t testing.TB, name string, p *sdp.Problem) {
	t.Helper()
	if len(p.Constraints) == 0 { // which gets one
		return
	}
	between := mustRead(t, written(t, WriteCBF, p)).Problem
	wantProblem(t, name, mustRead(t, written(t, WriteSDPA, between)).Problem, describe(p))
}

func TestSDPAToCBFAndBack(t *testing.T) {
	texts := []string{
		lines("1|5|-2 1 -1 2 -1|0.1|0 1 2 2 1e-400|1 2 1 1 3|1 3 1 1 4|1 4 1 2 0.12345678901234567890123|1 5 1 1 6"),
		lines("* sparse|1|1|-5|1|0 1 1 1 7|1 1 2 2 3"),
	}
	paths, err := filepath.Glob(awkward + "*.dat-s")
	must(t, err)
	for _, path := range paths {
		if _, err := ReadFile(path, Options{}); err == nil {
			texts = append(texts, contents(t, path))
		}
	}
	for _, text := range texts {
		wantRoundTrip(t, text, mustRead(t, text).Problem)
	}
}

// thirds minimises t/3 + 1/7 over t ≥ ‖(u, 4)‖ with a free f and u/3 = f = 1.
func thirds() *sdp.Problem {
	one, third := sdp.Float(1), sdp.Fraction(1, 3)
	return &sdp.Problem{
		Blocks:    []sdp.Block{{Cone: sdp.SecondOrder, Size: 3}, {Cone: sdp.Free, Size: 1}},
		Objective: []sdp.Entry{{Value: third}},
		Offset:    sdp.Fraction(1, 7),
		Constraints: []sdp.Constraint{
			{Entries: []sdp.Entry{{Row: 1, Col: 1, Value: third}, {Block: 1, Value: one.Neg()}}},
			{Entries: []sdp.Entry{{Block: 1, Value: sdp.Fraction(1, 110)}}, RHS: sdp.Fraction(1, 110)},
			{Entries: []sdp.Entry{{Row: 2, Col: 2, Value: one}}, RHS: sdp.Float(4)},
		},
	}
}

func TestReformulationsKeepTheOptimum(t *testing.T) {
	for _, side := range []sdp.Side{0, sdp.Standard, sdp.LMI} {
		for negated, want := range map[bool]float64{false: 5.0/3 + 1.0/7, true: -5.0/3 - 1.0/7} {
			p := thirds()
			p.Stated, p.Negated = side, negated
			before := describe(p)
			wantOptimum(t, "SDPA", p, want)
			wantOptimum(t, "CBF", mustRead(t, written(t, WriteCBF, p)).Problem, want)
			wantProblem(t, "the writers' argument", p, before)
		}
	}
}

func TestWriteSDPANotes(t *testing.T) {
	var out bytes.Buffer
	notes, err := WriteSDPA(&out, thirds())
	must(t, err)
	for _, want := range []string{"constant", "divided by 21", "integers (1 of 4)", "free", "arrow", "negatives"} {
		if !strings.Contains(strings.Join(notes, "\n"), want) {
			t.Errorf("no note with %q in %q", want, notes)
		}
	}
	if !strings.Contains(out.String(), "\n2 2 1 1 2.1\n2 2 2 2 -2.1\n") {
		t.Errorf("21/110 is not scaled by 11:\n%s", &out)
	}
	if notes, _ := WriteSDPA(&out, mustRead(t, contents(t, awkward+"clean.dat-s")).Problem); notes != nil {
		t.Errorf("got notes %q for a problem that needs none", notes)
	}
}

func TestWritersRefuseBeforeWriting(t *testing.T) {
	huge := new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), 40000))
	for want, value := range map[string]sdp.Number{
		"interval":   sdp.Float(1).Widen(sdp.Float(0.5)),
		"limit":      sdp.Rational(huge),
		"not finite": sdp.Fraction(1, 0),
	} {
		for _, write := range []writer{WriteSDPA, WriteCBF} {
			p := thirds()
			p.Constraints[2].RHS = value
			var out bytes.Buffer
			_, err := write(&out, p)
			wantError(t, want, err, want)
			if out.Len() > 0 {
				t.Errorf("%s: wrote %d bytes", want, out.Len())
			}
		}
	}
}
