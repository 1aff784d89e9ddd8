package format

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/surebound/surebound/sdp"
)

// The solution of awkward/clean.dat-s, in the layouts of CSDP and SDPA.
const (
	csdpSolution = "2.000 0.5|1 1 1 1 2|1 1 1 2 1|1 1 2 2 0.5|1 2 1 1 1.9|1 2 2 2 4.000e-01|2 1 1 1 1|2 1 1 2 -2|2 1 2 2 4|2 2 2 2 1.00e-30|"
	sdpaResult   = "SDPA-GMP start at noon|phase.value = pdOPT|objValPrimal = +4.001e+00|objValDual   = 3.99|p.feas.error = 1e-9|" +
		"xVec = |{+2.000e+00,+5.000e-01}|xMat = |{|{ {+2.000e+00,1 },|{1,0.5 } }|{1.9,0.4}|}|" +
		"yMat = |{|{ {1,-2 },|{-2,4 } }|{0,1.00e-30}|}|main loop time = 0.1|"
	cleanPoint = "{[[1 -2 4] [0 1e-30]] [-2 -0.5]}"
)

func solutionOf(f *File, text string) (*Solution, error) {
	return ReadSolution(strings.NewReader(text), "s", f)
}

func TestReadSolution(t *testing.T) {
	f := mustRead(t, contents(t, awkward+"clean.dat-s"))
	unprinted := sdpaResult[:strings.Index(sdpaResult, "xMat")] + "xMat = |NOPRINT|yMat = |NOPRINT"
	for text, want := range map[string]string{
		csdpSolution:   "CSDP  3 " + cleanPoint + " <nil> <nil>",
		sdpaResult:     "SDPA-GMP pdOPT 3 " + cleanPoint + " &{3.99 0.01} &{4.001 0.001}",
		unprinted:      "SDPA-GMP pdOPT 4 {[] [-2 -0.5]} &{3.99 0.01} &{4.001 0.001}",
		"2|0.0500":     "  3 {[] [-2 -0.05]} <nil> <nil>",
		"y = [2, .5];": "  1 {[] [-2 -0.5]} <nil> <nil>",
	} {
		s, err := solutionOf(f, lines(text))
		must(t, err)
		if got := fmt.Sprint(s.Solver, " ", s.Status, " ", s.Digits, " ", s.Point, " ", s.Standard, " ", s.LMI); got != want || s.Warnings != nil {
			t.Errorf("%q:\n got %s %q\nwant %s", text, got, s.Warnings, want)
		}
	}
}

func TestPlainVectorIsInTheFilesTerms(t *testing.T) {
	disc := mustRead(t, sideComment+"lmi\n"+contents(t, testdata+"disc.cbf"))
	for f, want := range map[*File]string{
		disc:                                  "[-0.6 -0.8]",
		{Problem: disc.Problem}:               "[0.6 0.8]",
		mustRead(t, matFile{}.everyCone()[0]): "[0.6 0.8]",
	} {
		s, err := solutionOf(f, "0.6 0.8")
		must(t, err)
		if got := fmt.Sprint(s.Point.Y); got != want {
			t.Errorf("%v: got %s, want %s", f.Format, got, want)
		}
	}
	_, err := solutionOf(mustRead(t, lines(cbfHead+"VAR|2 1|L+ 2|CON|1 1|L= 1")), "1")
	wantError(t, "a standard side", err, "plain vector has no meaning")
}

func TestSolutionRefusals(t *testing.T) {
	f := mustRead(t, contents(t, awkward+"clean.dat-s"))
	for text, want := range map[string]string{
		"":                              "no solution",
		"1 2 3":                         "s:1: .*3 numbers.*m = 2",
		"1 " + csdpSolution:             "s:1: .*3 numbers.*another problem",
		"1|1 1 1 1 1":                   "s:1: .*1 numbers",
		"2 -nan":                        "s:1: .*not a number",
		"CSDP 6.2.0|Iter: 0":            "s:1: expected a vector",
		"SDPA start at noon":            "did not finish",
		csdpSolution + "2 3 1 1 1":      "s:11: the block number.*another problem",
		csdpSolution + "2 2 1 2 1":      "s:11: .*off the diagonal",
		csdpSolution + "2 1 2 1 5":      "s:11: .*another value",
		csdpSolution + "2 1 2":          "s:11: .*3 fields",
		sdpaResult + sdpaResult:         "twice",
		sdpaResult[:len(sdpaResult)-36]: "yMat ends in block 2",
		strings.Replace(sdpaResult, "{1.9,0.4}", "{1.9,0.4,1}", 1):   "s:12: .*3 numbers, but block 2",
		strings.Replace(sdpaResult, "{1.9,0.4}", "{1.9,0.4}|{1}", 1): "goes on after",
		strings.Replace(sdpaResult, "{1.9,0.4}", "{0.4,1.9}", 1):     "slack matrix.*another problem",
		strings.Replace(csdpSolution, "1 2 1|", "1 2 -1|", 1):        `slack matrix.*\(1,2\) of block 1`,
	} {
		_, err := solutionOf(f, lines(text))
		wantError(t, text, err, want)
	}
}

