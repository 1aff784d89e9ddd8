package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	gridInstance    = "../../testdata/qap/grid12.dat"
	knapsackProblem = "../../testdata/qop/knapsack20.txt"
)

type treeAnswer struct {
	Status, Lower, Upper, Reason string
	Nodes, Open, Jobs            int
}

func askTree(t *testing.T, want exitCode, args ...string) (a treeAnswer) {
	t.Helper()
	e := call(t, "", append(args[:len(args):len(args)], "--json")...)
	if err := json.Unmarshal([]byte(e.stdout), &a); err != nil || e.code != want {
		t.Fatalf("%q: exit %d, want %d; %v\n%s%s", args, e.code, want, err, e.stdout, e.stderr)
	}
	return a
}

func TestSplitRunAndMerge(t *testing.T) {
	for command, input := range map[string]string{"qap": gridInstance, "qop": knapsackProblem} {
		folder, cert := filepath.Join(t.TempDir(), "work"), filepath.Join(t.TempDir(), "cert")
		whole := askTree(t, exitProved, command, input, "--branch")
		top := askTree(t, exitProved, command, input, "--branch", "--cuts=none", "--jobs", folder, "--split", "2")
		early := askTree(t, exitPartial, "merge", input, folder)
		if whole.Status != "optimal" || top.Status != "enclosed" || top.Jobs < 2 || early.Open != top.Jobs || early.Lower != top.Lower || early.Upper != top.Upper {
			t.Fatalf("%+v\n%+v\n%+v", whole, top, early)
		}
		askTree(t, exitProved, "replay", input, filepath.Join(folder, "top.cert"))
		for i := range top.Jobs + 1 { // the first is run twice
			job := filepath.Join(folder, fmt.Sprint(i%top.Jobs+1, ".job"))
			if a := askTree(t, exitProved, "job", input, job); a.Status != "finished" || (a.Nodes == 0) != (i == top.Jobs) {
				t.Errorf("%s: %+v", job, a)
			}
		}
		for _, args := range [][]string{{"merge", input, folder, "--cert", cert}, {"replay", input, cert}, {"replay", input, cert, "--exact"}} {
			if a := askTree(t, exitProved, args...); a.Status != "optimal" || a.Lower != whole.Lower {
				t.Errorf("%q: %+v", args, a)
			}
		}
		job := filepath.Join(folder, "1.job")
		for want, args := range map[string][]string{
			"claims nothing":  {"replay", input, job},
			"not a job":       {"job", input, cert},
			"input first":     {"job", job, input},
			"not a checkpoin": {command, input, "--branch", "--checkpoint", job},
			"is not empty":    {command, input, "--branch", "--jobs", folder},
			"taken for a job": {"merge", input, folder, "--cert", job},
			"top.cert":        {"merge", input, t.TempDir()},
			"needs --branch":  {command, input, "--jobs", folder},
			"needs --jobs":    {command, input, "--branch", "--split", "3"},
			"a width applies": {command, input, "--cuts", "--width", "1e-3"},
		} {
			if e := call(t, "", args...); e.code != exitBadInput || !strings.Contains(e.stderr, want) {
				t.Errorf("%q: %+v, want %q", args, e, want)
			}
		}
		if err := os.Truncate(job, int64(len(contents(t, job))-9)); err != nil {
			t.Fatal(err)
		}
		if a := askTree(t, exitRefuted, "merge", input, folder); a.Lower != "-inf" || !strings.Contains(a.Reason, "1.job") {
			t.Errorf("with a damaged job: %+v", a)
		}
	}
}

