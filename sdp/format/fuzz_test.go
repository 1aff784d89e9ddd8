package format

import (
	"bytes"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// refused reports whether there is an error, which must name the file.
func refused(t *testing.T, err error) bool {
	if e := (*textio.Error)(nil); err != nil && !errors.As(err, &e) {
		t.Fatalf("the error does not name the file: %v", err)
	}
	return err != nil
}

// fuzzProblem checks that whatever is read survives a trip through CBF.
func fuzzProblem(t *testing.T, data []byte, duplicates uint8) {
	f, err := Read(bytes.NewReader(data), "f", Options{Duplicates: Duplicates(duplicates % 3), Rationalize: duplicates&8 != 0})
	if refused(t, err) || len(f.Problem.Constraints) > 1000 {
		return
	}
	var out bytes.Buffer
	if _, err := WriteCBF(&out, f.Problem); err != nil {
		if !strings.Contains(err.Error(), "limit") && !strings.Contains(err.Error(), "interval") { // a sum can have too many digits
			t.Fatal(err)
		}
		return
	}
	back := mustRead(t, out.String()).Problem
	if f.Problem.Stated == 0 {
		back.Stated = 0
	}
	wantProblem(t, "through CBF", back, describe(f.Problem))
	if f.Format == SparseSDPA || f.Format == DenseSDPA {
		wantRoundTrip(t, "through SDPA", f.Problem)
	}
}

func FuzzSDPA(f *testing.F) {
	paths, err := filepath.Glob(awkward + "*.dat-s")
	must(f, err)
	for i, path := range append(paths, testdata+"dense.dat") {
		f.Add([]byte(contents(f, path)), uint8(i))
	}
	f.Add([]byte("\xff\xfe0\x00\r\x001\x00\r\x001\x00\r\x005\x00"), uint8(0))
	f.Fuzz(fuzzProblem)
}

func FuzzCBF(f *testing.F) {
	text, _ := plantCBF(rand.New(rand.NewPCG(3, 4)), 1)
	for _, seed := range []string{
		text, contents(f, testdata+"disc.cbf"), written(f, WriteCBF, thirds()),
		written(f, WriteCBF, mustRead(f, staircase(2, -1, 1)).Problem),
		lines(cbfHead + "VAR|2 1|F 2|INT|1|0|CON|3 2|QR 2|L= 1|ACOORD|2|0 0 1|2 1 3"),
	} {
		f.Add([]byte(seed), uint8(0))
	}
	f.Fuzz(fuzzProblem)
}

func FuzzMAT(f *testing.F) {
	for _, m := range []matFile{{}, {big: true, integers: true}, {compressed: true}} {
		for _, seed := range m.everyCone() {
			f.Add([]byte(seed), uint8(0))
		}
	}
	for _, seed := range append(matFile{}.hermitian(), matFile{}.sdpt3()...) {
		f.Add([]byte(seed), uint8(0))
	}
	f.Fuzz(fuzzProblem)
}

func FuzzMOF(f *testing.F) {
	for _, c := range mofCases {
		f.Add([]byte(mofText(c.objective, c.constraints)), uint8(0))
	}
	f.Fuzz(fuzzProblem)
}

func FuzzSolution(f *testing.F) {
	files := []*File{
		mustRead(f, contents(f, awkward+"clean.dat-s")), mustRead(f, staircase(-2, 2)),
		mustRead(f, contents(f, awkward+"no-constraints.dat-s")), {Problem: thirds()}, {Problem: new(sdp.Problem)},
	}
	for _, seed := range []string{csdpSolution, sdpaResult, "y = 1|2|3", "1.0000000000000000000000e+00|1 2 1 1 1|2 2 2 2 1", "2 1 1 1 1", "2/9"} {
		for i := range files {
			f.Add(lines(seed), uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, text string, which uint8) {
		file := files[int(which)%len(files)]
		s, err := solutionOf(file, text)
		if refused(t, err) || s.Point.X == nil && len(s.Point.Y) == 0 {
			return
		}
		var out bytes.Buffer
		must(t, WriteSolution(&out, file.Problem, s.Point))
		back, err := solutionOf(file, out.String())
		if err != nil && strings.Contains(err.Error(), "limit") { // the slack can pass the largest exponent
			return
		}
		must(t, err)
		if !samePoint(s.Point, back.Point) {
			t.Errorf("wrote %v and read %v", s.Point, back.Point)
		}
	})
}

// samePoint reports whether back has each decimal of p, and each other fraction to 39 digits.
func samePoint(p, back sdp.Point) bool {
	same := func(x, y sdp.Number) bool {
		if _, decimal := x.Decimal(); decimal {
			return x.Equal(y)
		}
		misfit, _ := new(big.Rat).Quo(y.Sub(x).Rat(), x.Rat()).Float64()
		return math.Abs(misfit) < 1e-39
	}
	return slices.EqualFunc(append(sdp.Vector{p.Y}, p.X...), append(sdp.Vector{back.Y}, back.X...),
		func(v, w []sdp.Number) bool { return slices.EqualFunc(v, w, same) })
}
