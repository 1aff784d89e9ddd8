package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const smallInstance = "../../testdata/qap/small.dat"

// assignmentAnswer adds the fields of the qap command.
type assignmentAnswer struct {
	answer
	Relaxation struct{ Name, Lower, Upper string }
	Solution   []int
	Checked    checkedOutcome
}

func askQAP(t *testing.T, want exitCode, args ...string) (a assignmentAnswer) {
	t.Helper()
	e := call(t, "", append(slices.Clip(args), "--json")...)
	if err := json.Unmarshal([]byte(e.stdout), &a); err != nil || e.code != want {
		t.Fatalf("%q: exit %d, want %d; %v\n%s%s", args, e.code, want, err, e.stdout, e.stderr)
	}
	return a
}

func taillardFile(t *testing.T, size string) string {
	return temporary(t, "tai.dat", call(t, "", "generate", "taillard", size).stdout)
}

func TestQAPSolvesAndReplays(t *testing.T) {
	tai10, cert := taillardFile(t, "10"), filepath.Join(t.TempDir(), "cert")
	for _, c := range []struct {
		instance, flags, status, relaxation, upper string
	}{
		{tai10, "", "optimal", "dnn", "135028"},
		{tai10, "--relaxation glb", "enclosed", "glb", "135028"},
		{tai10, "--relaxation evb", "enclosed", "evb", "135028"},
		{tai10, "--max-memory 1K", "enclosed", "evb", "135028"},
		{smallInstance, "--relaxation dnn --width 1e-6 --fix 1:2", "optimal", "dnn", "122"},
		{"../../testdata/qap/decimal.dat", "--relaxation dnn --forbid 1:1,2:3", "optimal", "dnn", "22.8"},
		{smallInstance, "--fix 1:2 --fix 3:2", "infeasible", "", "inf"},
	} {
		a := askQAP(t, exitProved, append([]string{"qap", c.instance, "--cert", cert}, strings.Fields(c.flags)...)...)
		if a.Status != c.status || a.Relaxation.Name != c.relaxation || a.Upper != c.upper || (a.Lower == a.Upper) == (c.status == "enclosed") ||
			len(a.Assumptions) != strings.Count(c.flags, ":") {
			t.Errorf("%s: %+v", c.flags, a)
		}
		for _, how := range []string{"--quiet", "--exact"} {
			again := askQAP(t, exitProved, "replay", c.instance, cert, how)
			if again.Status != a.Status || again.bounds() != a.bounds() || !slices.Equal(again.Solution, a.Solution) || !slices.Equal(again.Assumptions, a.Assumptions) {
				t.Errorf("%s: replay %s gives %+v, not %+v", c.flags, how, again, a)
			}
		}
		if a := askQAP(t, exitRefuted, "replay", taillardFile(t, "5"), cert); !strings.Contains(a.Reason, "another instance") {
			t.Errorf("%s: %+v", c.flags, a)
		}
	}
}

func TestQAPTargets(t *testing.T) {
	tai10 := taillardFile(t, "10")
	if a := askQAP(t, exitProved, "qap", tai10, "--target", "130000"); approximate(t, a.Lower) < 130000 || a.Status != "enclosed" {
		t.Errorf("%+v", a)
	}
	for flags, reason := range map[string]string{"--target 140000": "cannot be reached", "--target 130000 --relaxation glb": "too weak"} {
		if a := askQAP(t, exitPartial, append([]string{"qap", tai10}, strings.Fields(flags)...)...); !strings.Contains(a.Reason, reason) {
			t.Errorf("%s: %+v", flags, a)
		}
	}
}

func TestQAPChecksSolutions(t *testing.T) {
	tai12, written := taillardFile(t, "12"), filepath.Join(t.TempDir(), "best.sln")
	check := func(want exitCode, path string) assignmentAnswer {
		return askQAP(t, want, "qap", tai12, "--relaxation", "glb", "--tabu-steps", "1", "--solution", path, "--write-solution", written)
	}
	for text, want := range map[string]checkedOutcome{
		"12 224416\n8 1 6 2 11 10 3 5 9 7 12 4": {"224416", false, false},
		"12 224416\n7 0 5 1 10 9 2 4 8 6 11 3":  {"224416", false, true},
		"12 224416\n2 4 7 12 8 3 10 1 9 6 5 11": {"224416", true, false},
	} {
		if a := check(exitProved, temporary(t, "a.sln", text)); a.Checked != want || a.Verdict != "confirmed" || a.Upper != "224416" {
			t.Errorf("%q: %+v", text, a)
		}
	}
	wrong := strings.Replace(contents(t, written), "224416", "224000", 1)
	if a := check(exitRefuted, temporary(t, "a.sln", wrong)); a.Verdict != "refuted" || a.Claimed != "224000" || a.Checked.Cost != "224416" {
		t.Errorf("%+v", a)
	}
}

func TestQAPUsage(t *testing.T) {
	notes, instance := temporary(t, "notes", "not to be lost"), temporary(t, "small.dat", contents(t, smallInstance))
	for flags, want := range map[string]string{
		"--relaxation ms --checkpoint x":  "dnn relaxation only",
		"--relaxation best":               "expected auto",
		"--level 1":                       "--level needs --relaxation",
		"--branch --relaxation evb":       "dnn and glb only",
		"--precision 106":                 "--precision 53 only",
		"--fix 0:1":                       "counted from 1",
		"--fix 6:1":                       "does not fit size 5",
		"--target many":                   "--target",
		"--width 0":                       "--width must be",
		"--relaxation glb --width 1e-3":   "does not apply to glb",
		"--relaxation dnn --max-memory 1": "memory",
		"--checkpoint " + instance:        "would replace",
		"--checkpoint " + notes:           "not a checkpoint",
		"--solution " + instance:          "small.dat:",
	} {
		e := call(t, "", append([]string{"qap", instance}, strings.Fields(flags)...)...)
		if e.code != exitBadInput || e.stdout != "" || !strings.Contains(e.stderr, want) {
			t.Errorf("%s: %+v, want %q", flags, e, want)
		}
	}
}

func TestQAPResumesAfterAKill(t *testing.T) {
	const variable = "SUREBOUND_TEST_ARGS"
	if args := os.Getenv(variable); args != "" { // this is the process that gets killed
		call(t, "", strings.Split(args, "\n")...)
		return
	}
	instance, state := taillardFile(t, "22"), filepath.Join(t.TempDir(), "state")
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+strings.Join([]string{"qap", instance, "--checkpoint", state, "--width", "1e-8"}, "\n"))
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(state); err == nil {
			break
		}
	}
	_, _ = child.Process.Kill(), child.Wait() // it fails by being killed
	a := askQAP(t, exitProved, "qap", instance, "--checkpoint", state, "--relaxation", "dnn", "--target", "0")
	if a.Relaxation.Name != "dnn" || len(a.Notes) == 0 || !strings.HasPrefix(a.Notes[0], "resumed from step") {
		t.Errorf("%+v", a)
	}
}