func TestJobThatCannotGoOnSaysSo(t *testing.T) {
	input, folder := filepath.Join(t.TempDir(), "third.lp"), filepath.Join(t.TempDir(), "work")
	// No witness proves the optimum −1/3 exactly: the cost is not convex, and y and z are inside their ranges.
	if err := os.WriteFile(input, []byte("min\n x - 2 y + [ 6 y * z ] / 2\nst\n y - z = 0\nbounds\n y <= 1\nbinary\n x\nend\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	askTree(t, exitProved, "qop", input, "--branch", "--jobs", folder, "--split", "1")
	if a := askTree(t, exitPartial, "job", input, filepath.Join(folder, "1.job")); a.Open == 0 || a.Reason != nothingToBranchOn {
		t.Errorf("%+v", a)
	}
}

func TestTargetOutOfReachLeavesNothingOpen(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "work")
	for _, args := range [][]string{
		{"qap", gridInstance, "--branch", "--relaxation", "glb", "--target", "1e9", "--jobs", folder},
		{"merge", gridInstance, folder},
	} {
		if a := askTree(t, exitPartial, args...); a.Status != "partial" || a.Open+a.Jobs > 0 || !strings.Contains(a.Reason, "cannot be reached") {
			t.Errorf("%q: %+v", args, a)
		}
	}
}

func TestBranchingEndsOnTimeWithATrueBound(t *testing.T) {
	instance, cert := taillardFile(t, "20"), filepath.Join(t.TempDir(), "cert")
	a := askTree(t, exitPartial, "qap", instance, "--branch", "--relaxation", "glb", "--tabu-steps", "100", "--time-limit", "400ms", "--cert", cert)
	if b := askTree(t, exitProved, "replay", instance, cert); a.Status != "partial" || a.Open == 0 || b.Lower != a.Lower || approximate(t, a.Lower) > 703482 {
		t.Errorf("%+v replays to %+v", a, b)
	}
}

func TestBranchingResumesAfterAKill(t *testing.T) {
	const variable = "SUREBOUND_TEST_BRANCH"
	if args := os.Getenv(variable); args != "" { // this is the process that gets killed
		call(t, "", strings.Split(args, "\n")...)
		return
	}
	instance, state := taillardFile(t, "12"), filepath.Join(t.TempDir(), "state")
	args := []string{"qap", instance, "--branch", "--checkpoint", state, "--threads", "1"}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+strings.Join(append(args, "--relaxation", "glb"), "\n"))
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(state); err == nil {
			break
		}
	}
	_, _ = child.Process.Kill(), child.Wait() // it fails by being killed
	cert := filepath.Join(t.TempDir(), "cert")
	for _, args := range [][]string{append(args, "--relaxation", "glb", "--cert", cert), {"replay", instance, cert}} {
		if a := askTree(t, exitProved, args...); a.Status != "optimal" || a.Lower != "224416" {
			t.Errorf("%q: %+v", args, a)
		}
	}
}

func TestBranchingProvesPublishedOptima(t *testing.T) {
	for file, optimum := range map[string]string{
		"qaplib/nug14.dat": "1014", "qaplib/esc16c.dat": "160", "qaplib/tai15b.dat": "51765268", "maxcut/g05_60.0": "536",
	} {
		input, cert, command := public(t, file)[0], filepath.Join(t.TempDir(), "cert"), "qop"
		if strings.HasSuffix(file, ".dat") {
			command = "qap"
		}
		for _, args := range [][]string{{command, input, "--branch", "--cert", cert}, {"replay", input, cert}, {"replay", input, cert, "--exact"}} {
			if a := askTree(t, exitProved, args...); a.Status != "optimal" || a.Lower != optimum {
				t.Errorf("%q: %+v", args, a)
			}
		}
	}
}

func TestEstimateIsAllThatIsAskedFor(t *testing.T) {
	e := call(t, "", "qap", gridInstance, "--branch", "--relaxation", "glb", "--estimate=2", "--json")
	var a struct {
		Status      string
		Nodes, Open int
		Estimate    forecast
	}
	if err := json.Unmarshal([]byte(e.stdout), &a); err != nil || e.code != exitProved || a.Status != "enclosed" || a.Open == 0 || a.Estimate.Nodes <= float64(a.Nodes) {
		t.Errorf("%+v, %v, exit %d", a, err, e.code)
	}
	if e := call(t, "", "qap", gridInstance, "--estimate"); e.code != exitBadInput {
		t.Errorf("without --branch the exit code is %d", e.code)
	}
}
