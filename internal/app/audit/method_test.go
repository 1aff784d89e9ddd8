package audit

import (
	"os"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/claims"
)

// For tai6, ms at level 1 has the gaps 4.66 and 14.91 in its two orientations.
const methodRows = `yes,tai6,qap,gap,4.66,ms,1,29432
yes,tai6,qap,gap,14.91,ms,1,29432
stronger,tai6,qap,gap,999.00,ms,1,29432
weaker,tai6,qap,gap,0.50,ms,1,29432
weaker,tai6,qap,lower,30000,ms,1
weaker,tai6,qap,gap,4.66,ms,1,29432,,,threshold=1
weaker,tai6,qap,gap,0.50,iims,0,29432
stronger,tai6,qap,lower,20000,dnn,,,,,e2 c
yes,tai6,qap,lower,29432,dnn,,,,,e2 c
weaker,tai6,qap,lower,29000,glb
stronger,cycle,stable,upper,2.30,sdp,,,,,theta
yes,cycle,stable,upper,2.24,sdp,,,,,theta
weaker,cycle,stable,upper,2.10,sdp,,,,,theta
yes,cycle,stable,relaxation,2.236,sdp,,,,,theta
,tai6,qap,lower,20000
,tai6,qap,optimum,29432,ms
`

func checkReproductions(t *testing.T, a *Audit) {
	t.Helper()
	for _, row := range a.Rows {
		if got := row.Reproduction(); string(got) != row.Input.Cells[0] {
			t.Errorf("%v: %s, with %+v", row.Input.Cells, got, row.Own)
		}
	}
}

func TestAValidBoundIsNotYetReproduced(t *testing.T) {
	o := newOptions(t)
	put(t, o.Data+"/cycle.clq", "p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n")
	o.VerdictsOnly = true
	first := runTable(t, t.Context(), methodRows, o)
	if absurd := first.Rows[2]; absurd.Verdict != claims.Confirmed || absurd.Reproduction() != claims.Unknown {
		t.Errorf("%s and %s", absurd.Verdict, absurd.Reproduction())
	}
	o.VerdictsOnly = false
	a := runTable(t, t.Context(), methodRows, o)
	if checkReproductions(t, a); Count(a.Rows) != Count(first.Rows) {
		t.Errorf("the verdicts change from %v to %v", Count(first.Rows), Count(a.Rows))
	}
	checkReproductions(t, runTable(t, t.Context(), methodRows, o))
	replay := func() *Replayed {
		r, err := Replay(t.Context(), ReplayOptions{Data: o.Data, Folder: o.Out, Exact: true})
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	checkReproductions(t, replay().Audit)

	path := newFolder(o.Out).rowPath(a.Rows[2].Own, decidedSuffix)
	put(t, path, strings.Replace(get(t, path), `"refuted"`, `"confirmed"`, 1))
	if r := replay(); r.Rejected != 1 || r.Rows[2].Reproduction() != claims.Unknown {
		t.Errorf("a forged result gives %+v", r)
	}
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	if r := replay(); r.Rejected != 0 || r.Rows[2].Verdict != claims.Confirmed {
		t.Errorf("without that result the replay gives %+v", r)
	}
}
