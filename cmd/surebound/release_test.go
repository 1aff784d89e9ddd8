package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var releaseBinary = flag.String("release", "", "record what this binary prints, for testdata/release/write.sh")

// facts are what a script can rely on in one run: the exit code, and the flags or the JSON fields.
type facts map[string]string

var (
	helpFlag    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[a-z-]+)( [^ \n]+)?`)
	helpCommand = regexp.MustCompile(`(?m)^  ([a-z]+) `)
	// keywordFields must keep their values, and the others their types.
	keywordFields = regexp.MustCompile(`(^|\.)(status|verdict|holds_for|infeasible|kind|sense|solver|reduced)(\.\d+)?$`)
	// provedFields are those that a certificate decides.
	provedFields = regexp.MustCompile(`(^|\.)(lower|upper|solution\.\d+|counts\.\w+)$`)
	// proseFields are lists whose length may change.
	proseFields = regexp.MustCompile(`(^|\.)notes\.\d+$`)
)

// addJSON adds a value, and all the values inside it, under their paths.
func (f facts) addJSON(path string, value json.RawMessage, proved bool) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case proseFields.MatchString(path):
	case value[0] == '{' && json.Unmarshal(value, &object) == nil:
		for name, inner := range object {
			f.addJSON(strings.TrimPrefix(path+"."+name, "."), inner, proved)
		}
	case value[0] == '[' && json.Unmarshal(value, &list) == nil:
		f[path] = "a list"
		for i, inner := range list {
			f.addJSON(fmt.Sprint(path, ".", i), inner, proved)
		}
	case keywordFields.MatchString(path), proved && provedFields.MatchString(path):
		f[path] = string(value)
	case value[0] == '"':
		f[path] = "a string"
	case value[0] == 't' || value[0] == 'f':
		f[path] = "a boolean"
	case value[0] != 'n':
		f[path] = "a number"
	}
}

func factsOf(args []string, e execution) facts {
	f := facts{"exit code": fmt.Sprint(int(e.code))}
	switch {
	case args[0] == "help" && len(args) == 1:
		for _, m := range helpCommand.FindAllStringSubmatch(e.stdout, -1) {
			f[m[1]] = "a command"
		}
	case args[0] == "help":
		for _, m := range helpFlag.FindAllStringSubmatch(e.stdout, -1) {
			if f[m[2]] = "a switch"; m[3] != "" && !strings.Contains(m[3], "[=") {
				f[m[2]] = "takes a value"
			}
			if m[1] != "" {
				f[m[1]] = m[2]
			}
		}
	case args[0] == "generate":
		f["sha256"] = fmt.Sprintf("%x", sha256.Sum256([]byte(e.stdout)))
	case json.Valid([]byte(e.stdout)):
		f.addJSON("", json.RawMessage(e.stdout), args[0] == "replay" || args[0] == "merge")
	}
	return f
}

// releaseCommands returns the lines to run: those of commands.txt with --json, each replay by both checkers, and the help.
func releaseCommands(t *testing.T) []string {
	t.Helper()
	lines := []string{"help"}
	for name := range strings.FieldsSeq("solve check replay reduce convert qap qop job merge audit generate completion") {
		lines = append(lines, "help "+name)
	}
	for line := range strings.Lines(contents(t, "commands.txt")) {
		switch name, _, _ := strings.Cut(strings.TrimSpace(line), " "); name {
		case "", "#":
		case "generate", "completion", "convert", "--version":
			lines = append(lines, strings.TrimSpace(line))
		case "replay":
			lines = append(lines, strings.TrimSpace(line)+" --json --exact")
			fallthrough
		default:
			lines = append(lines, strings.TrimSpace(line)+" --json")
		}
	}
	return lines
}

func recordRelease(t *testing.T, path string) {
	t.Helper()
	record := map[string]facts{}
	for _, line := range releaseCommands(t) {
		command := exec.CommandContext(t.Context(), *releaseBinary, strings.Fields(line)...)
		out, err := command.Output()
		if exit := (*exec.ExitError)(nil); err != nil && !errors.As(err, &exit) {
			t.Fatal(err)
		}
		record[line] = factsOf(strings.Fields(line), execution{code: exitCode(command.ProcessState.ExitCode()), stdout: string(out)})
	}
	data, err := json.Marshal(record)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.ReplaceAll(string(data), `"},"`, "\"},\n\"")+"\n"), 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// sameFact allows a bound the rounding by which processors and checkers differ, and a gap that small to close.
func sameFact(t *testing.T, name, got, want string) bool {
	t.Helper()
	if name == "status" && got == `"optimal"` && want == `"enclosed"` {
		return true
	}
	if got == want || !strings.HasSuffix(name, "lower") && !strings.HasSuffix(name, "upper") || !strings.HasPrefix(got, `"`) {
		return got == want
	}
	x, y := approximate(t, strings.Trim(got, `"`)), approximate(t, strings.Trim(want, `"`))
	return !math.IsInf(y, 0) && math.Abs(x-y) <= 1e-9*max(1, math.Abs(y))
}

// Commands, flags, JSON fields and exit codes may be added, but none may go or change.
// And every kind of file that the release wrote must open.
func TestTheReleasesCommandLineRemains(t *testing.T) {
	folder, err := filepath.Abs("../../testdata/release")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", os.DirFS(folder)); err != nil {
		t.Fatal(err)
	}
	if *releaseBinary != "" {
		recordRelease(t, filepath.Join(folder, "record.json"))
		return
	}
	var record map[string]facts
	lines := releaseCommands(t)
	if err := json.Unmarshal([]byte(contents(t, "record.json")), &record); err != nil || len(record) != len(lines) {
		t.Fatalf("the record has %d runs, for %d lines: %v", len(record), len(lines), err)
	}
	for _, line := range lines {
		e := call(t, "", strings.Fields(line)...)
		got, want := factsOf(strings.Fields(line), e), record[line]
		if len(want) == 0 {
			t.Errorf("%s is not in the record", line)
		}
		for _, name := range slices.Sorted(maps.Keys(want)) {
			if !sameFact(t, name, got[name], want[name]) {
				t.Errorf("%s: %s is %q, and was %q in the release. %s", line, name, got[name], want[name], e.stderr)
			}
		}
	}
}
