package search

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/sdp"
)

var treeCheckers = []func(context.Context, *qap.Instance, io.Reader) (qap.Bounds, error){relax.Replay, exact.Replay}

// replayTree fails unless both checkers prove what a result claims.
func replayTree(t *testing.T, q *qap.Instance, r *Result) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := r.Certificate.Write(&file); err != nil {
		t.Fatal(err)
	}
	for _, replay := range treeCheckers {
		if b, err := replay(t.Context(), q, bytes.NewReader(file.Bytes())); err != nil || b.Optimum.String() != r.Optimum.String() {
			t.Fatalf("%v replays to %v, %v", r.Optimum, b.Optimum, err)
		}
	}
	return file.Bytes()
}

// gridInstance puts the flows of Taillard's instance on a grid, which has symmetries.
func gridInstance(rows, columns int) *qap.Instance {
	n := rows * columns
	random, a, b := qaptest.Must(qap.Taillard(n)), make([][]sdp.Number, n), make([][]sdp.Number, n)
	for i := range n {
		for j := range n {
			down, across := i/columns-j/columns, i%columns-j%columns
			a[i], b[i] = append(a[i], random.B(i, j)), append(b[i], sdp.Float(float64(max(down, -down)+max(across, -across))))
		}
	}
	return qaptest.Must(qap.New(a, b, nil))
}

func TestBranchingAgreesWithBruteForce(t *testing.T) {
	cases := append(qaptest.Cases(28, 7), qaptest.Case{Name: "grid", Instance: gridInstance(2, 4)})
	nodes := 0
	for i, c := range cases {
		optimum := qaptest.Optimum(c.Instance)
		for _, options := range []Options{{Relaxation: qap.GilmoreLawler}, {Cuts: i%2 == 0}} {
			options.Branch, options.TabuSteps = true, 1 // the tree has to find the optimum too
			r := qaptest.Must(Solve(t.Context(), c.Instance, options))
			if nodes += r.Nodes; !r.Optimal() || !r.Optimum.Lower.Equal(optimum) || r.Open > 0 {
				t.Fatalf("%s, %+v: %v with %d open; the optimum is %v", c.Name, options, r.Optimum, r.Open, optimum)
			}
			replayTree(t, c.Instance, r)
		}
	}
	if nodes < 100 {
		t.Errorf("only %d nodes were needed", nodes)
	}
}

func TestCutsRaiseTheBound(t *testing.T) {
	q := gridInstance(3, 4)
	plain := qaptest.Must(Solve(t.Context(), q, Options{TabuSteps: 2000}))
	var last Progress
	cut := qaptest.Must(Solve(t.Context(), q, Options{TabuSteps: 2000, Cuts: true, Progress: func(at Progress) { last = at }}))
	if replayTree(t, q, cut); math.Abs(last.Estimate-cut.Optimum.Lower.Float64()) > 2 {
		t.Errorf("the last progress is %+v, and the result %v", last, cut.Optimum)
	}
	gap := func(r *Result) float64 { return r.Optimum.Upper.Sub(r.Optimum.Lower).Float64() }
	if cut.Nodes != 1 || !(gap(cut) < 0.7*gap(plain)) || gap(cut) < 0 {
		t.Errorf("cuts turn %v into %v, in %d nodes", plain.Optimum, cut.Optimum, cut.Nodes)
	}
}

// byCheapBounds are options with which a grid of 3×3 needs many quick nodes.
var byCheapBounds = Options{Branch: true, Relaxation: qap.GilmoreLawler, TabuSteps: 1000}

func TestTargetEndsBranchingEarly(t *testing.T) {
	q, options := gridInstance(3, 3), byCheapBounds
	whole := qaptest.Must(Solve(t.Context(), q, options))
	low, high := whole.Optimum.Lower.Mul(sdp.Fraction(95, 100)), whole.Optimum.Lower.Add(sdp.Float(1))
	options.Target = &low
	r := qaptest.Must(Solve(t.Context(), q, options))
	if replayTree(t, q, r); !r.Optimum.Reaches(low) || r.Optimal() || 2*r.Nodes > whole.Nodes || r.Open > 0 {
		t.Errorf("%v in %d of %d nodes, for the target %v", r.Optimum, r.Nodes, whole.Nodes, low)
	}
	options.Jobs, options.Split = t.TempDir(), 1e6 // the target is reached first
	jobs := qaptest.Must(Solve(t.Context(), q, options)).Jobs
	if r, _, err := Merge(t.Context(), q, options.Jobs); err != nil || jobs > 0 || r.Open > 0 || !r.Target.Equal(low) {
		t.Errorf("%d jobs merge to %v, %v", jobs, r, err)
	}
	options.Target, options.Jobs = &high, ""
	if r := qaptest.Must(Solve(t.Context(), q, options)); r.Optimum.Reaches(high) || r.Nodes > 0 {
		t.Errorf("%v in %d nodes, for a target above the optimum", r.Optimum, r.Nodes)
	}
}

