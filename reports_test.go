package surebound_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify"
)

func reported(t *testing.T, name string) *sdp.Problem {
	t.Helper()
	file, err := format.ReadFile(filepath.Join("testdata", "reports", name), format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

func TestAwkwardModelsAreEnclosedOnBothSides(t *testing.T) {
	for name, value := range map[string]string{
		"delsarte-q2-n24-d8.cbf":               "4096",
		"kissing-delsarte-dim24.cbf":           "196560",
		"arrow-lmi-unattained-n10.dat-s":       "10",
		"moment-halfline-gap-order6.dat-s":     "0",
		"sos-goldstein-price-split-free.dat-s": "3",
		"hinf-state-feedback-singular.dat-s":   "100",
		"gradient-descent-worst-case-n1.dat-s": "0.125",
	} {
		t.Run(name, func(t *testing.T) {
			p := reported(t, name)
			r := enclose(t, p, surebound.Options{})
			for _, side := range []surebound.Range{r.Standard, r.LMI} {
				if !contains(side, number(t, value)) || side.Width() > 1e-7 || r.Sensitive {
					t.Errorf("got %s, sensitive: %v", side, r.Sensitive)
				}
			}
			wantReplay(t, p, r)
		})
	}
}

func TestUnboundedWithoutARay(t *testing.T) {
	for _, name := range []string{"moment-motzkin-order3.dat-s", "sum-of-roots-unbounded-no-ray.cbf"} {
		p := reported(t, name)
		r := enclose(t, p, surebound.Options{})
		if r.Unbounded != sdp.LMI || r.Infeasible != sdp.Standard {
			t.Errorf("%s: %s is unbounded and %s infeasible", name, r.Unbounded, r.Infeasible)
		}
		wantReplay(t, p, r)
	}
}

func TestTheLastDigitIsBlamed(t *testing.T) {
	for name, effect := range map[string]string{
		"trine-cone-sqrt3-float.dat-s":                    "its value is infinite",
		"unambiguous-discrimination-rounded-definite.cbf": "3.3e-02 from the proved range",
	} {
		r := enclose(t, reported(t, name), surebound.Options{})
		if !r.Sensitive || !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, effect) }) {
			t.Errorf("%s: sensitive: %v, %q", name, r.Sensitive, r.Notes)
		}
	}
}

func TestAttemptsAreReportedAsTheyRun(t *testing.T) {
	var lines []string
	enclose(t, reported(t, "arrow-lmi-unattained-n10.dat-s"), surebound.Options{Attempted: func(a surebound.Attempt) {
		lines = append(lines, a.Name+": "+a.Found)
	}})
	begun := slices.Index(lines, "interior-point method, on a face: ")
	if len(lines)%2 != 0 || begun < 0 || !strings.Contains(lines[begun+1], "converged") {
		t.Errorf("got %q", lines)
	}
}

func TestFindersCannotChangeTheProblem(t *testing.T) {
	p := reported(t, "gradient-descent-worst-case-n1.dat-s")
	prover, err := verify.New(p)
	if err != nil {
		t.Fatal(err)
	}
	shown := prover.Problem()
	shown.Offset, shown.Blocks[0].Size, shown.Constraints[0].Entries[0].Value = sdp.Float(5), 1, sdp.Float(77)
	if !p.Offset.IsZero() || p.Blocks[0].Size == 1 || p.Constraints[0].Entries[0].Value.Equal(sdp.Float(77)) {
		t.Error("the prover's problem has changed")
	}
}
