package certfile

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

var (
	header = Header{KindConic, "sha256:00", map[string]Claim{"lmi": {"-inf", "1.5"}}, map[string]string{"duplicates": "sum"}}
	start  = magic + "1\n{}\n"
)

// everything returns a body that uses every field and every kind of number.
func everything() Conic {
	huge, _ := sdp.ParseNumber("-1e400")
	tenth, _ := sdp.ParseNumber("0.1")
	xs := []sdp.Number{{}, sdp.Float(-5e-324), sdp.FromParts(1, 0x1p-900, 0), sdp.Fraction(1, 3), huge, tenth, sdp.Float(math.Inf(1))}
	faces := []witness.Face{{Block: 300, Kept: []int{0, math.MaxInt32}, Rest: []witness.BasisEntry{{Row: 1, Col: 2, Value: tenth}}}}
	return Conic{witness.Assumptions{Trace: xs[:2], Dual: xs[5:]}, []witness.Proof{{}, {
		Steps: []witness.Step{
			{Side: sdp.LMI, Dependencies: []witness.Dependency{{Index: 3, Terms: []witness.Term{{Index: 4, Value: xs[3]}}}}},
			{Side: sdp.Standard, Faces: faces, Exposer: &witness.Exposer{U: xs[:3]}},
			{Side: sdp.LMI, Exposer: &witness.Exposer{X: []sdp.Entry{{Block: 1, Row: 2, Col: 3, Value: tenth}}}},
		},
		Witnesses: []witness.Witness{
			{Side: sdp.Standard, Kind: witness.Ray, X: sdp.Vector{xs, xs[:1]}, Radius: xs[2], Bits: 8192},
			{Side: sdp.LMI, Kind: witness.Assisted, Y: xs[1:4], Shifts: xs[:2], Bits: 53},
		},
	}}}
}

// text shows a body in full, with its numbers exact.
func text(c Conic) string {
	s := fmt.Sprint(c.Assumptions)
	for _, p := range c.Proofs {
		for _, w := range p.Witnesses {
			if sharp := w.Sharp; sharp != nil {
				s += fmt.Sprint(sharp.Value, sharp.Faces, sharp.Field, sharp.Powers)
				w.Sharp = nil
			}
			s += fmt.Sprint("\n", w)
		}
		for _, step := range p.Steps {
			s += fmt.Sprint(step.Side, step.Dependencies, step.Faces, step.Exposer)
		}
	}
	return s
}

func write(t testing.TB, h Header, c Conic) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, h, func(e *Encoder) { e.Conic(c) }); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func read(file []byte, limit int) (Header, Conic, error) {
	h, d, err := Open(bytes.NewReader(file))
	if err != nil {
		return h, Conic{}, err
	}
	d.Limit(limit)
	c := d.Conic()
	return h, c, d.Close()
}

var zipper, _ = gzip.NewWriterLevel(nil, gzip.NoCompression)

func zip(plain string) []byte {
	var file bytes.Buffer
	zipper.Reset(&file)
	_, _ = io.WriteString(zipper, plain)
	zipper.Close()
	return file.Bytes()
}

func unzip(file []byte) string {
	r, _ := gzip.NewReader(bytes.NewReader(file))
	plain, _ := io.ReadAll(r)
	return string(plain)
}

func TestRoundTrip(t *testing.T) {
	h, c, err := read(write(t, header, everything()), 100)
	if err != nil || !reflect.DeepEqual(h, header) || text(c) != text(everything()) {
		t.Errorf("got %v, %v and\n%s\nwant\n%s", err, h, text(c), text(everything()))
	}
}

// The bytes are written out from docs/proofs/certificates.md.
func TestLayout(t *testing.T) {
	const half, third = "\x01\x00\x00\x00\x00\x00\x00\xe0\x3f", "\x04\x01\x01\x01\x03"
	w := witness.Witness{Side: sdp.LMI, Kind: witness.Ray, Bits: 300, Radius: sdp.Float(0.5), Y: []sdp.Number{sdp.Fraction(-1, 3), {}}}
	got := unzip(write(t, Header{Kind: "k"}, Conic{Proofs: []witness.Proof{{Witnesses: []witness.Witness{w}}}}))
	want := "surebound-certificate 1\n" + `{"kind":"k","problem":"","claims":null}` + "\n" +
		"\x00\x00\x01\x00\x01\x02\x01\xac\x02" + half + "\x02" + third + "\x00\x00"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	p := &sdp.Problem{
		Blocks: []sdp.Block{{Cone: sdp.PSD, Size: 2}}, Objective: []sdp.Entry{{Col: 1, Value: sdp.Float(0.5)}},
		Constraints: []sdp.Constraint{{RHS: sdp.Fraction(-1, 3)}}, Negated: true, Stated: sdp.LMI,
	}
	hash := sha256.Sum256([]byte("\x01\x02\x00\x01\x03\x02\x01\x00\x00\x01" + half + "\x01\x00" + third))
	if got := HashProblem(p); got != fmt.Sprintf("sha256:%x", hash) {
		t.Errorf("the hash is %s", got)
	}
}

