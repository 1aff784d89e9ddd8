package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestAwkwardFiles(t *testing.T) {
	for _, row := range table(t, awkward+"expected.csv") {
		t.Run(row[0], func(t *testing.T) {
			path := awkward + row[0]
			if row[1] == "refuse" {
				if e := call(t, "", "solve", path); e.code != exitBadInput || e.stdout != "" || !strings.Contains(e.stderr, row[0]+":") {
					t.Fatalf("got %+v", e)
				}
				return
			}
			a := solveAndReplay(t, path)
			want := map[string]string{"standard": row[1], "lmi": row[2]}
			for side, expected := range want {
				if (expected == "infeasible") != slices.Contains(a.Infeasible, side) {
					t.Errorf("infeasible is %q", a.Infeasible)
				}
				if expected == "infeasible" || expected == "unbounded" { // SDPA's standard side is a maximisation
					expected = map[bool]string{true: "-inf", false: "inf"}[(expected == "infeasible") == (side == "standard")]
				}
				if b := a.Sides[side]; !b.covers(t, expected, 0) || b.width(t) > 1e-7 {
					t.Errorf("%s: got %v, want %s", side, b, expected)
				}
				if slices.Contains(a.HoldsFor, side) && (!a.bounds().covers(t, expected, 0) || a.bounds().width(t) > 1e-7) {
					t.Errorf("%v is said to hold for %s, whose value is %s", a.bounds(), side, expected)
				}
			}
		})
	}
}

func TestDuplicatesGoIntoTheCertificate(t *testing.T) {
	sum := solveAndReplay(t, awkward+"duplicate-entry.dat-s", "--duplicates", "sum")
	last := solveAndReplay(t, awkward+"duplicate-entry.dat-s", "--duplicates", "last")
	if sum.bounds().covers(t, last.Lower, 1e-6) {
		t.Errorf("sum gives %v and last %v", sum.bounds(), last.bounds())
	}
}

func TestGeneratedCycles(t *testing.T) {
	for _, n := range []int{3, 4, 5, 9} {
		want, cosine := float64(n)/2, math.Cos(math.Pi/float64(n))
		if n%2 == 1 {
			want = float64(n) * cosine / (1 + cosine)
		}
		a := solveAndReplay(t, temporary(t, "cycle", call(t, "", "generate", "theta", strconv.Itoa(n)).stdout))
		if !a.bounds().covers(t, strconv.FormatFloat(want, 'g', -1, 64), 1e-15) || a.bounds().width(t) > 1e-9 {
			t.Errorf("cycle %d: got %v, want %v", n, a.bounds(), want)
		}
	}
}

func TestStandardInputAndText(t *testing.T) {
	e := call(t, call(t, "", "generate", "maxcut", "20", "3").stdout, "solve", "-", "--threads", "1", "--time-limit", "60")
	if e.code != exitProved || e.stderr != "" || !strings.HasPrefix(e.stdout, "status      enclosed\nlower ") {
		t.Errorf("got %+v", e)
	}
}

func TestTimeLimitGivesPartial(t *testing.T) {
	a := ask(t, exitPartial, "solve", awkward+"clean.dat-s", "--time-limit", "1ns")
	if a.Status != "partial" || !a.bounds().covers(t, "4", 0) || !strings.Contains(a.Reason, "time limit") {
		t.Errorf("got %+v", a)
	}
}

func TestTraceBoundIsReported(t *testing.T) {
	// min x₁₁ with x₁₂ = 1 and x₂₂ unbounded has no strictly feasible slack.
	path := temporary(t, "p", "1\n1\n3\n1\n0 1 1 1 -1\n0 1 2 2 -1\n0 1 1 2 -1\n1 1 3 3 1\n")
	a := solveAndReplay(t, path, "--trace-bound", "10", "--effort", "0")
	if len(a.Assumptions) != 1 || !slices.Equal(a.HoldsFor, []string{"standard"}) || !a.bounds().covers(t, "0", 0) {
		t.Errorf("got %+v", a)
	}
	if a = ask(t, exitPartial, "solve", path, "--effort", "0"); a.Upper != "inf" || !strings.Contains(a.Reason, "no upper bound") {
		t.Errorf("without the bound: %+v", a)
	}
}

func TestWrittenSolutionChecks(t *testing.T) {
	problem, solution := awkward+"clean.dat-s", filepath.Join(t.TempDir(), "out.sol")
	ask(t, exitProved, "solve", problem, "--write-solution", solution)
	if a := ask(t, exitProved, "check", problem, solution); a.Verdict != "confirmed" || a.Method != "as given" || a.Given.width(t) > 1e-9 {
		t.Errorf("got %+v", a)
	}
	if e := call(t, "", "check", "../../testdata/theta-c5.dat-s", solution); e.code != exitBadInput {
		t.Errorf("for another problem: %+v", e)
	}
	if a := ask(t, exitRefuted, "check", problem, temporary(t, "y", "30 40\n")); a.Verdict != "refuted" || approximate(t, a.Claimed) < 30 {
		t.Errorf("for a poor vector: %+v", a)
	}
}

