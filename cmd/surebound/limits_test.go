package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// stall is a command on an input that keeps one phase busy for minutes, or for ever.
type stall struct{ phase, command string }

var stalls = []stall{
	{"reading a problem", "solve -"},
	{"reading a solution", "check cut.dat-s -"},
	{"reading a certificate", "replay cut.dat-s -"},
	{"reading an instance", "qap -"},
	{"reading a table", "audit -"},
	{"interior points", "solve cut.dat-s --precision 8192"},
	{"solving again", "check cut.dat-s cut.sol --precision 8192"},
	{"face search", "reduce bisection.dat-s -o face.dat-s --precision 8192"},
	{"tabu search", "qap tai.dat --relaxation glb --tabu-steps 2000000000"},
	{"first-order steps", "qap tai.dat --relaxation dnn --width 1e-8"},
	{"Lange's model", "qap tai.dat --relaxation ms"},
	{"branching", "qap tai.dat --relaxation glb --branch"},
	{"a job", "job tai.dat jobs/1.job"},
	{"a row", "audit claims.csv"},
	{"presolve", "qop dependent.lp"},
	{"presolve in a replay", "replay dependent.lp dependent.cert --exact"},
	{"exact elimination", "qop equations.lp --formulation dnn"},
	{"Lasserre's model", "qop few.lp --relaxation lasserre --width 1e-10"},
	{"branching on a quadratic problem", "qop many.lp --branch"},
}

// denseEquations returns an LP file with random equations in 400 binary variables, the last one perhaps twice.
func denseEquations(repeat bool) string {
	random, names := rand.New(rand.NewPCG(1, 2)), make([]string, 400)
	for j := range names {
		names[j] = fmt.Sprint("x", j)
	}
	rows := make([]string, len(names)/2)
	for i := range rows {
		for _, name := range names {
			rows[i] += fmt.Sprintf(" + %d %s", 1+random.IntN(99), name)
		}
		rows[i] += " = 9000\n"
	}
	if repeat {
		rows = append(rows, rows[len(rows)-1])
	}
	return "Minimize\n x0\nSubject To\n" + strings.Join(rows, "") + "Binary\n" + strings.Join(names, " ") + "\nEnd\n"
}

// enterStalls moves to a folder with the inputs of the stalls.
func enterStalls(tb testing.TB) {
	tb.Chdir(tb.TempDir())
	output := func(command string) string {
		var text strings.Builder
		if code := run(tb.Context(), strings.Fields(command), nil, &text, io.Discard); code != exitProved && code != exitPartial {
			tb.Fatalf("%s: exit %d", command, code)
		}
		return text.String()
	}
	for name, text := range map[string]string{
		"cut.dat-s": output("generate maxcut 100"), "bisection.dat-s": output("generate bisection 100"),
		"tai.dat": output("generate taillard 30"), "few.lp": output("generate nearones 20 900"), "many.lp": output("generate nearones 150 1000"),
		"cut.sol": strings.Repeat("99 ", 100) + "\n", "claims.csv": "file,kind,claim,value\ntai.dat,qap,optimum,1818146\n",
		"equations.lp": denseEquations(false), "dependent.lp": denseEquations(true),
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			tb.Fatal(err)
		}
	}
	output("qap tai.dat --relaxation glb --tabu-steps 1 --branch --jobs jobs --split 2")
	for limit := time.Millisecond; ; limit *= 8 { // a run that ends while it reads writes no certificate
		output("qop dependent.lp --cert dependent.cert --time-limit " + limit.String())
		if _, err := os.Stat("dependent.cert"); err == nil {
			return
		}
	}
}

// cutShort runs a stall, whose standard input never ends, until a time limit or an interrupt.
func (c stall) cutShort(tb testing.TB, after time.Duration, interrupt bool) {
	ctx, cancel := context.WithCancel(tb.Context())
	defer cancel()
	args := strings.Fields(c.command + " --json")
	if interrupt {
		defer time.AfterFunc(after, cancel).Stop()
	} else {
		args = append(args, "--time-limit", after.String())
	}
	stdin, open := io.Pipe()
	defer open.Close()
	var stdout, stderr strings.Builder
	code := run(ctx, args, stdin, &stdout, &stderr)
	refuted := code == exitRefuted && args[0] == "check" // a fast machine gets that far
	if code != exitProved && code != exitPartial && !refuted || !json.Valid([]byte(stdout.String())) {
		tb.Errorf("%s, in %s: exit %d\n%s%s", c.command, c.phase, code, &stdout, &stderr)
	}
}

// A phase that ignored the limit would hold this test until the time limit of go test.
func TestEveryPhaseEndsAtTheLimit(t *testing.T) {
	enterStalls(t)
	for k, c := range stalls {
		t.Run(c.phase, func(t *testing.T) { c.cutShort(t, 40*time.Millisecond, k%3 == 2) })
	}
}

func TestInterruptedCommandWritesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	out := filepath.Join(t.TempDir(), "out.cbf")
	for _, args := range [][]string{{"convert", "../../testdata/theta-c5.dat-s", out}, {"generate", "maxcut"}} {
		var stdout, stderr strings.Builder
		code := run(ctx, args, nil, &stdout, &stderr)
		if _, err := os.Stat(out); code != exitPartial || err == nil || stdout.Len() > 0 || !strings.Contains(stderr.String(), "an interrupt ended") {
			t.Errorf("%q: exit %d, %v\n%s%s", args, code, err, &stdout, &stderr)
		}
	}
}

// BenchmarkOverrun reports how long each stall outlasts a time limit, and an interrupt, after one second.
func BenchmarkOverrun(b *testing.B) {
	enterStalls(b)
	for _, c := range stalls {
		b.Run(c.phase, func(b *testing.B) {
			var late [2]time.Duration
			for b.Loop() {
				for k := range late {
					start := time.Now()
					c.cutShort(b, time.Second, k == 1)
					late[k] = max(late[k], time.Since(start)-time.Second)
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(late[0].Seconds(), "s-past-limit")
			b.ReportMetric(late[1].Seconds(), "s-past-interrupt")
		})
	}
}