func TestWriteSolutionKeepsEveryDigit(t *testing.T) {
	f := mustRead(t, matFile{}.everyCone()[0])
	long, err := sdp.ParseNumber("-0." + strings.Repeat("123456789", 30) + "e-400")
	must(t, err)
	x := sdp.NewVector(f.Problem.Blocks)
	x[0][0], x[3][2], x[4][1], x[4][2] = sdp.Float(0.1), long, sdp.FromParts(1, 0x1p-200, 0), sdp.Float(5e-324)
	for _, point := range []sdp.Point{
		{X: x, Y: []sdp.Number{long, sdp.Fraction(1, 10)}}, {X: x}, {Y: []sdp.Number{sdp.Float(math.MaxFloat64), {}}},
		{X: x, Y: make([]sdp.Number, 2)},
	} {
		var out bytes.Buffer
		must(t, WriteSolution(&out, f.Problem, point))
		s, err := ReadSolution(&out, "s", f)
		must(t, err)
		if fmt.Sprint(s.Point) != fmt.Sprint(point) || s.Solver != "CSDP" || s.Warnings != nil {
			t.Errorf("got %+v, want %v", s, point)
		}
	}
	for _, point := range []sdp.Point{{}, {X: x[1:]}, {Y: []sdp.Number{{}}}, {Y: []sdp.Number{{}, sdp.Float(math.NaN())}}} {
		if WriteSolution(new(bytes.Buffer), f.Problem, point) == nil {
			t.Errorf("wrote %v", point)
		}
	}
}

// staircase minimises x with x ≥ 1, x ≥ 0, x ≥ −1, … down the diagonal of the
// given blocks. The optimum is at x = 1, with X = 1 in the first place only.
func staircase(sizes ...int) string {
	text := fmt.Sprintf("1\n%d\n%s\n1\n", len(sizes), strings.Trim(fmt.Sprint(sizes), "[]"))
	bound := 1
	for k, size := range sizes {
		for i := range max(size, -size) {
			text += fmt.Sprintf("0 %d %d %[2]d %d\n1 %[1]d %[2]d %[2]d 1\n", k+1, i+1, bound)
			bound--
		}
	}
	return text
}

// solvers gives each program's command and its file of parameters, with N for the
// limit on iterations.
var solvers = []struct{ name, command, parameterFile, parameters string }{
	{"CSDP", "csdp in.dat-s out", "param.csdp", "maxiter=N\n"},
	{"SDPA", "sdpa -ds in.dat-s -o out -p param", "param", lines("N|1e-7|1e2|2|-1e5|1e5|0.1|0.2|0.9|1e-7|%+8.3e|%+8.3e|%+8.3e|%+10.16e|")},
	{"DSDP", "dsdp5 in.dat-s -maxit N -save out", "unused", ""},
}

// eachSolver calls check on every installed solver's output.
func eachSolver(t *testing.T, problem string, iterations int, check func(t *testing.T, solver, out string)) {
	limit := strings.NewReplacer("N", fmt.Sprint(iterations))
	for _, s := range solvers {
		t.Run(s.name, func(t *testing.T) {
			_, out := runSolver(t, limit.Replace(s.command), problem, map[string]string{s.parameterFile: limit.Replace(s.parameters)})
			check(t, s.name, out)
		})
	}
}

func TestLiveSolversOnEveryBlockLayout(t *testing.T) {
	for _, c := range []struct {
		sizes    []int
		dsdpHasX bool
	}{
		{[]int{2, 1}, true}, {[]int{1, 2, -3}, true}, {[]int{-2}, true},
		{[]int{-3, 2}, false}, {[]int{2, -3, 2}, false}, {[]int{-2, -3}, false}, {[]int{-1, 2, -1, 1}, false},
	} {
		f := mustRead(t, "* sparse\n"+staircase(c.sizes...))
		eachSolver(t, written(t, WriteSDPA, f.Problem), 100, func(t *testing.T, solver, out string) {
			s, err := solutionOf(f, out)
			must(t, err)
			hasX := c.dsdpHasX || solver != "DSDP"
			if s.Solver != solver || math.Abs(s.Point.Y[0].Float64()+1) > 1e-3 || (s.Point.X != nil) != hasX || (s.Warnings == nil) != hasX {
				t.Fatalf("%v: got %+v", c.sizes, s)
			}
			if hasX && math.Abs(s.Point.X[0][0].Float64()-1) > 1e-3 {
				t.Errorf("%v: X is %v", c.sizes, s.Point.X)
			}
		})
	}
}

func TestUnconvergedRunIsNotTakenForAnotherProblem(t *testing.T) {
	clean := contents(t, awkward+"clean.dat-s")
	other := mustRead(t, strings.Replace(clean, "\n1 1 1 1 1", "\n1 1 1 2 1", 1))
	for _, iterations := range []int{1, 3, 100} {
		eachSolver(t, clean, iterations, func(t *testing.T, _, out string) {
			_, err := solutionOf(mustRead(t, clean), out)
			must(t, err)
			if iterations == 100 {
				_, err = solutionOf(other, out)
				wantError(t, out, err, "another problem")
			}
		})
	}
}

func TestCSDPStartsFromOurSolution(t *testing.T) {
	clean := contents(t, awkward+"clean.dat-s")
	f := mustRead(t, clean)
	s, err := solutionOf(f, lines("3 1|2 1 1 1 0.5|2 1 2 2 2|2 2 1 1 0.5|2 2 2 2 2"))
	must(t, err)
	var start bytes.Buffer
	must(t, WriteSolution(&start, f.Problem, s.Point))
	log, _ := runSolver(t, "csdp in.dat-s out start", clean, map[string]string{"start": start.String()})
	if !strings.Contains(log, "Pobj:  2.5000000e-01 Ad: 0.00e+00 Dobj:  7.0000000e+00") {
		t.Errorf("CSDP did not start at the values 0.25 and 7:\n%s", log)
	}
}
