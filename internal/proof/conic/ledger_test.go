package conic_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/internal/referee"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify/witness"
)

// third maximises x with 3x + s = 1.
const third = "1\n1\n-2\n1\n0 1 1 1 1\n1 1 1 1 3\n1 1 2 2 1\n"

func readThird(t *testing.T) *sdp.Problem {
	t.Helper()
	file, err := format.Read(strings.NewReader(third), "third", format.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

func optimalPoints() []witness.Witness {
	value := sdp.Fraction(-1, 3)
	return []witness.Witness{
		{Side: sdp.Standard, Kind: witness.Exact, X: sdp.Vector{{value.Neg(), {}}}, Sharp: &witness.Sharp{Value: value}},
		{Side: sdp.LMI, Kind: witness.Exact, Y: []sdp.Number{value}, Sharp: &witness.Sharp{Value: value}},
	}
}

func ledgerOf(t *testing.T, p *sdp.Problem, points []witness.Witness) *conic.Ledger {
	t.Helper()
	ledger, err := conic.NewLedger(p, witness.Assumptions{})
	if err != nil {
		t.Fatal(err)
	}
	for _, w := range points {
		if _, err := ledger.Check(t.Context(), ledger.Origin(), w); err != nil {
			t.Fatal(err)
		}
	}
	return ledger
}

func proved(t *testing.T, ledger *conic.Ledger) *conic.Proved {
	t.Helper()
	p, err := ledger.Proved()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestFinderCannotChangeWhatIsProved(t *testing.T) {
	points := optimalPoints()
	ledger := ledgerOf(t, readThird(t), points)
	for _, w := range points {
		w.Sharp.Value = sdp.Fraction(-1, 3).Add(sdp.Float(1e-60))
	}
	ledger.Bounds().LMI.Lower.SetInt64(7)
	shown := ledger.Origin().Problem()
	shown.Objective[0].Value, shown.Constraints[0].Entries[0].Value, shown.Constraints[0].RHS = sdp.Float(-2), sdp.Float(1), sdp.Float(2)
	shown.Blocks[0].Cone, shown.Negated = sdp.Free, false
	forShown := witness.Witness{Side: sdp.Standard, X: sdp.Vector{{sdp.Float(2), {}}}}
	if _, err := ledger.Check(t.Context(), ledger.Origin(), forShown); err == nil {
		t.Error("a point of the changed copy is accepted")
	}
	other := ledgerOf(t, shown, []witness.Witness{forShown})
	if _, err := ledger.Check(t.Context(), other.Origin(), forShown); err == nil {
		t.Error("a prover of another problem is accepted")
	}
	if got := proved(t, ledger).Optimum(sdp.Both); got == nil || got.String() != "1/3" {
		t.Errorf("the optimum is %v", got)
	}
}

func TestCertificateClaimsARationalOptimumItself(t *testing.T) {
	p := readThird(t)
	var stored bytes.Buffer
	if err := proved(t, ledgerOf(t, p, optimalPoints())).WriteCertificate(&stored, nil); err != nil {
		t.Fatal(err)
	}
	own, err := referee.ReadProblem(t.Context(), strings.NewReader(third))
	if err != nil {
		t.Fatal(err)
	}
	want := referee.Claim{Lower: "1/3", Upper: "1/3"}
	if v, err := referee.Check(t.Context(), own, bytes.NewReader(stored.Bytes())); err != nil || v.Standard != want || v.LMI != want {
		t.Errorf("the referee finds %+v, %v", v, err)
	}

	// The claim is about the relaxation, and is no optimum of a problem with integer variables.
	p.Relaxed = sdp.Standard
	for _, checker := range []conic.Checker{conic.Rounded, conic.Exact} {
		r, err := conic.Replay(t.Context(), p, bytes.NewReader(stored.Bytes()), checker)
		if err != nil {
			t.Fatal(err)
		}
		if r.Optimum(sdp.Standard) != nil || r.Range(sdp.Standard).Finite() {
			t.Errorf("with integer variables the range is %v", r.Range(sdp.Standard))
		}
	}
}
