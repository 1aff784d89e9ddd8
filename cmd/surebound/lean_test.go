package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/testkit/lake"
)

// leanCase is a run whose certificate is exported. Its first argument is the input.
type leanCase struct {
	run []string
	// want holds parts of the theorems, as "name : statement".
	want []string
	// lie replaces the number in the theorem lower by one that is false.
	lie string
}

var leanCases = map[string]leanCase{
	"rational":   {[]string{"solve", "testdata/lean/ray.cbf", "--exact"}, []string{"ofRat (3) ≤ problem.value X", "problem.value X ≤ ofRat (3)"}, "3.000001"},
	"assignment": {[]string{"qap", "../../testdata/qap/small.dat", "--relaxation", "dnn", "--forbid", "1:2"}, []string{"lower : ∀ p", "upper : ∃ p"}, "100000"},
	"orbits":     {[]string{"qap", "testdata/lean/grid6.dat", "--relaxation", "glb", "--branch"}, []string{"lower : ∀ p"}, ""},
	"knapsack":   {[]string{"qop", "../../testdata/qop/knapsack20.txt", "--kind", "knapsack", "--branch"}, []string{"upper : ∀ x", "lower : ∃ x"}, ""},
	"theta": {[]string{"solve", "../../testdata/theta-c5.dat-s"},
		[]string{"lower : ∀ y : Nat → K, problem.LmiFeasible y → ofRat (2.23606", "upper : ∃ y", "upper_standard : ∀ X", "lower_standard : ∃ X"}, "2.2361"},
	"four cones":    {[]string{"solve", "testdata/lean/cones.cbf"}, []string{"upper : ∀", "lower : ∃"}, "100"},
	"faces":         {[]string{"solve", "../../testdata/format/awkward/duality-gap.dat-s"}, []string{"lower : ∀", "upper : ∃"}, ""},
	"ray of a cone": {[]string{"solve", "testdata/lean/ray.cbf"}, []string{"lower : ∀", "upper : ∃"}, ""},
	"interior":      {[]string{"solve", "../../testdata/reports/moment-halfline-gap-order6.dat-s"}, []string{"upper : ∃ y", "lower_standard : ∃ X"}, ""},
	"weak":          {[]string{"solve", "../../testdata/format/awkward/weakly-infeasible.dat-s"}, []string{"infeasible : ¬∃"}, ""},
	"contradicted":  {[]string{"solve", "../../testdata/format/awkward/empty-contradiction.dat-s"}, []string{"infeasible : ¬∃"}, ""},
}

// onlyData matches a file that declares no notation, instance or axiom.
var onlyData = regexp.MustCompile(`\A((import Surebound\.\w+|-- .*|namespace Witness|open Surebound .*|set_option max\w+ \d+|def w\d+ : .*|)\n)*\z`)

func runQuietly(t *testing.T, args ...string) (exitCode, []byte) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	code := run(t.Context(), append(args, "--threads", "1"), nil, &stdout, &stderr)
	if code != exitProved && code != exitPartial {
		t.Fatalf("%v: exit %d: %s", args, code, &stderr)
	}
	return code, stdout.Bytes()
}

func TestLeanExports(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "theorem")
	build := lake.Builder(t, folder)
	for name, c := range leanCases {
		t.Run(name, func(t *testing.T) {
			certificate := filepath.Join(t.TempDir(), "c.cert")
			runQuietly(t, append(c.run, "--cert", certificate)...)
			_, printed := runQuietly(t, "lean", c.run[1], certificate, "-o", folder, "--json")
			var o leanOutcome
			if err := json.Unmarshal(printed, &o); err != nil {
				t.Fatal(err)
			}
			if o.Reason != "" && o.Status != "infeasible" {
				t.Error(o.Reason)
			}
			var theorems string
			for _, theorem := range o.Theorems {
				theorems += theorem.Name + " : " + theorem.Statement + "\n"
			}
			for _, want := range c.want {
				if !strings.Contains(theorems, want) {
					t.Errorf("no theorem has %q:\n%s%s", want, theorems, o.Reason)
				}
			}
			if witness, err := os.ReadFile(filepath.Join(folder, "Witness.lean")); err != nil || !onlyData.Match(witness) {
				t.Errorf("Witness.lean could change what Bound.lean means: %v", err)
			}
			if build == nil {
				return
			}
			out, err := build()
			if err != nil || strings.Contains(out, "sorryAx") || o.Checker == "kernel" && strings.Contains(out, "native") {
				t.Fatalf("the build fails, or uses an axiom: %v\n%.3000s", err, out)
			}
			if c.lie == "" {
				return
			}
			path := filepath.Join(folder, "Bound.lean")
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(path, bytes.ReplaceAll(text, []byte("("+o.Lower+")"), []byte("("+c.lie+")")), 0o666); err != nil {
				t.Fatal(err)
			}
			if out, err := build(); err == nil || !regexp.MustCompile(`(?s)decide.*false`).MatchString(out) {
				t.Errorf("the false bound %s is not refuted by the checker: %v\n%.3000s", c.lie, err, out)
			}
		})
	}
}
