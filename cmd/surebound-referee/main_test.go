package main

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify/witness"
)

const problems, certificates = "../../testdata/format/awkward/", "../../testdata/certificates/v1/"

func want(ctx context.Context, t *testing.T, code int, start string, args ...string) {
	t.Helper()
	var out bytes.Buffer
	got := run(ctx, args, &out, &out)
	if first, _, _ := strings.Cut(out.String(), "\n"); got != code || !strings.Contains(first, start) {
		t.Errorf("%q: got exit %d and\n%s\nwant exit %d and %q", args, got, &out, code, start)
	}
}

func TestCertificatesOfTheRelease(t *testing.T) {
	for _, name := range []string{"clean", "dependent-constraints", "duality-gap", "one-tenth", "weakly-infeasible", "barely-infeasible", "not-attained"} {
		want(t.Context(), t, exitProved, "with no assumption", problems+name+".dat-s", certificates+name+".cert", "--no-assumptions")
	}
}

func TestExitCodes(t *testing.T) {
	ctx, problem, certificate := t.Context(), problems+"clean.dat-s", certificates+"clean.cert"
	want(ctx, t, exitProved, "Usage", "--help")
	want(ctx, t, exitProved, "proved", "--time-limit", "90", problem, certificate)
	want(ctx, t, exitRejected, "another problem", problems+"one-tenth.dat-s", certificate)
	want(ctx, t, exitRejected, "not a surebound certificate", problem, problem)
	want(ctx, t, exitBadInput, "name a problem", problem)
	want(ctx, t, exitBadInput, "such as 90s", problem, certificate, "--time-limit=soon")
	want(ctx, t, exitBadInput, "duplicate-entry.dat-s: line ", problems+"duplicate-entry.dat-s", certificate)
	ended, cancel := context.WithCancel(ctx)
	cancel()
	want(ended, t, exitUndecided, "undecided", problem, certificate)
}

// For max x with x + s = 1, y = 0 and a trace of at most 5 give the bound 5.
func TestAssumptionsComeFirst(t *testing.T) {
	const text = "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 1\n"
	file, err := format.Read(strings.NewReader(text), "p", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	h := certfile.Header{Kind: certfile.KindConic, Problem: certfile.HashProblem(file.Problem), Claims: map[string]certfile.Claim{
		"standard": {Lower: "-inf", Upper: "5"}, "lmi": {Lower: "-inf", Upper: "inf"},
	}}
	w := witness.Witness{Side: sdp.LMI, Kind: witness.Assisted, Y: make([]sdp.Number, 1), Shifts: []sdp.Number{sdp.Float(1)}}
	body := certfile.Conic{Assumptions: witness.Assumptions{Trace: []sdp.Number{sdp.Float(5)}}, Proofs: []witness.Proof{{Witnesses: []witness.Witness{w}}}}
	var stored bytes.Buffer
	if err := certfile.Write(&stored, h, func(e *certfile.Encoder) { e.Conic(body) }); err != nil {
		t.Fatal(err)
	}
	problem, certificate := filepath.Join(t.TempDir(), "p"), filepath.Join(t.TempDir(), "c")
	for name, content := range map[string][]byte{problem: []byte(text), certificate: stored.Bytes()} {
		if err := os.WriteFile(name, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want(t.Context(), t, exitProved, "ONLY IF the assumptions", problem, certificate)
	want(t.Context(), t, exitRejected, "trace bound of block 1 is 5", "--no-assumptions", problem, certificate)
}
