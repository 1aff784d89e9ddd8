package lean

import (
	"bytes"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/testkit/lake"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify/witness"
)

var allCones = []sdp.Block{{Cone: sdp.Free, Size: 2}, {Cone: sdp.Nonnegative, Size: 2}, {Cone: sdp.SecondOrder, Size: 3}, {Cone: sdp.PSD, Size: 3}}

// exporter returns a function that exports a certificate and, if Lean is there, builds it.
func exporter(t *testing.T) func(*sdp.Problem, *bytes.Buffer) *Project {
	folder := t.TempDir()
	build := lake.Builder(t, folder)
	return func(p *sdp.Problem, certificate *bytes.Buffer) *Project {
		t.Helper()
		project, err := Conic(t.Context(), p, certificate, "problem", Options{Checker: Native})
		if err == nil {
			err = project.Write(folder)
		}
		if err != nil {
			t.Fatal(err)
		}
		if build != nil {
			if out, err := build(); err != nil {
				t.Errorf("%v\n%.3000s", err, out)
			}
		}
		return project
	}
}

func TestLeanEnclosesPlantedOptima(t *testing.T) {
	in := planted.New(1, allCones, 6)
	hidden, value := planted.Hidden{Seed: 1, Depth: 2}.Problem()
	export := exporter(t)
	for k, c := range []struct {
		p     *sdp.Problem
		value sdp.Number
	}{{in.Problem, in.Value}, {hidden, value}, {planted.Mirror(hidden), value.Neg()}} {
		var certificate bytes.Buffer
		r, err := surebound.Enclose(t.Context(), c.p, surebound.Options{})
		if err == nil {
			err = r.WriteCertificate(&certificate, format.Options{})
		}
		if err != nil {
			t.Fatal(err)
		}
		if c.p.Negated {
			c.value = c.value.Neg()
		}
		project := export(c.p, &certificate)
		lower, finite := new(big.Rat).SetString(project.Lower)
		upper, both := new(big.Rat).SetString(project.Upper)
		if !finite || !both || lower.Cmp(c.value.Rat()) > 0 || upper.Cmp(c.value.Rat()) < 0 || sub(upper, lower).Cmp(big.NewRat(1, 1000)) > 0 {
			t.Errorf("problem %d has the value %v, and the theorems %v", k, c.value, project.Theorems)
		}
	}
}

func TestLeanTakesAssumptionsAsHypotheses(t *testing.T) {
	in, large := planted.New(2, allCones, 6), sdp.Float(1000)
	x, y := sdp.NewVector(allCones), slices.Repeat([]sdp.Number{sdp.Fraction(1, 3)}, 6)
	evidence := certfile.Conic{
		Assumptions: witness.Assumptions{Trace: slices.Repeat([]sdp.Number{large}, 4), Dual: slices.Repeat([]sdp.Number{large}, 6)},
		Proofs: []witness.Proof{{Witnesses: []witness.Witness{
			{Side: sdp.Standard, Kind: witness.Assisted, X: x},
			{Side: sdp.LMI, Kind: witness.Assisted, Y: y, Shifts: slices.Repeat([]sdp.Number{large}, 4)},
		}}},
	}
	h := certfile.Header{Kind: certfile.KindConic, Problem: certfile.HashProblem(in.Problem), Claims: map[string]certfile.Claim{
		"standard": {Lower: "-1e9", Upper: "inf"}, "lmi": {Lower: "-inf", Upper: "1e9"},
	}}
	var certificate bytes.Buffer
	if err := certfile.Write(&certificate, h, func(e *certfile.Encoder) { e.Conic(evidence) }); err != nil {
		t.Fatal(err)
	}
	project := exporter(t)(in.Problem, &certificate)
	if len(project.Theorems) != 2 || len(project.Missing) > 0 ||
		!strings.Contains(project.Theorems[0].Statement, "TracesWithin [(1, 1000), (2, 1000), (3, 1000), (4, 1000)] X →") ||
		!strings.Contains(project.Theorems[1].Statement, "Conic.Within [(1, 1000),") {
		t.Errorf("the theorems are %v, without %v", project.Theorems, project.Missing)
	}
}

func TestIntervalDataIsRefused(t *testing.T) {
	p := &sdp.Problem{Blocks: allCones, Offset: sdp.Float(1).Widen(sdp.Float(0.5))}
	if err := CheckConic(p); err == nil || !strings.Contains(err.Error(), "interval data") {
		t.Error(err)
	}
}

func TestTextStaysInItsComment(t *testing.T) {
	var s source
	if s.comment("a\naxiom bad : False\r\u2028"); s.String() != "-- a?axiom bad : False??\n" {
		t.Errorf("%q", s.String())
	}
}
