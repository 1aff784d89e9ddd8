package surebound_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

func unzip(t testing.TB, zipped []byte) []byte {
	t.Helper()
	r, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	plain, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return plain
}

// replayPlain replays a certificate that is given decompressed.
func replayPlain(t *testing.T, p *sdp.Problem, plain []byte, exact bool) (*surebound.Result, error) {
	var zipped bytes.Buffer
	w, _ := gzip.NewWriterLevel(&zipped, gzip.NoCompression)
	if _, err := w.Write(plain); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	r, err := surebound.Replay(t.Context(), p, &zipped, surebound.ReplayOptions{Exact: exact})
	if err != nil && !errors.Is(err, surebound.ErrRejected) {
		t.Fatalf("not a rejection: %v", err)
	}
	return r, err
}

// wantTrueOrRejected fails if a certificate is accepted with bounds that miss the standard side's value.
func wantTrueOrRejected(t *testing.T, p *sdp.Problem, value sdp.Number, plain []byte) (rejected bool) {
	t.Helper()
	for _, exact := range []bool{false, true} {
		r, err := replayPlain(t, p, plain, exact)
		if rejected = err != nil; !rejected && len(r.Assumptions) == 0 && !contains(r.Standard, value) {
			t.Fatalf("exact %v: accepted %s, but the value is %s", exact, r.Standard, value)
		}
	}
	return rejected
}

func TestBytesAltered(t *testing.T) {
	in := planted.New(1, []sdp.Block{{Cone: sdp.Free, Size: 1}, {Cone: sdp.SecondOrder, Size: 2}, {Cone: sdp.PSD, Size: 2}}, 3)
	hidden, hiddenValue := planted.Hidden{Seed: 1, Depth: 1}.Problem()
	for p, value := range map[*sdp.Problem]sdp.Number{in.Problem: in.Value, hidden: hiddenValue} {
		plain := unzip(t, certificate(t, enclose(t, p, surebound.Options{})))
		if wantTrueOrRejected(t, p, value, plain) {
			t.Fatal("the honest certificate is rejected")
		}
		rejected := 0
		for at := 0; at < len(plain); at += 1 + min(4, at/600) { // the rest is more of the same fields
			for _, flip := range []byte{0x01, 0x80} {
				altered := slices.Clone(plain)
				if altered[at] ^= flip; wantTrueOrRejected(t, p, value, altered) {
					rejected++
				}
			}
			if !wantTrueOrRejected(t, p, value, plain[:at]) {
				t.Fatalf("accepted when cut at %d", at)
			}
			wantTrueOrRejected(t, p, value, slices.Concat(plain[:at], []byte{0xff, 0xff, 0xff, 0xff, 0x07}, plain[at+1:])) // a huge length
		}
		if rejected < min(600, len(plain)) {
			t.Errorf("only %d alterations are rejected", rejected)
		}
	}
}

func TestHeaderFieldsAltered(t *testing.T) {
	p := awkward(t, "clean") // its value is 4
	plain := unzip(t, certificate(t, enclose(t, p, surebound.Options{})))
	for _, edit := range [][2]string{
		{`certificate 1`, `certificate 3`},
		{`"conic"`, `"other"`},
		{`sha256:.`, `sha256:x`},
		{`"lower":"[^"]*"`, `"lower":"4.000000000000000000000000000001"`},
		{`"upper":"[^"]*"`, `"upper":"3.999999999999999999999999999999"`},
		{`"lower":"[^"]*"`, `"lower":"inf"`},
		{`"upper":"[^"]*"`, `"upper":"-inf"`},
		{`"upper":"[^"]*"`, `"upper":"NaN"`},
		{`"upper":"[^"]*"`, `"upper":"1e999999999"`},
		{`,"upper":"[^"]*"`, ``},
		{`"lmi":`, `"dual":`},
		{`"claims":\{`, `"claims":{"more":{"lower":"5","upper":"5"},`},
		{`"kind"`, `"more":1,"kind"`},
	} {
		at := regexp.MustCompile(edit[0]).FindIndex(plain)
		if _, err := replayPlain(t, p, slices.Concat(plain[:at[0]], []byte(edit[1]), plain[at[1]:]), false); err == nil {
			t.Errorf("accepted with %s", edit[1])
		}
	}
}

func TestAlteredProblem(t *testing.T) {
	in := planted.New(2, allCones, 7)
	plain := unzip(t, certificate(t, enclose(t, in.Problem, surebound.Options{})))
	other := *in.Problem
	other.Objective = slices.Clone(other.Objective)
	last := &other.Objective[len(other.Objective)-1]
	last.Value = last.Value.Add(number(t, "1e-40"))
	if _, err := replayPlain(t, &other, plain, false); err == nil {
		t.Error("accepted for a problem with another coefficient")
	}

	// With the hash put right, the witnesses still have to prove the claim.
	last.Value = last.Value.Add(sdp.Float(1))
	hash := regexp.MustCompile(`sha256:[0-9a-f]+`)
	forged := hash.ReplaceAll(plain, hash.Find(unzip(t, certificate(t, enclose(t, &other, surebound.Options{})))))
	for _, exact := range []bool{false, true} {
		if _, err := replayPlain(t, &other, forged, exact); err == nil {
			t.Errorf("exact %v: accepted with a forged hash", exact)
		}
	}
}

// The files in testdata/certificates are of format version 1, and must replay in every later release.
func TestStoredCertificates(t *testing.T) {
	for name, status := range map[string]surebound.Status{
		"clean": surebound.Enclosed, "dependent-constraints": surebound.Enclosed, "duality-gap": surebound.Enclosed,
		"one-tenth": surebound.Enclosed, "weakly-infeasible": surebound.Infeasible, "barely-infeasible": surebound.Infeasible,
		"not-attained": surebound.Enclosed,
	} {
		stored, err := os.ReadFile("testdata/certificates/v1/" + name + ".cert")
		if err != nil {
			t.Fatal(err)
		}
		for _, exact := range []bool{false, true} {
			if r, err := replayPlain(t, awkward(t, name), unzip(t, stored), exact); err != nil || r.Status != status {
				t.Errorf("%s, exact %v: %+v, %v", name, exact, r, err)
			}
		}
	}
}

func TestEmptyResultHasNoCertificate(t *testing.T) {
	if new(surebound.Result).WriteCertificate(io.Discard, format.Options{}) == nil {
		t.Error("wrote a certificate for nothing")
	}
}

func FuzzReplay(f *testing.F) {
	p, value := planted.Hidden{Seed: 1, Depth: 2}.Problem()
	f.Add(unzip(f, certificate(f, enclose(f, p, surebound.Options{}))))
	f.Fuzz(func(t *testing.T, plain []byte) { wantTrueOrRejected(t, p, value, plain) })
}
