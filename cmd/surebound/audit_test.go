package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const auditData = "../../testdata/audit/data"

type auditRow struct {
	File, Value, Lower, Upper, Verdict, Method, Error string
	Reused                                            bool
}

func askAudit(t *testing.T, want exitCode, args ...string) []auditRow {
	t.Helper()
	e := call(t, "", append(slices.Clip(args), "--json")...)
	var a struct{ Rows []auditRow }
	if err := json.Unmarshal([]byte(e.stdout), &a); err != nil || e.code != want {
		t.Fatalf("%q: exit %d, want %d; %v\n%s%s", args, e.code, want, err, e.stdout, e.stderr)
	}
	return a.Rows
}

func claimsFile(t *testing.T, rows string) string {
	t.Helper()
	return temporary(t, "claims.csv", "file,kind,claim,value\n"+rows)
}

func TestAuditExitCodes(t *testing.T) {
	const good, open, bad, wrong = "theta-c5,sdp,optimum,2.236068\n", "one-tenth,sdp,optimum,0.2\n", "absent,sdp,lower,1\n", "small,qap,lower,103\n"
	for rows, want := range map[string]exitCode{good: exitProved, good + open: exitPartial, good + open + bad: exitBadInput, good + open + bad + wrong: exitRefuted} {
		out := filepath.Join(t.TempDir(), "out")
		got := askAudit(t, want, "audit", claimsFile(t, rows), "--data", auditData, "--out", out)
		if first := got[0]; len(got) != strings.Count(rows, "\n") || first.Verdict != "confirmed" || first.Value != "2.236068" ||
			!(bounds{first.Lower, first.Upper}).covers(t, "2.236067977499789696", 0) {
			t.Errorf("%+v", got)
		}
		again := askAudit(t, exitProved, "replay", auditData, out)
		if !slices.EqualFunc(got, again, func(x, y auditRow) bool { return x.Verdict == y.Verdict && x.Lower == y.Lower && x.Upper == y.Upper }) {
			t.Errorf("%+v replays as %+v", got, again)
		}
		for _, ext := range []string{"json", "csv", "md", "tex", "html"} {
			if !strings.Contains(contents(t, filepath.Join(out, "report."+ext)), "theta-c5") {
				t.Errorf("report.%s lacks the row", ext)
			}
		}
		if err := os.RemoveAll(filepath.Join(out, "certificates")); err != nil {
			t.Fatal(err)
		}
		askAudit(t, exitRefuted, "replay", auditData, out)
	}
}

func TestAuditRefusesBadUsage(t *testing.T) {
	table := claimsFile(t, "small,qap,lower,\"1,234\"\n")
	folder := filepath.Dir(temporary(t, "report.csv", "file,kind,claim,value\na,b,c,d"))
	for want, args := range map[string][]string{
		"claims.csv:2: the value 1,234 is ambiguous": {"audit", table, "--quiet"},
		"I from 1 to N":              {"audit", table, "--shard", "5/4"},
		"no data folder":             {"audit", table, "--data", table},
		"would replace":              {"audit", filepath.Join(folder, "report.csv"), "--out", folder},
		"not the folder of an audit": {"replay", auditData, folder},
		"name the data folder first": {"replay", "../../testdata/audit/v1", auditData},
		".svg, .png or .pdf":         {"solve", table, "--plot", "a.gif"},
	} {
		if e := call(t, "", args...); e.code != exitBadInput || !strings.Contains(e.stderr, want) {
			t.Errorf("%q: exit %d, %s", args, e.code, e.stderr)
		}
	}
	askAudit(t, exitProved, "audit", table, "--data", auditData, "--decimal", "comma")
}

func TestAuditStartsAtTheGivenPrecision(t *testing.T) {
	if rows := askAudit(t, exitProved, "audit", claimsFile(t, "theta-c5,sdp,lower,1\n"), "--data", auditData, "--precision", "106"); rows[0].Method != "ipm, 106 bits" {
		t.Errorf("%+v", rows)
	}
}

