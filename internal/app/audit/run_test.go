package audit

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestConicClaims(t *testing.T) {
	o := newOptions(t)
	put(t, filepath.Join(o.Data, "whole.cbf"), strings.Replace(get(t, filepath.Join(o.Data, "disc.cbf")), "\nCON\n", "\nINT\n2\n0\n1\n\nCON\n", 1))
	a := auditAndReplay(t, `
confirmed,THETA-C5,sdp,optimum,2.2360680
confirmed,theta-c5.dat,sdp,optimum,2.2360679774997896964091736687
refuted,theta-c5,sdp,optimum,2.2360679774997896964091736697
refuted,theta-c5,sdp,lower,2.23607
confirmed,theta-c5,sdp,upper,2.23607
confirmed,one-tenth,sdp,lower,0.1
confirmed,disc,sdp,optimum,5.500000
refuted,disc,sdp,upper,5.4
undecided,duality-gap,sdp,optimum,0.000
confirmed,duality-gap,sdp,optimum,0.000,,,,lmi
refuted,duality-gap,sdp,optimum,0.000,,,,standard
refuted,duality-gap,sdp,optimum,-0.500
confirmed,barely-infeasible,sdp,optimum,infeasible
refuted,theta-c5,sdp,optimum,primal infeasible
undecided,whole,sdp,optimum,5.500
undecided,whole,sdp,optimum,4.500
refuted,whole,sdp,lower,5.6
confirmed,whole,sdp,relaxation,5.500
error,disc,sdp,optimum,5.5,,,,lmi
error,cut-short,sdp,optimum,1
error,absent,sdp,optimum,1
error,small,sdp,optimum,1
error,small,tsp,optimum,1`, o)
	if between := a.Rows[11]; !strings.Contains(between.Remark, "between") {
		t.Errorf("a claim between the sides gives %+v", between.Result)
	}
	if easy, hard := a.Rows[0], a.Rows[1]; easy.Method != "ipm" || !strings.HasSuffix(hard.Method, " bits") || easy.Certificate != a.Rows[3].Certificate {
		t.Errorf("the methods are %q and %q, and the certificates %s and %s", easy.Method, hard.Method, easy.Certificate, a.Rows[3].Certificate)
	}
}

// The least whole x from 0.5 on is 1. The dual of the continuous problem has the value 0.5.
func TestAnIntegerSDPAFileIsNotJudgedByItsDual(t *testing.T) {
	o := newOptions(t)
	put(t, filepath.Join(o.Data, "whole.dat-s"), "1\n1\n-1\n1\n0 1 1 1 0.5\n1 1 1 1 1\n*INTEGER\n*1\n")
	auditAndReplay(t, `
undecided,whole,sdp,upper,0.7
undecided,whole,sdp,optimum,0.500
refuted,whole,sdp,upper,0.4
confirmed,whole,sdp,upper,0.7,,,,dual
confirmed,whole,sdp,relaxation,0.500
error,whole,sdp,relaxation,1.000,,2
error,whole,sdp,relaxation,1.000,,,,,,lasserre`, o)
}

func TestAnInstanceThatChangesDuringARunGetsNoVerdict(t *testing.T) {
	o := newOptions(t)
	path := filepath.Join(o.Data, "small.dat")
	original := get(t, path)
	o.Warn = func(string) { put(t, path, get(t, filepath.Join(o.Data, "tai6.dat"))) }
	wantOutcomes(t, runTable(t, t.Context(), "error,absent,qap,lower,1\nerror,small,qap,lower,200", o))
	put(t, path, original)
	o.Warn = nil
	auditAndReplay(t, "refuted,small,qap,lower,200", o)
}

func TestAssignmentClaims(t *testing.T) {
	a := auditAndReplay(t, `
confirmed,tai6,qap,lower,1
confirmed,tai6,qap,optimum,29432.0
confirmed,tai6,qap,upper,29432
refuted,tai6,qap,upper,29431
refuted,tai6,qap,lower,29432.1
refuted,tai6,qap,optimum,29000
confirmed,tai6,qap,gap,0.00,MS2,,29432
refuted,tai6,qap,gap,1.00,,,30000
refuted,tai6,qap,gap,0.00,sdp,,29432,,,"e2,c,simplified"
confirmed,tai6,qap,gap,0.09,sdp,,29432,,,"e2,c,simplified"
confirmed,tai6,qap,gap,0.00,glb,2,29432
confirmed,tai6,qap,gap,0.00,someone's,,29432
confirmed,small,qap,relaxation,102.000,dnn
refuted,small,qap,relaxation,101.000,dnn
refuted,small,qap,relaxation,5,glb
undecided,small,qap,relaxation,5,ml,0
refuted,small,qap,relaxation,200,ml,1
error,small,qap,relaxation,5
error,small,qap,relaxation,5,ml,3
error,small,qap,lower,5,,,,lmi`, newOptions(t))
	var methods []string
	for _, row := range a.Rows[:4] {
		methods = append(methods, row.Method)
	}
	if want := []string{"glb", "dnn and permutation", "permutation", "dnn"}; !slices.Equal(methods, want) {
		t.Errorf("the methods are %q, not %q", methods, want)
	}
}

