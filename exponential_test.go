package surebound_test

import (
	"bytes"
	"context"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp/format"
)

// coneFiles states "minimise x₀ with the other coordinates of x fixed and x in the cone" in each
// way that CBF can: the cone on the variables or on constraints, and read as either side.
func coneFiles(table, cone, second, third string) (files []string) {
	head, fixed := "VER|3|"+table+"OBJSENSE|MIN|", "BCOORD|2|0 "+second+"|1 "+third+"|OBJACOORD|1|0 1|"
	for _, side := range []string{"# surebound side standard|", "# surebound side lmi|"} {
		files = append(files,
			side+head+"VAR|3 1|"+cone+" 3|CON|2 1|L= 2|ACOORD|2|0 1 -1|1 2 -1|"+fixed,
			side+head+"VAR|3 1|F 3|CON|5 2|L= 2|"+cone+" 3|ACOORD|5|0 1 -1|1 2 -1|2 0 1|3 1 1|4 2 1|"+fixed)
	}
	return files
}

func TestExponentialAndPowerCones(t *testing.T) {
	ctx := context.Background()
	for _, c := range []struct {
		table, cone, second, third string
		want                       float64
	}{
		{"", "EXP", "2", "3", 2 * math.Exp(1.5)},
		{"", "EXP*", "3", "-2", 2 * math.Exp(-2.5)},
		{"POWCONES|1 2|2|1|3|", "@0:POW", "2", "-3", 81.0 / 8},    // x·2³ ≥ 3⁴
		{"POW*CONES|2 3|1|5|2|0.5|1.5|", "@1:POW*", "3", "8", 16}, // 4x·(4·3/3)³ ≥ 8⁴
		{"POWCONES|1 1|1|7|", "@0:POW", "3", "4", 5},              // one weight: a second-order cone
		{"POWCONES|1 3|3|1|1|1|", "@0:POW", "3", "4", 0},          // no norm: the orthant
	} {
		for _, text := range coneFiles(c.table, c.cone, c.second, c.third) {
			file, err := format.Read(strings.NewReader(strings.ReplaceAll(text, "|", "\n")), "f", format.Options{})
			if err != nil {
				t.Fatal(err)
			}
			var written, certificate bytes.Buffer
			if _, err := format.WriteCBF(&written, file.Problem); err != nil {
				t.Fatal(err)
			}
			if file, err = format.Read(&written, "written", format.Options{}); err != nil {
				t.Fatal(err)
			}
			r, err := surebound.Enclose(ctx, file.Problem, surebound.Options{})
			if err != nil {
				t.Fatal(err)
			}
			lower, _ := r.Bounds.Lower.Float64()
			upper, _ := r.Bounds.Upper.Float64()
			if !(lower <= c.want+1e-14 && c.want-1e-14 <= upper) || r.Bounds.Width() > 1e-7 {
				t.Errorf("%s: got %v, want %v", text, r.Bounds, c.want)
			}
			if err := r.WriteCertificate(&certificate, format.Options{}); err != nil {
				t.Fatal(err)
			}
			if _, err := surebound.Replay(ctx, file.Problem, &certificate, surebound.ReplayOptions{Exact: true}); err != nil {
				t.Errorf("%s: %v", text, err)
			}
			if _, err := format.WriteSDPA(&written, file.Problem); err == nil {
				t.Errorf("%s was written as SDPA", text)
			}
		}
	}
}

func encloseCBF(t *testing.T, text string) *surebound.Result {
	t.Helper()
	file, err := format.Read(strings.NewReader(strings.ReplaceAll(text, "|", "\n")), "f", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := surebound.Enclose(t.Context(), file.Problem, surebound.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestInfeasibleExponentialCones(t *testing.T) {
	for _, side := range []string{"standard", "lmi"} { // 1 ≥ exp(x), with x ≥ 1
		text := "# surebound side " + side + "|VER|3|OBJSENSE|MIN|VAR|1 1|F 1|CON|4 2|L+ 1|EXP 3|ACOORD|2|0 0 1|3 0 1|BCOORD|3|0 -1|1 1|2 1|"
		if r := encloseCBF(t, text); r.Status != surebound.Infeasible {
			t.Errorf("%s: %v, %v", side, r.Status, r.Bounds)
		}
	}
}

func TestFacesBesideAnExponentialCone(t *testing.T) {
	for _, side := range []string{"standard", "lmi"} { // minimise t ≥ exp(x), with |x| ≤ u = 0
		text := "# surebound side " + side + "|VER|3|OBJSENSE|MIN|VAR|3 1|F 3|CON|6 3|EXP 3|L+ 2|L= 1|OBJACOORD|1|0 1|" +
			"ACOORD|7|0 0 1|2 1 1|3 1 1|3 2 0.3|4 1 -1|4 2 0.3|5 2 1|BCOORD|1|1 1|"
		if r := encloseCBF(t, text); r.Status != surebound.Enclosed || r.Bounds.Lower.Cmp(big.NewFloat(1)) > 0 || r.Bounds.Upper.Cmp(big.NewFloat(1)) < 0 {
			t.Errorf("%s: %v, %v", side, r.Status, r.Bounds)
		}
	}
}

func TestExponentialConeAtHighPrecision(t *testing.T) {
	e, _, _ := big.ParseFloat("2.71828182845904523536028747135266249775724709369995957496696762772407663035354759", 10, 300, big.ToNearestEven)
	for _, text := range coneFiles("", "EXP", "1", "1")[1:3] {
		file, err := format.Read(strings.NewReader(strings.ReplaceAll(text, "|", "\n")), "f", format.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r, err := surebound.Enclose(context.Background(), file.Problem, surebound.Options{Width: 1e-50})
		if err != nil || r.Status != surebound.Enclosed || r.Bounds.Lower.Cmp(e) > 0 || r.Bounds.Upper.Cmp(e) < 0 {
			t.Errorf("%s: got %v, %v", text, r, err)
		}
	}
}
