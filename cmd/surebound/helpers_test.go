package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const awkward = "../../testdata/format/awkward/"

// execution is one run of the command.
type execution struct {
	code           exitCode
	stdout, stderr string
}

func call(t *testing.T, stdin string, args ...string) execution {
	t.Helper()
	var stdout, stderr strings.Builder
	code := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return execution{code, stdout.String(), stderr.String()}
}

// answer is the JSON that scripts rely on.
type answer struct {
	Status, Lower, Upper, Reason, Claimed, Verdict, Method string

	HoldsFor                                []string `json:"holds_for"`
	Infeasible, Assumptions, Notes, Reduced []string
	Sides                                   map[string]bounds
	Given                                   bounds
	Steps                                   int
	Seconds                                 *seconds
}

// ask runs a command with --json, and fails unless it ends with the given code.
func ask(t *testing.T, want exitCode, args ...string) (a answer) {
	t.Helper()
	e := call(t, "", append(args[:len(args):len(args)], "--json")...)
	if err := json.Unmarshal([]byte(e.stdout), &a); err != nil || e.code != want || a.Seconds == nil {
		t.Fatalf("%q: exit %d, want %d; %v\n%s%s", args, e.code, want, err, e.stdout, e.stderr)
	}
	return a
}

// value reads a decimal or an infinity, far more finely than any test needs.
func value(t *testing.T, text string) *big.Float {
	t.Helper()
	x, _, err := big.ParseFloat(text, 10, 4000, big.ToNearestEven)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return x
}

func approximate(t *testing.T, text string) float64 {
	x, _ := value(t, text).Float64()
	return x
}

// covers reports whether b comes within a relative slack of the given value.
func (b bounds) covers(t *testing.T, text string, slack float64) bool {
	x, room := value(t, text), new(big.Float)
	if !x.IsInf() {
		room.SetFloat64(slack * math.Abs(approximate(t, text)))
	}
	return value(t, b.Lower).Cmp(new(big.Float).Add(x, room)) <= 0 && value(t, b.Upper).Cmp(new(big.Float).Sub(x, room)) >= 0
}

func (a answer) bounds() bounds { return bounds{a.Lower, a.Upper} }

func (b bounds) width(t *testing.T) float64 {
	if b.Lower == b.Upper {
		return 0
	}
	if strings.Contains(b.Lower+b.Upper, "inf") {
		return math.Inf(1)
	}
	gap, _ := new(big.Float).Sub(value(t, b.Upper), value(t, b.Lower)).Float64()
	return gap / max(1, (math.Abs(approximate(t, b.Lower))+math.Abs(approximate(t, b.Upper)))/2)
}

// solveAndReplay solves a problem, and has both checkers replay its certificate.
func solveAndReplay(t *testing.T, path string, flags ...string) answer {
	t.Helper()
	cert := filepath.Join(t.TempDir(), "cert")
	a := ask(t, exitProved, append([]string{"solve", path, "--cert", cert}, flags...)...)
	for _, how := range []string{"--quiet", "--exact"} {
		if again := ask(t, exitProved, "replay", path, cert, how); again.Status != a.Status {
			t.Errorf("replay %s gives %+v, not %+v", how, again, a)
		}
	}
	return a
}

// table reads a CSV file, without its header.
func table(t *testing.T, path string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(contents(t, path))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func temporary(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// public returns the files of the public data that match a pattern, or skips the test.
func public(t *testing.T, pattern string) []string {
	t.Helper()
	folder := os.Getenv("SUREBOUND_DATA")
	paths, _ := filepath.Glob(filepath.Join(folder, pattern))
	if folder == "" || len(paths) == 0 {
		t.Skipf("SUREBOUND_DATA does not name a folder with %s", pattern)
	}
	return paths
}
