package referee_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/referee"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

var zipper, _ = gzip.NewWriterLevel(nil, gzip.NoCompression)

func zip(plain string) io.Reader {
	var file bytes.Buffer
	zipper.Reset(&file)
	_, _ = io.WriteString(zipper, plain)
	zipper.Close()
	return &file
}

// plain returns a certificate that makes one claim for both sides, decompressed.
func plain(t testing.TB, p *referee.Problem, lower, upper string, proofs ...witness.Proof) string {
	t.Helper()
	var file bytes.Buffer
	claim := certfile.Claim{Lower: lower, Upper: upper}
	h := certfile.Header{Kind: certfile.KindConic, Problem: p.Hash(), Claims: map[string]certfile.Claim{"standard": claim, "lmi": claim}}
	if err := certfile.Write(&file, h, func(e *certfile.Encoder) { e.Conic(certfile.Conic{Proofs: proofs}) }); err != nil {
		t.Fatal(err)
	}
	r, _ := gzip.NewReader(&file)
	text, _ := io.ReadAll(r)
	return string(text)
}

// third is max 2X₁₂ with X₁₁ = 1/3 and X₂₂ = 4/3. Its value is 4/3.
const third = "2\n1\n2\n1/3 4/3\n0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n"

func thirdProof() witness.Proof {
	q := sdp.Fraction
	sharp := func(slope sdp.Number) *witness.Sharp {
		return &witness.Sharp{Value: q(-4, 3), Faces: []witness.Face{{Kept: []int{0}, Rest: []witness.BasisEntry{{Row: 1, Value: slope}}}}}
	}
	return witness.Proof{Witnesses: []witness.Witness{
		{Side: sdp.Standard, Kind: witness.Exact, X: sdp.Vector{{q(1, 3), q(2, 3), q(4, 3)}}, Sharp: sharp(q(2, 1))},
		{Side: sdp.LMI, Kind: witness.Exact, Y: []sdp.Number{q(-2, 1), q(-1, 2)}, Sharp: sharp(q(-1, 2))},
	}}
}