// stopAt solves until the given node, and then interrupts the search.
func stopAt(t *testing.T, q *qap.Instance, options Options, nodes int) *Result {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(at Progress) {
		if at.Nodes >= nodes {
			cancel()
		}
	}
	return qaptest.Must(Solve(ctx, q, options))
}

func TestInterruptedRunsResumeToTheSameClaim(t *testing.T) {
	q := gridInstance(3, 3)
	whole := qaptest.Must(Solve(t.Context(), q, byCheapBounds))
	options, before, runs := byCheapBounds, tree.Infinity(-1), 0
	options.Checkpoint = filepath.Join(t.TempDir(), "checkpoint")
	for ; !before.Equal(whole.Optimum.Lower); runs++ {
		r := stopAt(t, q, options, whole.Nodes/3)
		if replayTree(t, q, r); tree.Below(r.Optimum.Lower, before) || runs > 5 || r.Optimal() == (r.Open > 0) || r.SaveError != nil {
			t.Fatalf("run %d proves %v after %v, with %d open", runs, r.Optimum, before, r.Open)
		}
		before = r.Optimum.Lower
	}
	if runs < 3 {
		t.Errorf("only %d runs", runs)
	}
	if _, err := Solve(t.Context(), gridInstance(1, 9), options); err == nil || !strings.Contains(err.Error(), "another instance") {
		t.Errorf("for another instance: %v", err)
	}
	if _, err := Solve(t.Context(), qaptest.Must(q.Restrict(qap.Restriction{})), options); err == nil || !strings.Contains(err.Error(), "restriction") {
		t.Errorf("for other restrictions: %v", err)
	}
}

func TestSolverResumesAtTheRoot(t *testing.T) {
	q, options := gridInstance(3, 4), Options{Branch: true, Cuts: true, TabuSteps: 2000, Checkpoint: filepath.Join(t.TempDir(), "checkpoint")}
	first := stopAt(t, q, options, 1)
	second := qaptest.Must(Solve(t.Context(), q, options))
	if replayTree(t, q, second); first.Optimal() || first.Stop != Interrupted || !second.Optimal() || second.Relaxation != qap.DNN {
		t.Errorf("%v, and then %v", first.Optimum, second.Optimum)
	}
}

// split writes jobs, and returns their folder and their paths.
func split(t *testing.T, q *qap.Instance, options Options) (folder string, jobs []string) {
	options.Jobs, options.Split = filepath.Join(t.TempDir(), "jobs"), 6
	r := qaptest.Must(Solve(t.Context(), q, options))
	if r.Jobs < options.Split || r.Jobs != r.Open {
		t.Fatalf("%d jobs for %d open nodes", r.Jobs, r.Open)
	}
	for i := range r.Jobs {
		jobs = append(jobs, filepath.Join(options.Jobs, fmt.Sprint(i+1, ".job")))
	}
	return options.Jobs, jobs
}

func runJobs(t *testing.T, q *qap.Instance, jobs []string) {
	for _, job := range jobs {
		if at, err := RunJob(t.Context(), q, job, Options{}); err != nil || at.Open > 0 {
			t.Fatalf("%s: %+v, %v", job, at, err)
		}
	}
}