func TestATunedRelaxationIsConfirmedAtItsOwnLevelOnly(t *testing.T) {
	o := newOptions(t)
	value := runTable(t, t.Context(), "undecided,tai6,qap,relaxation,1.000,ms,0", o).Rows[0].Range().Upper.Float64()
	auditAndReplay(t, fmt.Sprintf("confirmed,tai6,qap,relaxation,%.1f,ms,0\nundecided,tai6,qap,relaxation,%[1]f,ms,1", value), o)
}

const threeRows = "confirmed,theta-c5,sdp,optimum,2.23607\nconfirmed,small,qap,optimum,102.0\nundecided,one-tenth,sdp,optimum,0.2\n"

func reused(a *Audit) (flags []bool) {
	for _, row := range a.Rows {
		flags = append(flags, row.Reused)
	}
	return flags
}

func TestARerunDoesOnlyWhatChanged(t *testing.T) {
	o := newOptions(t)
	check := func(rows string, want ...bool) *Audit {
		t.Helper()
		a := auditAndReplay(t, rows, o)
		if !slices.Equal(reused(a), want) {
			t.Errorf("reused are %v, not %v", reused(a), want)
		}
		return a
	}
	first := check(threeRows, false, false, false)
	check("\n\n"+threeRows, true, true, true)

	changed := check(strings.Replace(threeRows, "confirmed,theta-c5,sdp,optimum,2.23607", "refuted,theta-c5,sdp,optimum,2.23707", 1), false, true, true)
	if row := changed.Rows[0]; row.Certificate != first.Rows[0].Certificate || row.Method != "earlier certificate" {
		t.Errorf("a changed digit gives %+v", row.Result)
	}

	put(t, filepath.Join(o.Out, first.Rows[0].Certificate), "damaged")
	put(t, newFolder(o.Out).rowPath(first.Rows[1], decidedSuffix), "{")
	check(threeRows, false, false, true)

	put(t, filepath.Join(o.Data, "small.dat"), get(t, filepath.Join(o.Data, "tai6.dat")))
	check(strings.Replace(threeRows, "confirmed,small", "refuted,small", 1), true, false, true)
}

