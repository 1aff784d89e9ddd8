package certfile

import (
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// FuzzRead checks that whatever reads is written back unchanged. Its input is
// the decompressed content, since a checksum would stop every mutation.
func FuzzRead(f *testing.F) {
	f.Add(unzip(write(f, header, everything())))
	f.Add(unzip(write(f, header, sharpBody())))
	f.Add(start + "\x00\x00\x00")
	f.Fuzz(func(t *testing.T, plain string) {
		_, c, err := read(zip(plain), 1000)
		if err != nil {
			return
		}
		if _, again, err := read(write(t, header, c), 1000); err != nil || text(again) != text(c) {
			t.Errorf("got %v and\n%s\nwant\n%s", err, text(again), text(c))
		}
	})
}

// FuzzReplay checks that no body makes either checker exclude a planted optimum.
func FuzzReplay(f *testing.F) {
	in := planted.New(1, []sdp.Block{{Cone: sdp.PSD, Size: 2}, {Cone: sdp.Free, Size: 1}, {Cone: sdp.SecondOrder, Size: 2}, {Cone: sdp.Nonnegative, Size: 1}}, 3)
	near, radius := in.Near(sdp.Float(0.125)), sdp.Float(1e-9)
	points := []witness.Witness{{Side: sdp.Standard, X: near.X, Radius: radius}, {Side: sdp.LMI, Y: near.Y, Radius: radius}}
	faces := []witness.Face{{Kept: []int{0, 1}}, {Block: 3, Kept: []int{0}}}
	for _, proofs := range [][]witness.Proof{
		{{Witnesses: points}},
		{{Steps: []witness.Step{{Side: sdp.Standard, Faces: faces, Exposer: &witness.Exposer{U: make([]sdp.Number, 3)}}}, Witnesses: points}},
		{{Steps: []witness.Step{{Side: sdp.LMI, Faces: faces, Exposer: &witness.Exposer{}}}, Witnesses: points}},
		everything().Proofs,
	} {
		_, body, _ := strings.Cut(unzip(write(f, Header{}, Conic{Proofs: proofs})), "}\n")
		f.Add(body)
	}
	value := in.Value.Rat()
	f.Fuzz(func(t *testing.T, body string) {
		_, c, _ := read(zip(start+body), 1000) // what was read before any damage is as good a lie
		for _, proof := range c.Proofs {
			first, err := verify.Prove(t.Context(), in.Problem, proof, witness.Assumptions{})
			second, failure := exact.Prove(t.Context(), in.Problem, proof, witness.Assumptions{})
			if err == nil && failure != nil {
				t.Errorf("only exact rejects it: %v", failure)
			}
			// By weak duality these two ends are the tightest.
			lower, _ := first.Standard.Lower.Rat(nil)
			upper, _ := first.LMI.Upper.Rat(nil)
			if first.Infeasible() != 0 || lower != nil && lower.Cmp(value) > 0 || upper != nil && upper.Cmp(value) < 0 {
				t.Errorf("verify proves %v, but the optimum is %v", first, in.Value)
			}
			if low, high := second.Standard.Lower, second.LMI.Upper; low.Inf > 0 || high.Inf < 0 ||
				low.Inf == 0 && low.Rat.Cmp(value) > 0 || high.Inf == 0 && high.Rat.Cmp(value) < 0 {
				t.Errorf("exact proves %v, but the optimum is %v", second, in.Value)
			}
		}
	})
}
