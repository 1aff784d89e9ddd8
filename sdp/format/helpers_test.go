package format

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
)

const (
	testdata = "../../testdata/format/"
	awkward  = testdata + "awkward/"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// lines lets a test write a file on one line, with "|" for a line end.
func lines(text string) string { return strings.ReplaceAll(text, "|", "\n") }

func readString(text string) (*File, error) { return Read(strings.NewReader(text), "f", Options{}) }

func mustRead(t testing.TB, text string) *File {
	t.Helper()
	f, err := readString(text)
	must(t, err)
	return f
}

func contents(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func wantError(t *testing.T, input string, err error, pattern string) {
	t.Helper()
	if err == nil || !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Errorf("%.200q: got error %v, want %s", input, err, pattern)
	}
}

// describe prints a problem exactly, so that equal strings mean equal problems.
func describe(p *sdp.Problem) string {
	var b strings.Builder
	form := func(entries []sdp.Entry, constant sdp.Number) {
		b.WriteString(" |")
		for _, e := range entries {
			fmt.Fprintf(&b, " %d(%d,%d)%v", e.Block, e.Row, e.Col, e.Value)
		}
		fmt.Fprintf(&b, " : %v", constant)
	}
	fmt.Fprintf(&b, "%v negated=%v %v", p.Stated, p.Negated, p.Blocks)
	form(p.Objective, p.Offset)
	for _, c := range p.Constraints {
		form(c.Entries, c.RHS)
	}
	return b.String()
}

func wantProblem(t testing.TB, name string, p *sdp.Problem, want string) {
	t.Helper()
	if got := describe(p); got != want {
		t.Errorf("%.200q:\n got %.600s\nwant %.600s", name, got, want)
	}
}

type writer func(io.Writer, *sdp.Problem) ([]string, error)

func written(t testing.TB, write writer, p *sdp.Problem) string {
	t.Helper()
	var b bytes.Buffer
	_, err := write(&b, p)
	must(t, err)
	return b.String()
}

// publicFiles returns the public data that match a pattern, or skips the test.
func publicFiles(t testing.TB, pattern string) []string {
	t.Helper()
	dir := os.Getenv("SUREBOUND_DATA")
	paths, _ := filepath.Glob(filepath.Join(dir, pattern))
	if dir == "" || len(paths) == 0 {
		t.Skipf("SUREBOUND_DATA does not name a folder with %s", pattern)
	}
	return paths
}

// runSolver runs a program, or skips the test, in a folder with the given problem
// as in.dat-s and any further files. It returns what was printed, and the file out.
func runSolver(t *testing.T, command, problem string, files map[string]string) (log, out string) {
	t.Helper()
	args := strings.Fields(command)
	if _, err := exec.LookPath(args[0]); err != nil {
		t.Skipf("%s is not installed", args[0])
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir, cmd.Env = t.TempDir(), append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	must(t, os.WriteFile(filepath.Join(cmd.Dir, "in.dat-s"), []byte(problem), 0o600))
	for name, text := range files {
		must(t, os.WriteFile(filepath.Join(cmd.Dir, name), []byte(text), 0o600))
	}
	printed, _ := cmd.CombinedOutput() // the exit code tells how the run ended
	return string(printed), contents(t, filepath.Join(cmd.Dir, "out"))
}

// wantOptimum solves p through WriteSDPA and CSDP, and compares both sides'
// values in the author's sign.
func wantOptimum(t *testing.T, name string, p *sdp.Problem, want float64) {
	t.Helper()
	q := *p // CSDP refuses the equation 0 = 0
	q.Constraints = slices.DeleteFunc(slices.Clone(p.Constraints), func(c sdp.Constraint) bool { return len(c.Entries) == 0 && c.RHS.IsZero() })
	log, _ := runSolver(t, "csdp in.dat-s out", written(t, WriteSDPA, &q), nil)
	values := regexp.MustCompile(`objective value: (\S+)`).FindAllStringSubmatch(log, -1)
	if len(values) != 2 {
		t.Fatalf("%s: CSDP printed\n%s", name, log)
	}
	for _, match := range values {
		got, err := strconv.ParseFloat(match[1], 64)
		must(t, err)
		if !p.Negated {
			got = -got
		}
		if !(math.Abs(got-want) < 1e-4*(1+math.Abs(want))) {
			t.Errorf("%s: the optimum is %v, want %v", name, got, want)
		}
	}
}