func TestRowsThatLackedTimeAreTriedAgainWithMore(t *testing.T) {
	o := newOptions(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if a := runTable(t, ctx, threeRows, o); Count(a.Rows).NotRun != 3 {
		t.Errorf("an ended context gives %s", Count(a.Rows))
	}
	o.RowTime = time.Nanosecond
	runTable(t, t.Context(), threeRows, o)
	if a := runTable(t, t.Context(), threeRows, o); a.Rows[0].decided() || !a.Rows[0].Reused || !strings.Contains(a.Rows[0].Reason, "--row-time") {
		t.Errorf("the same time again gives %+v", a.Rows[0])
	}
	o.RowTime = time.Hour
	auditAndReplay(t, threeRows, o)
}

func TestTooLittleMemoryLeavesARowNotRun(t *testing.T) {
	o := newOptions(t)
	o.MaxMemory = 1
	if row := runTable(t, t.Context(), threeRows, o).Rows[0]; row.Ran() || row.Error != "" || !strings.Contains(row.Reason, "memory") {
		t.Errorf("%+v", row.Result)
	}
	o.MaxMemory = 0
	auditAndReplay(t, threeRows, o)
}

func TestShardsAndRivalsShareAFolder(t *testing.T) {
	const rows = threeRows + "refuted,tai6,qap,upper,5\nconfirmed,disc,sdp,lower,5\nrefuted,Small.dat,qap,lower,103\n"
	for _, shards := range [][]Shard{{{1, 3}, {2, 3}, {3, 3}}, {{}, {}, {1, 2}}} {
		o, table := newOptions(t), tableOf(t, rows)
		o.Reports = []Report{{"counts", func(w io.Writer, a *Audit) error {
			_, err := fmt.Fprint(w, Count(a.Rows))
			return err
		}}}
		var group sync.WaitGroup
		sizes := make([]int, len(shards))
		for i, shard := range shards {
			group.Go(func() {
				own := o
				own.Shard = shard
				if a, err := Run(t.Context(), table, own); err != nil {
					t.Error(err)
				} else {
					sizes[i] = len(a.Rows)
					wantOutcomes(t, a)
				}
			})
		}
		group.Wait()
		if got := get(t, filepath.Join(o.Out, "counts")); got != "3 confirmed, 2 refuted, 1 undecided" || shards[0].Count > 0 && !slices.Equal(sizes, []int{2, 3, 1}) {
			t.Errorf("%v do %v rows, and leave the report %q", shards, sizes, got)
		}
		wantOutcomes(t, replayFolder(t, o, false).Audit)
	}
}

func TestBadInputAndOtherExtensionsAreWarnedOf(t *testing.T) {
	o := newOptions(t)
	var warnings []string
	o.Warn = func(line string) { warnings = append(warnings, line) }
	put(t, filepath.Join(o.Data, "edge.mc"), "2 1\n1 2 1\n")
	wantOutcomes(t, runTable(t, t.Context(), "confirmed,small.txt,qap,lower,1\nconfirmed,SMALL.DAT,qap,lower,2\nerror,small,qap,lower,x\nrefuted,edge,bqp,lower,1", o))
	if want := []string{
		"c.csv:2: there is no small.txt, so small.dat is used", `c.csv:4: the value: "x" is not a number`,
		"c.csv:5: edge.mc is read as bqp, though its extension is that of another kind",
	}; !slices.Equal(warnings, want) {
		t.Errorf("%q", warnings)
	}
}

func TestAForeignFolderIsLeftAlone(t *testing.T) {
	for name, want := range map[string]string{"report": "would be replaced", manifestFile: "does not belong"} {
		o := newOptions(t)
		o.Reports = []Report{{Name: "report"}}
		put(t, filepath.Join(o.Out, name), "mine")
		_, err := Run(t.Context(), tableOf(t, threeRows), o)
		if left, _ := os.ReadDir(o.Out); err == nil || !strings.Contains(err.Error(), want) || len(left) != 1 {
			t.Errorf("with %s: %v, and %d files", name, err, len(left))
		}
	}
}

func TestShardFromTextAndFromSlurm(t *testing.T) {
	for text, want := range map[string]Shard{"1/4": {1, 4}, "4/4": {4, 4}, "0/4": {4, 4}, "5/4": {}, "1/0": {}, "-1/4": {}, "2": {}} {
		if got, err := ParseShard(text); got != want || (err == nil) != (want.Count > 0) {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for variables, want := range map[string]Shard{
		"ID=0 MIN=0 MAX=3 COUNT=4 STEP=1": {1, 4}, "ID=4 MIN=1 MAX=4 COUNT=4": {4, 4}, "ID=15 MIN=10 MAX=20 COUNT=3 STEP=5": {2, 3},
		"ID=2 COUNT=4": {2, 4}, "ID=2 MIN=1 MAX=7 COUNT=3 STEP=1": {}, "ID=x MIN=0 MAX=3": {}, "ID=3": {},
	} {
		got, err := SlurmShard(func(name string) string {
			_, rest, _ := strings.Cut(" "+variables, " "+strings.TrimPrefix(name, "SLURM_ARRAY_TASK_")+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		})
		if got != want || (err == nil) != (want.Count > 0) {
			t.Errorf("%s gives %v, %v", variables, got, err)
		}
	}
}

func TestNamesFindTheirFiles(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{
		"nug12.dat", "nug12.sln", "Big.DAT-S.gz", "be100.1.sparse", "be100.2.sparse", "g05_60.0", "model.v1.dat-s", "odd.instance",
		"a/twin.dat", "b/twin.dat", "a/nug12.dat", "both.dat", "both.cbf", "old/audit.json", "old/gone.dat",
		"a/packed.dat.gz", "b/packed.dat", "beside.dat", "beside.dat.gz", "stale.dat", "stale.dat.gz",
		"tight.dat.xz", "old.dat.tar.bz2", "jump.mof.json.zst", "afiro.mps.gz", "notes.json",
	} {
		put(t, filepath.Join(root, name), strings.Replace(name, "beside.dat.gz", "beside.dat", 1))
	}
	files, err := newLibrary(root)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"NUG12": "nug12.dat", "Nug12.txt": "nug12.dat", "big": "Big.DAT-S.gz", "big.dat-s": "Big.DAT-S.gz", "BE100.1": "be100.1.sparse",
		"G05_60.0": "g05_60.0", "odd": "odd.instance", `B\twin`: "b/twin.dat", "a/NUG12": "a/nug12.dat", "both": "both.dat", "BOTH.cbf": "both.cbf",
		"tight": "tight.dat.xz", "old.dat": "old.dat.tar.bz2", "jump": "jump.mof.json.zst", "jump.mof.json": "jump.mof.json.zst", "AFIRO": "afiro.mps.gz", "afiro.mps": "afiro.mps.gz", "notes": "",
		"beside": "beside.dat", "packed": "", "stale": "", "twin": "", "be100": "", "g05_60": "", "model.v2": "", "c/nug12": "", "gone": "", "nug1": "",
	} {
		if got, err := files.find(t.Context(), name, assignmentKind.extensions); filepath.ToSlash(got.shown) != want || (err == nil) != (want != "") {
			t.Errorf("%q finds %q, %v", name, got.shown, err)
		}
	}
}
