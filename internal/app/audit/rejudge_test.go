package audit

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/claims"
)

func TestOnlyIntegerValuesLeaveNoLastDigit(t *testing.T) {
	o := newOptions(t)
	for name, text := range map[string]string{
		"halves.dat":    "2\n0 0.5 0.5 0\n0 3 3 0\n",                                    // 3
		"quarters.dat":  "2\n0 0.25 0.25 0\n0 5 5 0\n",                                  // 2.5
		"squares.lp":    "Minimize\n c: - 0.5 x + [ - 5 x ^ 2 ] / 2\nBinary\n x\nEnd\n", // -3
		"half.lp":       "Minimize\n c: - 2.5 x\nBinary\n x\nEnd\n",
		"general.lp":    "Minimize\n c: - x\nBounds\n x <= 7\nGeneral\n x\nEnd\n",
		"triangular.lp": "Minimize\n c: - 0.5 x + [ - x ^ 2 ] / 2\nBounds\n x <= 3\nGeneral\n x\nEnd\n",      // -6
		"quarter.lp":    "Minimize\n c: - 0.75 x + [ - 0.5 x ^ 2 ] / 2\nBounds\n x <= 2\nGeneral\n x\nEnd\n", // -2.5
		"continuous.lp": "Minimize\n c: - x\nBounds\n x <= 2.5\nEnd\n",
	} {
		put(t, filepath.Join(o.Data, name), text)
	}
	auditAndReplay(t, `refuted,small,qap,optimum,101
confirmed,small,qap,optimum,102
refuted,small,qap,optimum,103
confirmed,small,qap,optimum,204/2
refuted,small,qap,optimum,203/2
refuted,halves,qap,optimum,2
confirmed,quarters,qap,optimum,2
refuted,squares,lp,optimum,-2
confirmed,half,lp,optimum,-2
confirmed,half,lp,optimum,-5/2
refuted,general,lp,optimum,-6
confirmed,general,lp,optimum,-7
refuted,general,lp,optimum,-8
refuted,triangular,lp,optimum,-5
confirmed,quarter,lp,optimum,-2
confirmed,continuous,lp,optimum,-3
confirmed,theta-c5,sdp,optimum,2
`, o)
}

