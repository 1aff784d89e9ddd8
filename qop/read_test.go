package qop_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/qop/internal/qoptest"
)

// samples have optima that can be checked by hand.
var samples = []struct {
	text    string
	how     qop.Reading
	kind    qop.Kind
	optimum string
}{
	{"2 3\n1 1 1\n2 2 0.1\n1 2 -3\n", qop.Reading{}, qop.BQP, "-4.9"},
	{"2\n2 1\n1 1 4\n2 2\n1 1 -1\n2 1 3\n", qop.Reading{Index: 2}, qop.BQP, "5"},
	{"3 3\n1 2 2\n2 3 3\n1 3 -1\n", qop.Reading{}, qop.MaxCut, "5"},
	{"2 1\n1 2 -2\n", qop.Reading{Kind: qop.BQP}, qop.BQP, "-4"},
	{"c a path\np edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", qop.Reading{Kind: qop.Stable}, qop.Stable, "2"},
	{"p col 4 3\nn 4 2.5\ne 1 2\ne 2 3\ne 3 1\n", qop.Reading{Kind: qop.Clique}, qop.Clique, "3"},
	{"p edge 3 3\ne 1 2\ne 2 3\ne 3 1\n", qop.Reading{Kind: qop.MaxCut}, qop.MaxCut, "2"},
	{"r_3\n3\n1 2 3\n10 0\n0\n\n0\n4\n2 2 3\n\nComments\nDensity : 25 %\n", qop.Reading{}, qop.Knapsack, "13"},
	{"1\n3 2 0\n5 4 3\n2 2 2\n3 1 1\n4 3\n", qop.Reading{}, qop.Knapsack, "7"},
	{"Prose.\nproblem A.DAT\n++++\n2 3 // sizes\n5 4 3\n4 3\n2 2 2\n3 1 1\n7\n++++\n", qop.Reading{}, qop.Knapsack, "7"},
	{"\\ a comment\nMAXIMIZE\n obj: 3a + 2 b[1] - c\n + [ 4 a*c - 2 b[1]^2 ] / 2 + 1.5\nSubject To\n r: a + b[1] + c <= 2\n c >= 0\nBounds\n 0 <= c <= 1\nBinaries\n a b[1]\nGenerals\n c\nEnd\n", qop.Reading{}, qop.LP, "5.5"},
	{"min\n x - y - 2 z\nst\n x + y >= -1\nbounds\n -1 <= x <= 2\n y <= 1.5\n 1 >= z\nsos\n s: S1:: y:1 z:2\nend\n", qop.Reading{}, qop.LP, "-3"},
	{"max x(1,2) + 2 x + 4 x/y\nst x + x/y <= 1\nbounds x <= 1\nint x\nbins x(1,2) x/y\nend\n", qop.Reading{}, qop.LP, "5"},
	{"%%MatrixMarket matrix coordinate real general\n% c\n3 3 4\n1 2 1/2\n2 1 1/2\n3 2 2\n1 3 0\n", qop.Reading{Kind: qop.MaxCut}, qop.MaxCut, "2.5"},
	{"%%MatrixMarket matrix coordinate integer general\n2 2 3\n1 1 1\n1 2 -3\n2 1 -1\n", qop.Reading{Kind: qop.BQP}, qop.BQP, "-3"},
	{"%%MatrixMarket matrix array real symmetric\n2 2\n1\n-3\n2//1\n", qop.Reading{Kind: qop.BQP}, qop.BQP, "-3"},
	{"2 3\n5 4 3\n4 3\n2 2 2\n3 1 1\n7\n", qop.Reading{Kind: qop.Knapsack}, qop.Knapsack, "7"},
	{"NAME\nROWS\n N c\n L r\nCOLUMNS\n x c 1 r 1\n y r 1\nRHS\n b r 2\nBOUNDS\n BV b x\n BV b y\nQUADOBJ\n x y -3\nENDATA\n", qop.Reading{}, qop.LP, "-2"},
	{"2\n0 1\n2 0\n0 3\n5 0\n", qop.Reading{Kind: qop.Assignment}, qop.Assignment, "11"},
}

func TestReadersKeepTheSenseWhateverTheEncoding(t *testing.T) {
	for _, c := range samples {
		p, err := qop.Read(strings.NewReader(c.text), "file", c.how)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		_, values := qoptest.Points(p)
		if p.Statement().Maximize {
			values.Lower = values.Upper
		}
		if p.Reading().Kind != c.kind || values.Lower.String() != c.optimum {
			t.Errorf("%q is a %s with the optimum %v", c.text, p.Reading().Kind, values.Lower)
		}
		var wide, zipped bytes.Buffer
		_ = binary.Write(&wide, binary.BigEndian, utf16.Encode([]rune("\ufeff"+c.text)))
		z := gzip.NewWriter(&zipped)
		_, _ = z.Write([]byte(c.text))
		z.Close()
		for _, text := range []string{
			wide.String(), zipped.String(), "\ufeff" + strings.TrimSpace(c.text), strings.ReplaceAll(c.text, "\n", "\r"),
			"\r\n" + strings.ReplaceAll(c.text, "\n", " \r\n\r\n"), strings.NewReplacer(" ", "\t", "-", "−").Replace(c.text),
		} {
			if again, err := qop.Read(strings.NewReader(text), "file", c.how); err != nil || proof.Hash(again) != proof.Hash(p) {
				t.Errorf("%q reads otherwise: %v", text, err)
			}
		}
	}
}

