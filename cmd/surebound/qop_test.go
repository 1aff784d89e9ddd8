package main

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const quadratic = "../../testdata/qop/"

// quadraticAnswer adds the fields of the qop command.
type quadraticAnswer struct {
	answer
	Relaxation    struct{ Name, Formulation, Lower, Upper string }
	Solution      []json.Number
	ExactSolution []string `json:"exact_solution"`
}

func askQOP(t *testing.T, want exitCode, args ...string) (a quadraticAnswer) {
	t.Helper()
	e := call(t, "", append(slices.Clip(args), "--json")...)
	if err := json.Unmarshal([]byte(e.stdout), &a); err != nil || e.code != want {
		t.Fatalf("%q: exit %d, want %d; %v\n%s%s", args, e.code, want, err, e.stdout, e.stderr)
	}
	return a
}

func generated(t *testing.T, family string) string {
	return temporary(t, "instance", call(t, "", strings.Fields("generate "+family)...).stdout)
}

func TestQOPSolvesAndReplays(t *testing.T) {
	cert, model := filepath.Join(t.TempDir(), "cert"), func(text string) string { return temporary(t, "lp", text+"\nend") }
	for _, c := range []struct {
		input, args, status, relaxation, lower string
		code                                   exitCode
	}{
		{generated(t, "1dc 64"), "qop --kind stable", "optimal", "dnn", "10", 0},
		{generated(t, "1tc 16"), "qop --kind stable --relaxation lagrangian", "optimal", "lagrangian", "8", 0},
		{generated(t, "1zc 8"), "qop --kind clique --relaxation sdp --fix 1=0", "optimal", "sdp", "4", 0},
		{generated(t, "ones 5"), "qop --relaxation lasserre --order 3", "optimal", "lasserre", "1", 0},
		{generated(t, "rankone 5"), "qop --target 100", "partial", "sdp", "", 3},
		{temporary(t, "two", "2\n1 0\n2 2\n1 1 -1\n1 2 3"), "qop --index 2 --formulation d2", "optimal", "dnn", "5", 0},
		{model("min -x\nst x - y >= 1"), "qop", "unbounded", "", "-inf", 0},
		{model("min x\nst x + y <= -1"), "qop", "infeasible", "", "inf", 0},
		{taillardFile(t, "5"), "qap --formulation e2,c,simplified --fix 1:2", "optimal", "dnn", "", 0},
		{taillardFile(t, "4"), "qap --relaxation sdp --formulation povh-rendl", "", "sdp", "", 0},
	} {
		a := askQOP(t, c.code, append(strings.Fields(c.args), c.input, "--cert", cert)...)
		if c.status != "" && a.Status != c.status || a.Relaxation.Name != c.relaxation || c.lower != "" && a.Lower != c.lower {
			t.Errorf("%s: %+v", c.args, a)
		}
		for _, how := range []string{"--quiet", "--exact"} {
			again := askQOP(t, exitProved, "replay", c.input, cert, how)
			if again.bounds() != a.bounds() || again.Relaxation != a.Relaxation || !slices.Equal(again.Solution, a.Solution) || len(again.Assumptions) != strings.Count(c.args, "--fix") {
				t.Errorf("%s: replay %s gives %+v, not %+v", c.args, how, again, a)
			}
		}
	}
	if a := askQOP(t, exitProved, "qop", model("max x\nst 3 x <= 1")); !slices.Equal(a.ExactSolution, []string{"1/3"}) {
		t.Errorf("%+v", a)
	}
	if a := askQOP(t, exitPartial, "qop", model("min x + y\nst x + 2 y >= 4\n 3 x + y >= 6"), "--relaxation", "dnn"); a.Lower != "0" || a.Reason == "" {
		t.Errorf("%+v", a)
	}
	if a := askQOP(t, exitPartial, "qop", model("min [ 2 x^2 - 4 x*y + 2 y^2 + 2 x*z ]/2 + x - y")); a.Lower != "-inf" || !strings.Contains(a.Reason, "feasible set is unbounded") {
		t.Errorf("%+v", a)
	}
	// Here x is at most 2e17, but in binary64 the two constraints are parallel.
	if a := askQOP(t, exitPartial, "qop", model("min [ 2 x^2 - 4 x*y + 2 y^2 + 2 x*z ]/2 + x - y\nst z <= 1\n x - y <= 1\n y - 0.99999999999999999 x <= 1")); strings.Contains(a.Reason, "unbounded") {
		t.Errorf("%+v", a)
	}
}

