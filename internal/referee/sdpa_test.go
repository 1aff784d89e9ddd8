package referee_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/referee"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

var allCones = []sdp.Block{{Cone: sdp.PSD, Size: 2}, {Cone: sdp.Free, Size: 1}, {Cone: sdp.SecondOrder, Size: 2}, {Cone: sdp.Nonnegative, Size: 1}}

func conicText(t testing.TB, p *sdp.Problem) string {
	t.Helper()
	var text strings.Builder
	if err := certfile.WriteProblem(&text, p); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func read(t testing.TB, text string) *referee.Problem {
	t.Helper()
	p, err := referee.ReadProblem(t.Context(), strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestConicFormKeepsTheHash(t *testing.T) {
	for seed := range uint64(12) {
		p := planted.New(seed, allCones, 3).Problem
		p.Negated, p.Stated, p.Offset = seed%2 == 0, sdp.Side(seed%3), sdp.Fraction(int64(seed), 3)
		if got, want := read(t, conicText(t, p)).Hash(), certfile.HashProblem(p); got != want {
			t.Errorf("seed %d: the hashes differ for\n%s", seed, conicText(t, p))
		}
	}
}

func TestReaderRefusesToGuess(t *testing.T) {
	const start = "1\n2\n2 -2\n1\n"
	for text, want := range map[string]string{
		"":                                       "expected the number of constraints",
		"* a\r1\r1\r-1\r1\n" + start:             "line 1: a carriage return",
		"* integer data\n*INTEGER\n*1\n" + start: "line 2: this comment opens a section",
		"* Rank1 1\n" + start:                    "line 1: this comment opens a section",
		"1\n1\nf2\n1\n":                          `line 3: "f2" is not an integer`,
		"2\n1\n2\n1\n1\n":                        "line 4: expected the right sides",
		"1\n1\n2\n1,5\n":                         "line 4: expected the right sides",
		"conic max both 0\n" + start:             "line 1: expected maximize",
		start + "1 1 1 2 0\n1 1 2 1 1\n":         "line 6: the entry, or its mirror image, is given twice",
		start + "1 2 1 2 1\n":                    "line 5: the entry is off the diagonal",
		start + "2 1 1 1 1\n":                    "from 0 to 1",
		start + "1 1 1 3 1\n":                    "from 1 to 2",
		start + "1 1 1 1\n":                      "line 5: expected matrix",
		start + "1 1 1 1 1\n*INTEGER\n*1\n":      "line 6: expected matrix",
		"1\n2\n-300000000 -300000000\n1\n\n":     "coordinates",
	} {
		if _, err := referee.ReadProblem(t.Context(), strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

// FuzzReadProblem checks that a file which both readers accept is one problem to both.
func FuzzReadProblem(f *testing.F) {
	names, _ := filepath.Glob("../../testdata/format/awkward/*.dat-s") // the pattern is well formed
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Add([]byte(conicText(f, planted.New(1, allCones, 3).Problem)))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := referee.ReadProblem(t.Context(), bytes.NewReader(text))
		if err != nil {
			return
		}
		hash := p.Hash()
		if file, err := format.Read(bytes.NewReader(text), "file", format.Options{}); err == nil && certfile.HashProblem(file.Problem) != hash {
			t.Errorf("the readers disagree on %q", text)
		}
	})
}