func TestAuditTakesItsShardFromSlurm(t *testing.T) {
	for name, value := range map[string]string{"ID": "1", "MIN": "0", "MAX": "1", "COUNT": "2", "STEP": "1"} {
		t.Setenv("SLURM_ARRAY_TASK_"+name, value)
	}
	args := []string{"audit", claimsFile(t, "theta-c5,sdp,lower,1\nsmall,qap,lower,1\n"), "--data", auditData}
	if own, all := askAudit(t, exitProved, args...), askAudit(t, exitProved, append(args, "--shard", "1/1")...); len(own) != 1 || own[0].File != "small" || len(all) != 2 {
		t.Errorf("%+v and %+v", own, all)
	}
}

func TestAuditLosesNoRowToAKill(t *testing.T) {
	const variable = "SUREBOUND_TEST_AUDIT"
	if args := os.Getenv(variable); args != "" { // this is the process that gets killed
		call(t, "", strings.Split(args, "\n")...)
		return
	}
	data, out, rows := t.TempDir(), t.TempDir(), ""
	for seed := range 30 {
		name := fmt.Sprint("cut", seed)
		if err := os.WriteFile(filepath.Join(data, name), []byte(call(t, "", "generate", "maxcut", "30", fmt.Sprint(seed)).stdout), 0o600); err != nil {
			t.Fatal(err)
		}
		rows += name + ",sdp,lower,1\n" + name + ",sdp,upper,1\n"
	}
	args := []string{"audit", claimsFile(t, rows), "--data", data, "--out", out, "--threads", "1"}
	stored := func() []string {
		paths, _ := filepath.Glob(filepath.Join(out, "rows", "*.json"))
		return paths
	}
	random, finished := rand.New(rand.NewPCG(5, 6)), map[string]string{}
	for range 8 {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"="+strings.Join(args, "\n"))
		if err := child.Start(); err != nil {
			t.Fatal(err)
		}
		for start := time.Now(); len(stored()) < min(60, len(finished)+1) && time.Since(start) < time.Minute; {
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Duration(random.IntN(8000)) * time.Microsecond)
		_, _ = child.Process.Kill(), child.Wait() // it fails by being killed
		for _, path := range stored() {
			if finished[path] == "" {
				finished[path] = contents(t, path)
			}
		}
	}
	reused := 0
	for i, row := range askAudit(t, exitRefuted, args...) {
		if row.Reused {
			reused++
		}
		if row.Verdict != []string{"confirmed", "refuted"}[i%2] {
			t.Errorf("%+v", row)
		}
	}
	for path, text := range finished {
		if contents(t, path) != text {
			t.Errorf("%s was written again", path)
		}
	}
	if reused != len(finished) || reused < 8 {
		t.Errorf("%d rows were finished, and %d are reused", len(finished), reused)
	}
	askAudit(t, exitProved, "replay", data, out)
}

func TestPlotOfASingleRun(t *testing.T) {
	for _, args := range [][]string{{"solve", auditData + "/theta-c5.dat-s"}, {"qap", auditData + "/small.dat", "--relaxation", "dnn"}, {"qop", auditData + "/small.dat", "--kind", "qap"}} {
		path := filepath.Join(t.TempDir(), "run.svg")
		if e := call(t, "", append(args, "--plot", path)...); e.code != exitProved {
			t.Fatalf("%q: exit %d, %s", args, e.code, e.stderr)
		}
		if image := contents(t, path); !strings.Contains(image, "proved lower bound") || !strings.Contains(image, "proved upper bound") {
			t.Errorf("%q draws no bounds", args)
		}
	}
}

func TestAuditOfSDPLIB(t *testing.T) {
	data := filepath.Dir(public(t, "sdplib/qap10.dat-s")[0])
	want := map[string]string{"hinf1": "refuted", "qap10": "refuted", "hinf2": "confirmed", "gpp100": "confirmed", "control1": "confirmed", "infp1": "confirmed", "infd1": "confirmed"}
	rows := ""
	for _, row := range table(t, "../../claims/sdplib.csv") {
		if want[strings.TrimSuffix(row[0], ".dat-s")] != "" {
			rows += strings.Join(row[:4], ",") + "\n"
		}
	}
	got := askAudit(t, exitRefuted, "audit", claimsFile(t, rows), "--data", data, "--row-time", "1h")
	if len(got) != len(want) || slices.ContainsFunc(got, func(row auditRow) bool { return row.Verdict != want[strings.TrimSuffix(row.File, ".dat-s")] }) {
		t.Errorf("%+v", got)
	}
}