// storedAgain runs a folder's own table again, with no time for any work.
func storedAgain(t *testing.T, o Options) *Audit {
	t.Helper()
	table, err := newFolder(o.Out).table()
	if err != nil {
		t.Fatal(err)
	}
	o.RowTime = 0
	a, err := Run(t.Context(), table, o)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestARerunJudgesStoredVerdictsAgain(t *testing.T) {
	o := newOptions(t)
	a := auditAndReplay(t, `refuted,small,qap,lower,103
refuted,small,qap,optimum,103
confirmed,small,qap,gap,0.00,,,102
undecided,small,qap,relaxation,-5,evb
refuted,small,qap,relaxation,-5,pb
refuted,small,qap,relaxation,500,evb
refuted,duality-gap,sdp,optimum,-0.500
undecided,duality-gap,sdp,optimum,0.000
refuted,one-tenth,sdp,optimum,infeasible
`, o)
	for _, forged := range []claims.Verdict{claims.Confirmed, claims.Refuted} {
		for _, row := range a.Rows {
			if row.Verdict = forged; newFolder(o.Out).store(row) != nil {
				t.Fatal("a row cannot be stored")
			}
		}
		wantOutcomes(t, storedAgain(t, o))
		if r := replayFolder(t, o, false); r.Proved != len(r.Rows) {
			t.Errorf("the folder is not corrected: %+v", r)
		}
	}
}

func TestTheReleasesWrongVerdictsAreCorrected(t *testing.T) {
	o := Options{Data: "../../../testdata/release/data", Out: t.TempDir()}
	if err := os.CopyFS(o.Out, os.DirFS("../../../testdata/release/misjudged")); err != nil {
		t.Fatal(err)
	}
	for _, exact := range []bool{false, true} {
		r := replayFolder(t, o, exact)
		if r.Proved != 1 || r.Reversed != 2 || r.Withdrawn != 2 || Count(r.Rows).NotRun != 0 {
			t.Errorf("%+v: %s", r, Count(r.Rows))
		}
	}
	table, err := newFolder(o.Out).table()
	if err != nil {
		t.Fatal(err)
	}
	o.RowTime = newOptions(t).RowTime
	a, err := Run(t.Context(), table, o)
	if err != nil {
		t.Fatal(err)
	}
	wantOutcomes(t, a)
	if r := replayFolder(t, o, false); r.Proved != len(r.Rows) {
		t.Errorf("the folder is not corrected: %+v", r)
	}
}

// The release misread some files. Its results for them have the file's hash, but are about another problem.
func TestAnEarlierResultMustBeAboutTheInstanceAsItIsNowRead(t *testing.T) {
	o := newOptions(t)
	other := runTable(t, t.Context(), "confirmed,tai6,qap,lower,103\n", o).Rows[0]
	row := runTable(t, t.Context(), "refuted,small,qap,lower,103\n", o).Rows[0]
	row.Verdict, row.Lower, row.Upper, row.Certificate, row.Rules = other.Verdict, other.Lower, other.Upper, other.Certificate, 0
	if err := writeJSON(newFolder(o.Out).rowPath(row, decidedSuffix), row.Result); err != nil {
		t.Fatal(err)
	}
	auditAndReplay(t, "refuted,small,qap,lower,103\n", o)
}

// The release proved a gap by whatever method, and such a row must still open.
func TestAnEarlierGapStandsAsABoundOnTheOptimum(t *testing.T) {
	o := newOptions(t)
	bound := runTable(t, t.Context(), "confirmed,small,qap,gap,50,,,102\n", o).Rows[0]
	row := runTable(t, t.Context(), "confirmed,small,qap,gap,50,dnn,,102\n", o).Rows[0]
	row.Lower, row.Upper, row.Certificate = bound.Lower, bound.Upper, bound.Certificate
	for rules, proved := range map[int]int{0: 1, currentRules: 0} {
		row.Rules = rules
		if err := writeJSON(newFolder(o.Out).rowPath(row, decidedSuffix), row.Result); err != nil {
			t.Fatal(err)
		}
		if r := replayFolder(t, o, false); r.Proved != proved || Count(r.Rows).Confirmed != proved {
			t.Errorf("under the rules %d: %+v", rules, r.Rows[0])
		}
	}
}

// FuzzFolder changes the manifest and a row's result. The claim on that row is false,
// and no replay may confirm it, nor a rerun unless the range is forged too.
func FuzzFolder(f *testing.F) {
	const stored, data = "../../../testdata/audit/v1", "../../../testdata/audit/data"
	o := Options{Data: data, Out: f.TempDir()}
	if err := os.CopyFS(o.Out, os.DirFS(stored)); err != nil {
		f.Fatal(err)
	}
	r, err := Replay(f.Context(), ReplayOptions{Data: data, Folder: stored})
	if err != nil {
		f.Fatal(err)
	}
	var target *Row
	for _, row := range r.Rows {
		if row.Verdict == claims.Refuted {
			target = row
		}
	}
	paths := [2]string{filepath.Join(o.Out, manifestFile), newFolder(o.Out).rowPath(target, decidedSuffix)}
	manifest, _ := os.ReadFile(paths[0])
	result, _ := os.ReadFile(paths[1])
	f.Add(string(manifest), string(result))
	f.Add(string(manifest), strings.Replace(string(result), "refuted", "confirmed", 1))
	f.Fuzz(func(t *testing.T, manifest, result string) {
		put(t, paths[0], manifest)
		put(t, paths[1], result)
		r, err := Replay(t.Context(), ReplayOptions{Data: data, Folder: o.Out})
		if err != nil {
			return
		}
		again := newRun(o.Out)
		for _, row := range r.Rows {
			if row.name != target.name {
				continue
			}
			replayed := row.Verdict
			row.forget()
			again.refresh(t.Context(), row)
			if replayed == claims.Confirmed || row.Verdict == claims.Confirmed && !target.Claim.Range.Contains(row.Range()) {
				t.Errorf("a false claim is confirmed: %+v", row)
			}
		}
	})
}