func TestStoredQOPCertificatesReplay(t *testing.T) {
	for cert, input := range map[string]string{"mixed": quadratic + "mixed.lp", "ones5": generated(t, "ones 5"), "1tc16": generated(t, "1tc 16"), "tai4": taillardFile(t, "4")} {
		for _, how := range []string{"--quiet", "--exact"} {
			if a := askQOP(t, exitProved, "replay", input, quadratic+cert+".cert", how); a.bounds().width(t) > 1e-3 {
				t.Errorf("%s: %+v", cert, a)
			}
		}
	}
}

func TestQOPExportKeepsTheValue(t *testing.T) {
	for input, args := range map[string]string{generated(t, "knapsack 6 2"): "qop", taillardFile(t, "3"): "qap --formulation sdp,gangster", generated(t, "nearones 5 100"): "qop --order 2"} {
		path := filepath.Join(t.TempDir(), "model.cbf")
		want := askQOP(t, exitProved, append(strings.Fields(args), input, "--export", path)...).Relaxation.Lower
		if got := ask(t, exitProved, "solve", path); !got.bounds().covers(t, want, 1e-6) {
			t.Errorf("%s: the file has %v, not %s", args, got.bounds(), want)
		}
	}
}

func TestQOPUsage(t *testing.T) {
	mixed := temporary(t, "mixed.lp", contents(t, quadratic+"mixed.lp"))
	for args, want := range map[string]string{
		"qop --relaxation best":                 "no part of a formulation",
		"qop --relaxation dnn --order 2":        "only lasserre",
		"qop --relaxation lasserre":             "all binary",
		"qop --formulation theta":               "stable sets",
		"qop --formulation gangster":            "assignment problems",
		"qop --relaxation dnn --max-memory 1":   "memory",
		"qop --index 2":                         "no problem 2",
		"qop --fix make1=1":                     "not binary",
		"qop --fix nobody=1":                    "expected a variable",
		"qop --width 0":                         "--width must be",
		"qop --export model.txt":                ".dat-s or .cbf",
		"qop --cert " + mixed:                   "would replace",
		"qap --formulation e1 --level 1":        "--level does not go",
		"qap --formulation e1 --relaxation glb": "goes with",
	} {
		if e := call(t, "", append(strings.Fields(args), mixed)...); e.code != exitBadInput || e.stdout != "" || !strings.Contains(e.stderr, want) {
			t.Errorf("%s: %+v, want %q", args, e, want)
		}
	}
}

func TestGeneratedGraphsAreSloanes(t *testing.T) {
	edges := func(text string) (all []string) {
		for line := range strings.Lines(text) {
			if fields := strings.Fields(line); len(fields) == 3 && fields[0] == "e" {
				all = append(all, min(fields[1], fields[2])+" "+max(fields[1], fields[2]))
			}
		}
		return slices.Compact(slices.Sorted(slices.Values(all)))
	}
	for _, path := range append(public(t, "graphs/1*.txt"), public(t, "graphs/sloane_1zc*")...) {
		name := strings.FieldsFunc(strings.TrimPrefix(filepath.Base(path), "sloane_"), func(r rune) bool { return r == '.' || r == '_' })
		if !slices.Equal(edges(contents(t, path)), edges(call(t, "", "generate", name[0], name[1]).stdout)) {
			t.Errorf("%s differs", path)
		}
	}
}

func TestPublicQuadraticOptima(t *testing.T) {
	for folder, pattern := range map[string]string{"biq": "bqp50-*", "maxcut": "g05_60*", "knapsack": "jeu_100_25_1*"} {
		rows := table(t, public(t, folder+"/optima.csv")[0])
		for _, path := range public(t, folder+"/"+pattern) {
			name := strings.TrimSuffix(strings.TrimSuffix(filepath.Base(path), ".sparse"), ".txt")
			row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == name })]
			optimum := row[1+slices.IndexFunc(row, func(cell string) bool { return cell == "min" || cell == "max" })]
			if a := askQOP(t, exitProved, "qop", path); !a.bounds().covers(t, optimum, 0) || a.bounds().width(t) > 0.04 {
				t.Errorf("%s: %v, and the optimum is %s", name, a.bounds(), optimum)
			}
		}
	}
}