func TestCheck(t *testing.T) {
	p := read(t, third)
	good := plain(t, p, "4/3", "4/3", thirdProof())
	if v, err := referee.Check(t.Context(), p, zip(good)); err != nil || v.LMI != (referee.Claim{Lower: "4/3", Upper: "4/3"}) {
		t.Fatalf("got %v, %v", v, err)
	}
	tiny := sdp.Rational(new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).Exp(big.NewInt(10), big.NewInt(100), nil)))
	altered := func(change func(x, y *witness.Witness)) string {
		proof := thirdProof()
		change(&proof.Witnesses[0], &proof.Witnesses[1])
		return plain(t, p, "-inf", "inf", proof)
	}
	for _, c := range []struct{ certificate, want string }{
		{plain(t, p, sdp.Fraction(4, 3).Add(tiny).String(), "inf", thirdProof()), "do not give"},
		{plain(t, p, "-inf", sdp.Fraction(4, 3).Sub(tiny).String(), thirdProof()), "do not give"},
		{plain(t, p, "inf", "inf"), "do not give"},
		{plain(t, p, "-inf", ""), "claim is damaged"},
		{altered(func(x, _ *witness.Witness) { x.Sharp.Value = x.Sharp.Value.Sub(tiny) }), "stated value"},
		{altered(func(_, y *witness.Witness) { y.Sharp.Value = y.Sharp.Value.Add(tiny) }), "stated value"},
		{altered(func(x, _ *witness.Witness) { x.X[0][0] = x.X[0][0].Add(tiny) }), "equation 1"},
		{altered(func(x, _ *witness.Witness) {
			x.X[0][1], x.Sharp.Value = x.X[0][1].Add(tiny), x.Sharp.Value.Sub(tiny).Sub(tiny)
		}), "stated face"},
		{altered(func(x, _ *witness.Witness) {
			x.X[0][1], x.Sharp = x.X[0][1].Add(tiny), &witness.Sharp{Value: x.Sharp.Value.Sub(tiny).Sub(tiny)}
		}), "its cone"},
		{altered(func(_, y *witness.Witness) { // a slack in the face, but negative
			y.Y, y.Sharp.Value, y.Sharp.Faces[0].Rest[0].Value = []sdp.Number{sdp.Float(2), sdp.Float(0.5)}, sdp.Fraction(4, 3), sdp.Float(0.5)
		}), "its cone"},
		{altered(func(x, _ *witness.Witness) { x.Sharp.Field = &witness.Field{} }), "number field"},
		{strings.Replace(good, "certificate 2", "certificate 1", 1), "the most is 2"},
		{strings.Replace(good, "certificate 2", "certificate 3", 1), "version 1 or 2"},
		{strings.Replace(good, "sha256:", "sha256:0", 1), "another problem"},
		{strings.Replace(good, `"conic"`, `"qap"`, 1), "of kind"},
		{strings.Replace(good, `{"kind"`, `{"kind":"conic","kind"`, 1), "repeated"},
		{strings.Replace(good, `{"kind"`, `{"Claims":{"lmi":{"lower":"9"}},"kind"`, 1), "unknown field"},
		{good + "\x00", "data follows"},
		{good[:len(good)-1], "unexpected EOF"},
	} {
		if _, err := referee.Check(t.Context(), p, zip(c.certificate)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// stalling ends a context when it has been read from, and then never answers.
type stalling struct {
	cancel  func()
	release chan struct{}
}

func (s stalling) Read([]byte) (int, error) {
	s.cancel()
	<-s.release
	return 0, io.EOF
}

func TestContextEndsAnyWait(t *testing.T) {
	p, release := read(t, third), make(chan struct{})
	defer close(release)
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := referee.Check(ctx, p, stalling{cancel, release}); !errors.Is(err, context.Canceled) {
		t.Errorf("certificate: got %v", err)
	}
	ctx, cancel = context.WithCancel(t.Context())
	if _, err := referee.ReadProblem(ctx, stalling{cancel, release}); !errors.Is(err, context.Canceled) {
		t.Errorf("problem: got %v", err)
	}
}

// FuzzCheck checks that no body proves a false claim, and that the two decoders accept the same bodies.
func FuzzCheck(f *testing.F) {
	in := planted.New(1, allCones, 3)
	near, radius := in.Near(sdp.Float(0.125)), sdp.Float(1e-9)
	points := []witness.Witness{{Side: sdp.Standard, X: near.X, Radius: radius}, {Side: sdp.LMI, Y: near.Y, Radius: radius}}
	faces := []witness.Face{{Kept: []int{0, 1}}, {Block: 3, Kept: []int{0}}}
	problems := []*referee.Problem{read(f, conicText(f, in.Problem)), read(f, third)}
	values := []sdp.Number{in.Value, sdp.Fraction(4, 3)}
	for k, proof := range []witness.Proof{
		thirdProof(),
		{Witnesses: points},
		{Steps: []witness.Step{{Side: sdp.Standard, Faces: faces, Exposer: &witness.Exposer{U: make([]sdp.Number, 3)}}}, Witnesses: points},
		{Steps: []witness.Step{{Side: sdp.LMI, Faces: faces, Exposer: &witness.Exposer{}}}, Witnesses: points},
		{Steps: []witness.Step{{Side: sdp.Standard, Dependencies: []witness.Dependency{{Terms: []witness.Term{{Index: 1, Value: radius}}}}}}},
	} {
		_, body, _ := strings.Cut(plain(f, problems[0], "", "", proof), "}\n")
		f.Add(k == 0, body)
	}
	f.Fuzz(func(t *testing.T, second bool, body string) {
		p, value := problems[0], values[0]
		if second {
			p, value = problems[1], values[1]
		}
		start := func(lower, upper string) string {
			return fmt.Sprintf("surebound-certificate 2\n"+`{"kind":"conic","problem":%q,"claims":{"standard":{"lower":%[2]q,"upper":%[3]q},"lmi":{"lower":%[2]q,"upper":%[3]q}}}`+"\n", p.Hash(), lower, upper)
		}
		step := sdp.Float(0x1p-200)
		for _, header := range []string{start(value.Add(step).String(), "inf"), start("-inf", value.Sub(step).String())} {
			if v, err := referee.Check(t.Context(), p, zip(header+body)); err == nil && len(v.Assumed.Trace)+len(v.Assumed.Dual) == 0 {
				t.Errorf("it proves %v, but the optimum is %v", v, value)
			}
		}
		if _, err := referee.Check(t.Context(), p, zip(start("-inf", "inf")+body)); err == nil {
			_, d, _ := certfile.Open(zip(start("-inf", "inf") + body))
			d.Limit(1 << 22)
			if d.Conic(); d.Close() != nil {
				t.Errorf("only the other decoder rejects it: %v", d.Err())
			}
		}
	})
}
