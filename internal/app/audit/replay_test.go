package audit

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

// The folder was written by format version 1, and must never be written again.
func TestTheStoredFolderOfVersion1Replays(t *testing.T) {
	o := Options{Data: "../../../testdata/audit/data", Out: "../../../testdata/audit/v1"}
	for _, exact := range []bool{false, true} {
		r := replayFolder(t, o, exact)
		if wantOutcomes(t, r.Audit); r.Proved != len(r.Rows) {
			t.Errorf("%d of %d rows are proved", r.Proved, len(r.Rows))
		}
	}
	resumed := Options{Data: o.Data, Out: t.TempDir()}
	if err := os.CopyFS(resumed.Out, os.DirFS(o.Out)); err != nil {
		t.Fatal(err)
	}
	table, err := newFolder(o.Out).table()
	if err != nil {
		t.Fatal(err)
	}
	a, err := Run(t.Context(), table, resumed) // with no time for any work
	if err != nil {
		t.Fatal(err)
	}
	wantOutcomes(t, a)
}

func TestReplayTrustsNoStoredResult(t *testing.T) {
	const rows = "confirmed,small,qap,optimum,102.0\nrefuted,small,qap,lower,103\nconfirmed,theta-c5,sdp,upper,3\n"
	for name, forge := range map[string]func(*testing.T, Options, *folder, []*Row){
		"verdict":        func(_ *testing.T, _ Options, _ *folder, rows []*Row) { rows[1].Verdict = claims.Confirmed },
		"bounds":         func(_ *testing.T, _ Options, _ *folder, rows []*Row) { rows[2].Upper = rows[2].Lower },
		"sides":          func(_ *testing.T, _ Options, _ *folder, rows []*Row) { rows[2].HoldsFor = []string{"stated"} },
		"no certificate": func(_ *testing.T, _ Options, _ *folder, rows []*Row) { rows[2].Certificate = "" },
		"path":           func(_ *testing.T, _ Options, _ *folder, rows []*Row) { rows[2].Certificate = "../x.cert" },
		"other problem":  func(_ *testing.T, _ Options, _ *folder, rows []*Row) { rows[2].Certificate = rows[0].Certificate },
		"damaged certificate": func(t *testing.T, _ Options, f *folder, rows []*Row) {
			path := f.certificatePath(rows[2].Certificate)
			put(t, path, get(t, path)[:100])
		},
		"changed instance": func(t *testing.T, o Options, _ *folder, _ []*Row) {
			put(t, filepath.Join(o.Data, "theta-c5.dat-s"), get(t, filepath.Join(o.Data, "one-tenth.dat-s")))
		},
		"restricted problem": func(t *testing.T, o Options, f *folder, rows []*Row) {
			q, err := qap.Read(strings.NewReader(get(t, rows[1].path)), "")
			if err == nil {
				q, err = q.Restrict(qap.Restriction{Facility: 3, Location: 0}, qap.Restriction{Facility: 4, Location: 4})
			}
			if err != nil {
				t.Fatal(err)
			}
			r, err := search.Solve(t.Context(), q, search.Options{})
			var data bytes.Buffer
			if err != nil || r.Certificate.Write(&data) != nil || !r.Optimum.Reaches(rows[1].Claim.Range.Lower) {
				t.Fatalf("the restricted problem gives %+v, %v", r, err)
			}
			rows[1].Verdict = claims.Confirmed
			rows[1].Lower, rows[1].Upper = r.Optimum.Decimal()
			rows[1].Certificate, _ = f.addCertificate("small", data.Bytes())
		},
	} {
		t.Run(name, func(t *testing.T) {
			o := newOptions(t)
			a, f := runTable(t, t.Context(), rows, o), newFolder(o.Out)
			forge(t, o, f, a.Rows)
			for _, row := range a.Rows {
				if err := f.store(row); err != nil {
					t.Fatal(err)
				}
			}
			if r := replayFolder(t, o, false); r.Rejected != 1 || r.Proved != 2 || Count(r.Rows).NotRun != 1 {
				t.Errorf("%d are rejected, and %d proved: %s", r.Rejected, r.Proved, Count(r.Rows))
			}
		})
	}
}

func TestReplayJudgesTheClaimsOfTheManifest(t *testing.T) {
	o := newOptions(t)
	runTable(t, t.Context(), threeRows, o)
	manifest := filepath.Join(o.Out, manifestFile)
	put(t, filepath.Join(o.Data, "small.dat"), get(t, filepath.Join(o.Data, "small.dat"))+"\r\n\r\n")
	put(t, manifest, strings.Replace(get(t, manifest), "2.23607", "2.23707", 1))
	if err := os.Remove(filepath.Join(o.Data, "one-tenth.dat-s")); err != nil {
		t.Fatal(err)
	}
	if r := replayFolder(t, o, false); r.Rows[0].decided() || r.Rows[1].Verdict != claims.Confirmed || r.Proved != 1 || r.Unchecked != 1 {
		t.Errorf("%d are proved, and %d unchecked: %s", r.Proved, r.Unchecked, Count(r.Rows))
	}
	whole := get(t, manifest)
	for _, second := range []string{`"value"`, `"Value"`} { // which a reader of the JSON report would take for the claim
		put(t, manifest, strings.Replace(whole, `"formulation"`, second, 1))
		if _, err := Replay(t.Context(), ReplayOptions{Data: o.Data, Folder: o.Out}); err == nil {
			t.Errorf("a second column %s is accepted", second)
		}
	}
	put(t, manifest, strings.Replace(whole, `"version": 1`, `"version": 2`, 1))
	if _, err := Replay(t.Context(), ReplayOptions{Data: o.Data, Folder: o.Out}); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("a later version gives %v", err)
	}
}