func TestBadFilesGetTheirLineAndCause(t *testing.T) {
	for _, c := range []struct {
		kind       qop.Kind
		text, want string
	}{
		{"", "", "file: it is empty"},
		{"", "p edge 2 1\ne 1 2", "--kind stable, clique"},
		{"", "2\n1 0\n1 0", "holds 2 problems"},
		{"", "2 2\n1 2 1\n2 1 1", "file:3: the pair 1 2 is on line 2"},
		{"", "2 2\n1 1 1", "file:2: the file ends"},
		{"", "2 1\n1 1 1\n2 2 1", "file:3: \"2\" follows"},
		{"", "2 1\n1 3 1", "file:2: an index must be"},
		{"", "2 1\n1 1 1e99", "file:2: the value"},
		{"", "99999999 0", "from 1 to 20000"},
		{"maxcut", "2 1\n1 1 1", "edge to itself"},
		{"stable", "p edge 3 3\ne 1 2", "announces 3 edges"},
		{"stable", "p edge 3 1\nz 1 2", "file:2: expected a line"},
		{"knapsack", "n\n2\n1 2\n3\n7\n", "file:5: the type of the constraint"},
		{"", "min x\nst x >= 1", "file:2: expected a sign, a section or End"},
		{"", "min [ x^2 ]\nend", "file:1: expected / 2"},
		{"", "min x * y\nend", "square brackets"},
		{"", "min x\nst x <= 2 y\nend", "file:2: the right side"},
		{"", "min x\nst [ x*y ] >= 0\nend", "only quadratic constraints"},
		{"", "min x\nst [ x*y - x*z ] <= 0\nend", "only quadratic constraints"},
		{"", "min x\nst b = 1 -> x = 0\nend", "indicator"},
		{"", "min x\nst [ x*y ] = 0\nbounds y free\nend", "y is in a complementary pair"},
		{"", "min x\nsemi-continuous\n x\nend", "file:2: the section"},
		{"", "min x\nsos\n S2:: x:1 y:2\nend", "file:3: expected S1::"},
		{"", "max x + y\nbinary x\nSemicontinuous\n y\nend", "file:3: the section"},
		{"", "max x + gen\nbinary\n x\n gen\nend", "file:4: \"gen\" may be a heading"},
		{"", "min bin\nbounds\n bin free\nend", "file:3: \"bin\" may be a heading"},
		{"", "max x\nsubject to\n st - x = 3\nend", "file:3: \"st\" may be a heading"},
		{"", "max x + y\nbinary x, y\nend", "file:2: \"x,\" would be one"},
		{"", "max x/2\nst x <= 1\nend", "file:1: \"x/2\" would be one"},
		{"", "max 2 (x + y)\nst x + y <= 1\nend", "file:1: \"(x\" would be one"},
		{"", "max x\nst x >= 1\n <= 3\nend", "file:3: expected a constraint with one relation"},
		{"", "2 1\n1 1 25%", "file:2: the value"},
		{"stable", "%%MatrixMarket matrix coordinate complex hermitian\n", "file:1: expected a matrix that is real"},
		{"stable", "%%MatrixMarket matrix coordinate pattern general\n2 3 0", "file:2: the matrix is not square"},
		{"maxcut", "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n2 1 2", "file:4: the edge 1 2 has had another weight"},
		{"tsp", "1", "the kind \"tsp\""},
	} {
		if _, err := qop.Read(strings.NewReader(c.text), "file", qop.Reading{Kind: c.kind}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v, want %q", c.text, err, c.want)
		}
	}
}

func TestWrittenProblemsReadBack(t *testing.T) {
	for _, kind := range qoptest.Kinds {
		for seed := range uint64(20) {
			p := qoptest.Random(kind, seed)
			var text strings.Builder
			if err := p.WriteLP(&text); err != nil {
				t.Fatal(err)
			}
			if again, err := qop.Read(strings.NewReader(text.String()), "file", qop.Reading{}); err != nil || proof.Hash(again) != proof.Hash(p) {
				t.Fatalf("%v\n%s", err, text.String())
			}
		}
	}
}

func TestFormulationsParse(t *testing.T) {
	for _, f := range qoptest.Formulations() {
		if again, err := qop.ParseFormulation(strings.ToUpper(f.String())); err != nil || again != f {
			t.Errorf("%v reads as %v: %v", f, again, err)
		}
	}
	for _, text := range []string{"e1,e2", "sdp,d1", "dnn,order=2", "order=0", "penalty=1", "epenalty,penalty=nan", "plain,c", "simplified", "theta,z", "e4"} {
		if f, err := qop.ParseFormulation(text); err == nil {
			t.Errorf("%q reads as %v", text, f)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range samples {
		for cut := 0; cut <= len(c.text); cut += 3 {
			f.Add(c.text[:cut], string(c.how.Kind))
		}
	}
	f.Fuzz(func(t *testing.T, text, kind string) {
		if p, err := qop.Read(strings.NewReader(text), "file", qop.Reading{Kind: qop.Kind(kind), Index: 1}); (p == nil) == (err == nil) {
			t.Fatal(p, err)
		}
	})
}