func TestHashDependsOnValuesAlone(t *testing.T) {
	hash := func(x sdp.Number) string {
		p := planted.New(1, []sdp.Block{{Cone: sdp.PSD, Size: 2}}, 1).Problem
		p.Constraints[0].Entries[0].Value = x
		return HashProblem(p)
	}
	tenth, _ := sdp.ParseNumber("0.1")
	pair, seen := sdp.FromParts(0.1, 0x1p-80, 0), map[string]bool{}
	for _, x := range []sdp.Number{tenth, sdp.Float(0.1), pair, pair.Neg(), tenth.Widen(pair), tenth.Widen(tenth), sdp.FromParts(0.1, 0, 1)} {
		remade := sdp.Rational(x.Rat()).Widen(sdp.Rational(x.Radius()))
		if seen[hash(x)] || hash(remade) != hash(x) {
			t.Errorf("%v shares its hash, or has two", x)
		}
		seen[hash(x)] = true
	}
}

func TestTruncationAndDamage(t *testing.T) {
	file := write(t, header, everything())
	plain := unzip(file)
	for n := range len(plain) {
		if _, _, err := read(zip(plain[:n]), 100); err == nil {
			t.Fatalf("the first %d bytes of the content passed", n)
		}
	}
	for n := range file {
		if _, _, err := read(file[:n], 100); err == nil {
			t.Fatalf("the first %d bytes of the file passed", n)
		}
		damaged := bytes.Clone(file)
		damaged[n] ^= 1 << (n % 8)
		if h, c, err := read(damaged, 100); err == nil && (!reflect.DeepEqual(h, header) || text(c) != text(everything())) {
			t.Fatalf("damage to byte %d went unnoticed", n)
		}
	}
}

func TestRefusals(t *testing.T) {
	const empty = "\x00\x00\x00"
	withHeader := func(line string) string { return magic + "1\n" + line + "\n" + empty }
	for plain, want := range map[string]string{
		"hello\n":                 ErrNotCertificate.Error(),
		magic + "3\n{}\n":         `version "3"`,
		withHeader(`{"extra":1}`): "unknown field",
		withHeader(`{} {}`):       "text follows",
		withHeader(strings.Repeat(" ", maxHeader) + "{}"):          "header is damaged",
		withHeader(`{"kind":"a","kind":"b"}`):                      "twice",
		withHeader(`{"claims":{"lmi":{"lower":"9","LOWER":"1"}}}`): "twice",
		start + empty + "\x00":                                     "data follows",
		start + "\x65":                                             "limit of 100",
		start + "\x80\x80\x80\x80\x08":                             "the most is",
		start + "\x01\x06":                                         "the most is",
		start + "\x01\x03\x81\x80\x04":                             "the most is",
		start + "\x01\x03\x01\x01\x00":                             "denominator",
		start + "\x01\x01\x00\x00\x00\x00\x00\x00\xf8\x7f":         "not finite",
		start + "\x00\x00\x01\x00\x01\x81\x02":                     "the most is",
	} {
		if _, _, err := read(zip(plain), 100); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", plain, err, want)
		}
	}
	if _, _, err := read([]byte(start+empty), 100); !errors.Is(err, ErrNotCertificate) {
		t.Errorf("without gzip: got %v", err)
	}
	if _, _, err := read(write(t, header, everything()), 20); err == nil {
		t.Error("short lists escape the limit on their total")
	}
}

func TestWriteRefusesWhatCannotBeRead(t *testing.T) {
	for name, body := range map[string]func(*Encoder){
		"interval": func(e *Encoder) { e.Number(sdp.FromParts(1, 0, 1)) },
		"negative": func(e *Encoder) { e.Int(-1) },
		"NaN":      func(e *Encoder) { e.Float(math.NaN()) },
	} {
		if Write(io.Discard, header, body) == nil {
			t.Errorf("%s was written", name)
		}
	}
	if Write(io.Discard, Header{Kind: strings.Repeat("k", maxHeader)}, func(*Encoder) {}) == nil {
		t.Error("a long header was written")
	}
}

// Every byte of the body in turn becomes the largest length, with no limit to stop it.
func TestStatedLengthsAllocateNothing(t *testing.T) {
	_, body, _ := strings.Cut(unzip(write(t, Header{}, everything())), "}\n")
	for n := range len(body) {
		file := zip(start + body[:n] + "\xff\xff\xff\xff\x07" + body[n+1:])
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, _ = read(file, math.MaxInt)
		runtime.ReadMemStats(&after)
		if size := after.TotalAlloc - before.TotalAlloc; size > 1<<20 {
			t.Fatalf("a length at byte %d allocated %d bytes", n, size)
		}
	}
}