func TestMergedJobsProveTheSameClaim(t *testing.T) {
	plain := gridInstance(3, 3)
	restricted := qaptest.Must(plain.Restrict(qap.Restriction{Facility: 1, Location: 4, Forbid: true}))
	for _, q := range []*qap.Instance{plain, restricted} {
		options := byCheapBounds
		options.TabuSteps = 1 // the jobs have to find the optimum
		whole := qaptest.Must(Solve(t.Context(), q, byCheapBounds))
		folder, jobs := split(t, q, options)
		for _, some := range [][]string{nil, jobs[1:], jobs} {
			runJobs(t, plain, some)
			r, warnings, err := Merge(t.Context(), plain, folder)
			if err != nil || warnings != nil || len(r.Restrictions) != len(q.Restrictions()) || !qaptest.Encloses(r.Optimum, whole.Optimum.Lower) {
				t.Fatal(r, warnings, err)
			}
			if replayTree(t, plain, r); r.Optimal() != (r.Open == 0) || some == nil && r.Optimal() || len(some) == len(jobs) && !r.Optimal() {
				t.Errorf("%d of %d jobs prove %v, with %d open", len(some), len(jobs), r.Optimum, r.Open)
			}
		}
	}
}

func TestForeignJobsCannotStrengthenAMerge(t *testing.T) {
	q := gridInstance(3, 3)
	optimum := qaptest.Must(Solve(t.Context(), q, byCheapBounds)).Optimum.Lower
	weak, target := byCheapBounds, optimum.Mul(sdp.Fraction(97, 100))
	weak.Target = &target
	folder, jobs := split(t, q, byCheapBounds)
	_, weakJobs := split(t, q, weak)
	runJobs(t, q, weakJobs)
	replace := func(from, to string) {
		if err := os.WriteFile(to, qaptest.Must(os.ReadFile(from)), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for i, job := range weakJobs {
		replace(job, filepath.Join(folder, fmt.Sprint("0", i, ".job")))
	}
	r, warnings, err := Merge(t.Context(), q, folder)
	if err != nil || r.Optimal() || warnings == nil {
		t.Fatalf("with jobs for a lower target: %v, %v, %v", r, warnings, err)
	}
	replayTree(t, q, r)

	_, others := split(t, gridInstance(1, 9), byCheapBounds)
	_, fixed := split(t, qaptest.Must(q.Restrict(qap.Restriction{Forbid: true})), byCheapBounds)
	for cause, job := range map[string]string{"another instance": others[0], "other restrictions": fixed[0]} {
		replace(job, jobs[0])
		if _, _, err := Merge(t.Context(), q, folder); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
	data := qaptest.Must(os.ReadFile(weakJobs[0]))
	if err := os.WriteFile(filepath.Join(folder, "0.job"), data[:len(data)-6], 0o666); err != nil {
		t.Fatal(err)
	}
	if _, _, err := Merge(t.Context(), q, folder); !errors.Is(err, branch.ErrRejected) {
		t.Errorf("with a job that is cut short: %v", err)
	}
	for _, replay := range treeCheckers {
		if _, err := replay(t.Context(), q, bytes.NewReader(data)); err == nil {
			t.Error("a job passes for a certificate")
		}
	}
}

func TestReplayRejectsFalseTrees(t *testing.T) {
	q := gridInstance(2, 2)
	optimum := qaptest.Optimum(q)
	forge := func(lower sdp.Number, steps tree.Steps) []byte {
		var file bytes.Buffer
		text, _ := qap.Range{Lower: lower}.Decimal()
		h := certfile.Header{Kind: record.TreeKind, Problem: record.Hash(q), Claims: map[string]certfile.Claim{"optimum": {Lower: text, Upper: "inf"}}}
		_ = certfile.Write(&file, h, func(e *certfile.Encoder) {
			e.Stream(relax.NewCertificate(q).Write)
			_, _ = e.Write(steps)
		})
		return file.Bytes()
	}
	var enumerate func(s tree.Steps, part tree.Part) tree.Steps
	enumerate = func(s tree.Steps, part tree.Part) tree.Steps {
		n := node.New(q, part)
		if n == nil || n.Size() == 0 {
			return s.Bound(nil).Leaf()
		}
		l := tree.One(n.Variable(n.Pairs[0]))
		return enumerate(enumerate(s.Split(l), part.With(l)), part.With(l.Not()))
	}
	var s tree.Steps
	first, identity := tree.One(0), []int{0, 1, 2, 3}
	symmetries := func(facilities []int, locations ...[]int) (list []node.Symmetry) {
		for _, images := range locations {
			list = append(list, node.Symmetry{Facilities: facilities, Locations: images})
		}
		return list
	}
	onOrbit := func(list []node.Symmetry) tree.Steps {
		return enumerate(s.Symmetries(node.EncodeSymmetries(list)).Orbit(first), tree.Part{}.With(first)).Bound(nil).Leaf()
	}
	mirrors := symmetries(identity, []int{1, 0, 3, 2}, []int{2, 3, 0, 1})
	cut := func(sum []int, weight int64) tree.Steps {
		w := leaf.Witness{Sums: [][]int{sum}, Cuts: []leaf.Cut{{Plus: []int{0, 0}, Minus: []int{0}}}, Weights: []int64{weight}}
		return enumerate(s.Bound(qaptest.Must(w.Encode())), tree.Part{})
	}
	oneChild := enumerate(s.Split(first), tree.Part{}.With(first))
	for _, c := range []struct {
		file  []byte
		cause string
	}{
		{forge(optimum, enumerate(s, tree.Part{})), ""},
		{forge(optimum, onOrbit(mirrors)), ""},
		{forge(optimum, cut([]int{0, 1}, 1)), ""},
		{forge(optimum.Add(sdp.Fraction(1, 100)), enumerate(s, tree.Part{})), "proves only"},
		{forge(optimum, oneChild), "unexpected EOF"},
		{forge(optimum, oneChild.Leaf()), "proves only"},
		{forge(optimum, onOrbit(symmetries(identity, []int{1, 2, 3, 0}))), "does not keep the costs"},
		{forge(optimum, onOrbit(symmetries([]int{1, 0, 2, 3}, identity))), "does not keep the costs"},
		{forge(optimum, onOrbit(symmetries(identity, []int{0, 0, 2, 3}))), "not a permutation"},
		{forge(optimum, append(s.Split(tree.One(5).Not()), onOrbit(mirrors)...).Leaf()), "does not keep the restrictions"},
		{forge(optimum, cut([]int{0, 5}, 1)), "cut is not valid"},
		{forge(optimum, cut([]int{0, 1}, -1)), "cut is not valid"},
	} {
		for _, replay := range treeCheckers {
			b, err := replay(t.Context(), q, bytes.NewReader(c.file))
			if c.cause == "" && err != nil || c.cause != "" && (err == nil || !strings.Contains(err.Error(), c.cause) || b.Optimum.Lower.Finite()) {
				t.Errorf("want %q, got %v, %v", c.cause, b.Optimum, err)
			}
		}
	}
	whole := qaptest.Unzip(forge(optimum, onOrbit(mirrors)))
	for length := range whole {
		if _, err := relax.Replay(t.Context(), q, qaptest.Zip(whole[:length])); err == nil {
			t.Fatalf("the first %d of %d bytes are accepted", length, len(whole))
		}
	}
	if relax.NewCertificate(q).AddTree(tree.New(node.Prover{Instance: q}, tree.Part{}.With(first))) == nil ||
		relax.NewCertificate(q).AddTree(tree.New(node.Prover{Instance: qaptest.Must(q.Restrict(qap.Restriction{}))}, tree.Part{})) == nil {
		t.Error("a certificate takes the tree of a part")
	}
}

func TestStoredTreeReplaysOnEveryPath(t *testing.T) {
	q, stored := qaptest.Read(t, "../../testdata/qap/grid12.dat"), qaptest.Must(os.ReadFile("../../testdata/qap/grid12-tree.cert"))
	kernel.EachPath(func(path string) {
		if b, err := relax.Replay(t.Context(), q, bytes.NewReader(stored)); err != nil || !b.Optimal() {
			t.Errorf("%s: %v, %v", path, b.Optimum, err)
		}
	})
	if b, err := exact.Replay(t.Context(), q, bytes.NewReader(stored)); err != nil || !b.Optimal() {
		t.Errorf("exactly: %v, %v", b.Optimum, err)
	}
}

func TestSetsOfAGridAreItsHalves(t *testing.T) {
	sets, fit := explain(t.Context(), newRounded(gridInstance(3, 4)).b)
	var sizes [7]int
	for _, set := range sets {
		if set.weight > 0.5*sets[0].weight {
			sizes[len(set.members)]++
		}
	}
	if fit < 0.999 || sizes != [7]int{3: 2, 4: 2, 6: 1} {
		t.Errorf("%v sets of each size explain %v", sizes, fit)
	}
}