func TestReplayRejects(t *testing.T) {
	cert := filepath.Join(t.TempDir(), "cert")
	ask(t, exitProved, "solve", awkward+"clean.dat-s", "--cert", cert)
	whole := contents(t, cert)
	for _, args := range [][]string{
		{awkward + "one-tenth.dat-s", cert},
		{awkward + "clean.dat-s", temporary(t, "cut", whole[:len(whole)-9])},
		{awkward + "clean.dat-s", awkward + "clean.dat-s"},
	} {
		if a := ask(t, exitRefuted, append([]string{"replay"}, args...)...); a.Lower != "-inf" || a.Upper != "inf" {
			t.Errorf("%q: %+v", args, a)
		}
	}
	if e := call(t, whole, "replay", awkward+"fortran-numbers.dat-s", "-"); e.code != exitProved {
		t.Errorf("the same problem in other notation: %+v", e)
	}
}

func TestReduceKeepsTheValue(t *testing.T) {
	problem := temporary(t, "p", call(t, "", "generate", "bisection", "12").stdout)
	truth := solveAndReplay(t, problem)
	for _, name := range []string{"r.dat-s", "r.cbf.gz"} {
		reduced := filepath.Join(t.TempDir(), name)
		if a := ask(t, exitProved, "reduce", problem, "-o", reduced); a.Steps != 1 || !slices.Equal(a.Reduced, []string{"standard"}) {
			t.Fatalf("got %+v", a)
		}
		if a := ask(t, exitProved, "solve", reduced); !a.bounds().covers(t, truth.Lower, 1e-7) || len(a.Notes) > 0 {
			t.Errorf("%s: got %+v, want %v", name, a, truth.bounds())
		}
	}
}

func TestConvertRoundTrip(t *testing.T) {
	original, cbf := awkward+"dependent-constraints.dat-s", filepath.Join(t.TempDir(), "p.cbf")
	if e := call(t, "", "convert", original, cbf); e.code != exitProved {
		t.Fatalf("got %+v", e)
	}
	if back, direct := call(t, "", "convert", cbf, "-"), call(t, "", "convert", original, "-"); back.stdout != direct.stdout || back.stdout == "" {
		t.Errorf("got\n%s\nwant\n%s", back.stdout, direct.stdout)
	}
	if a := solveAndReplay(t, cbf); !slices.Equal(a.HoldsFor, []string{"stated"}) || !a.bounds().covers(t, "4", 0) {
		t.Errorf("got %+v", a)
	}
}

func TestBadUsage(t *testing.T) {
	problem := temporary(t, "p.dat-s", contents(t, awkward+"clean.dat-s"))
	for _, line := range []string{
		"", "frobnicate", "solve", "solve P P", "solve P --nope", "solve missing.dat-s", "solve P --time-limit -1s", "solve P --threads -2",
		"solve P --precision 99999", "solve P --width 0", "solve P --width nan", "solve P --side dual", "solve P --duplicates first",
		"solve P --trace-bound -1", "solve P --trace-bound 1,2,3,4", "solve P --dual-bound x", "solve P --max-memory 10", "solve P --cert P",
		"solve P --cert missing/folder/c", "solve P --cert -", "solve P --write-solution P", "check - -", "check P P --tolerance 7",
		"replay P missing.cert", "replay P .", "solve P --width inf", "solve ../../testdata/format/disc.cbf --dual-bound 1",
		"reduce P", "reduce P -o P", "reduce P -o x.cbf --side both", "convert P x.txt", "convert P P",
		"generate", "generate nothing", "generate theta 2", "generate theta five", "generate theta 5 5",
	} {
		args := strings.Fields(line)
		for k, arg := range args {
			if arg == "P" {
				args[k] = problem
			}
		}
		if e := call(t, "", args...); e.code != exitBadInput || e.stderr == "" || e.stdout != "" {
			t.Errorf("%s: %+v", line, e)
		}
	}
	if after, err := os.ReadFile(problem); err != nil || string(after) != contents(t, awkward+"clean.dat-s") {
		t.Error("the input was replaced")
	}
}

func TestHelpAndDocsNameEveryFlag(t *testing.T) {
	docs, _ := filepath.Glob("../../docs/*/*.md")
	manual := ""
	for _, page := range docs {
		manual += contents(t, page)
	}
	for _, c := range commands() {
		e := call(t, "", "help", c.name)
		if e.code != exitProved || !strings.Contains(e.stdout, "Example:") {
			t.Errorf("help %s: %+v", c.name, e)
		}
		for word := range strings.FieldsSeq(e.stdout) {
			if flag := strings.TrimRight(word, ".,;:)"); strings.HasPrefix(flag, "--") && !strings.Contains(manual, flag) {
				t.Errorf("the docs do not mention %s %s", c.name, flag)
			}
		}
	}
}
