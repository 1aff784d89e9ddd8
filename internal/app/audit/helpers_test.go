package audit

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/qap"
)

const header = "want,file,kind,claim,value,relaxation,level,reference,side,index,formulation\n"

// tableOf reads rows whose first cell is the expected outcome.
func tableOf(t *testing.T, rows string) *claims.Table {
	t.Helper()
	table, _, err := claims.Read(t.Context(), strings.NewReader(header+rows), "c.csv", claims.Detect)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func put(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func get(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// newOptions copies some small instances. The optimum of tai6 is 29432, and that of small 102.
func newOptions(t *testing.T) Options {
	t.Helper()
	o := Options{Data: t.TempDir(), Out: filepath.Join(t.TempDir(), "out"), RowTime: time.Hour}
	for _, name := range []string{
		"theta-c5.dat-s", "qap/small.dat", "format/disc.cbf", "format/awkward/one-tenth.dat-s", "format/awkward/duality-gap.dat-s",
		"format/awkward/cut-short.dat-s", "format/awkward/barely-infeasible.dat-s",
	} {
		put(t, filepath.Join(o.Data, filepath.Base(name)), get(t, "../../../testdata/"+name))
	}
	q, _ := qap.Taillard(6)
	var text strings.Builder
	if err := q.Write(&text); err != nil {
		t.Fatal(err)
	}
	put(t, filepath.Join(o.Data, "tai6.dat"), text.String())
	return o
}

func runTable(t *testing.T, ctx context.Context, rows string, o Options) *Audit {
	t.Helper()
	a, err := Run(ctx, tableOf(t, rows), o)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func wantOutcomes(t *testing.T, a *Audit) {
	t.Helper()
	for _, row := range a.Rows {
		got := string(row.Verdict)
		if row.Error != "" {
			got = "error"
		}
		if got != a.Table.Cell(row.Input, "want") {
			t.Errorf("%q: %+v", row.Input.Cells, row.Result)
		}
	}
}

// auditAndReplay fails unless a run and both checkers give the expected outcomes.
func auditAndReplay(t *testing.T, rows string, o Options) *Audit {
	t.Helper()
	a := runTable(t, t.Context(), rows, o)
	wantOutcomes(t, a)
	for _, exact := range []bool{false, true} {
		r := replayFolder(t, o, exact)
		if r.Rejected+r.Unchecked > 0 || Count(r.Rows) != Count(a.Rows) {
			t.Errorf("the replay gives %s with %d rejected, and the run %s", Count(r.Rows), r.Rejected, Count(a.Rows))
		}
	}
	return a
}

func replayFolder(t *testing.T, o Options, exact bool) *Replayed {
	t.Helper()
	r, err := Replay(t.Context(), ReplayOptions{Data: o.Data, Folder: o.Out, Exact: exact})
	if err != nil {
		t.Fatal(err)
	}
	return r
}
