package search_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// weakRoot leaves most of the work to the tree.
var weakRoot = qop.Formulation{Relaxation: qop.SDP, Integrality: qop.Z, Plain: true}

// grow solves p, and fails unless both checkers prove the same.
func grow(ctx context.Context, t *testing.T, p *qop.Problem, options search.Options) *search.Result {
	t.Helper()
	options.Formulation = weakRoot
	r, err := search.Solve(ctx, p, options)
	if err != nil {
		t.Fatal(err)
	}
	replayTree(t, p, r)
	return r
}

func replayTree(t *testing.T, p *qop.Problem, r *search.Result) {
	t.Helper()
	var file bytes.Buffer
	if err := r.Certificate.Write(&file); err != nil {
		t.Fatal(err)
	}
	for _, replay := range []func(context.Context, *qop.Problem, io.Reader) (qop.Bounds, error){relax.Replay, exact.Replay} {
		if b, err := replay(t.Context(), p, bytes.NewReader(file.Bytes())); err != nil || b.Optimum.String() != r.Optimum.String() {
			t.Fatalf("%v replays to %v, %v", r.Optimum, b.Optimum, err)
		}
	}
}

// denseProblem has n binary variables. The seed decides its sense and its constraints.
func denseProblem(n int, seed uint64) *qop.Problem {
	random := rand.New(rand.NewPCG(seed, 8))
	s := qop.Statement{Maximize: seed%2 == 1, Variables: make([]qop.Variable, n)}
	row := qop.Constraint{Relation: qop.Relation(seed % 3), RHS: sdp.Float(float64(2 * n))}
	for j := range n {
		row.Terms = append(row.Terms, qop.Term{Variable: j, Value: sdp.Float(float64(1 + random.IntN(9)))})
		for i := range j + 1 {
			s.Quadratic = append(s.Quadratic, qop.Product{I: i, J: j, Value: sdp.Float(float64(random.IntN(201) - 100))})
		}
	}
	if seed%4 > 0 {
		s.Constraints = []qop.Constraint{row}
	}
	if seed%5 == 2 {
		s.Groups, s.Complementary = [][]int{{0, 1, 2}, {2, 3}}, [][2]int{{4, 5}}
	}
	p, _ := qop.New(s)
	return p
}

// circulant is a graph with many symmetries, as a problem of the given kind.
func circulant(kind qop.Kind, n int, jumps ...int) *qop.Problem {
	text := fmt.Sprintln(n, n*len(jumps))
	for _, jump := range jumps {
		for v := range n {
			text += fmt.Sprintln(v+1, (v+jump)%n+1, 1)
		}
	}
	p, _ := qop.Read(strings.NewReader(text), "circulant", qop.Reading{Kind: kind})
	return p
}

func TestBranchingAgreesWithBruteForce(t *testing.T) {
	problems, nodes := []*qop.Problem{circulant("maxcut", 11, 1, 2, 3), circulant("stable", 13, 1, 3, 4)}, 0
	for seed := range uint64(12) {
		problems = append(problems, denseProblem(10, seed), qoptest.Random("mixed", seed), qoptest.Random(qoptest.Kinds[seed%7], seed))
	}
	for i, p := range problems {
		r := grow(t.Context(), t, p, search.Options{Branch: true, Cuts: i%2 == 1})
		closed := r.Optimal() || r.Infeasible() // it need not be with continuous variables
		if err := qoptest.Sound(p, r.Bounds); err != nil || closed != (r.Open == 0) || (i < 2 || i%3 > 0) && !closed {
			t.Errorf("problem %d: %v with %d open, %v", i, r.Optimum, r.Open, err)
		}
		nodes += r.Nodes
	}
	if nodes < 40 {
		t.Errorf("only %d nodes were needed", nodes)
	}
}

func TestBranchingProvesInfeasibility(t *testing.T) {
	p, _ := qop.Read(strings.NewReader("min\n a\nst\n 2 a + 2 b + 2 c + 2 d + 2 e + 4 f + 6 g = 9\nbinary\n a b c d e f g\nend\n"), "parity", qop.Reading{Kind: qop.LP})
	if r := grow(t.Context(), t, p, search.Options{Branch: true, Cuts: true}); !r.Infeasible() || r.Nodes == 0 {
		t.Errorf("%v in %d nodes", r.Optimum, r.Nodes)
	}
}

func TestCutsAloneCloseASmallGap(t *testing.T) {
	p := denseProblem(20, 0)
	plain, cut := grow(t.Context(), t, p, search.Options{}), grow(t.Context(), t, p, search.Options{Cuts: true})
	if plain.Optimal() || !cut.Optimal() || cut.Nodes != 1 {
		t.Errorf("cuts turn %v into %v, in %d nodes", plain.Optimum, cut.Optimum, cut.Nodes)
	}
}

func TestResumedAndMergedRunsProveTheSameClaim(t *testing.T) {
	p, _ := denseProblem(26, 1).Fix(qop.Fixing{Variable: 3})
	whole := grow(t.Context(), t, p, search.Options{Branch: true})

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := search.Options{Branch: true, Checkpoint: filepath.Join(t.TempDir(), "checkpoint"), Progress: func(at search.Progress) {
		if at.Nodes >= 3 {
			cancel()
		}
	}}
	first, second := grow(ctx, t, p, options), grow(t.Context(), t, p, options)
	if !whole.Optimal() || first.Optimal() || first.Open == 0 || second.Optimum.String() != whole.Optimum.String() {
		t.Errorf("%v and then %v, against %v", first.Optimum, second.Optimum, whole.Optimum)
	}

	folder := filepath.Join(t.TempDir(), "jobs")
	top := grow(t.Context(), t, p, search.Options{Branch: true, Jobs: folder, Split: 2})
	for job := range top.Jobs {
		if at, err := search.RunJob(t.Context(), denseProblem(26, 1), filepath.Join(folder, fmt.Sprint(job+1, ".job")), search.Options{}); err != nil || at.Open > 0 {
			t.Fatal(at, err)
		}
	}
	merged, _, err := search.Merge(t.Context(), denseProblem(26, 1), folder)
	if err != nil || top.Jobs < 2 || merged.Optimum.String() != whole.Optimum.String() || len(merged.Fixings) != 1 {
		t.Fatalf("%d jobs give %v, %v", top.Jobs, merged, err)
	}
	replayTree(t, p, merged)
	if _, _, err := search.Merge(t.Context(), denseProblem(26, 2), folder); err == nil {
		t.Error("jobs are merged for another problem")
	}
}

func TestStoredTreeReplays(t *testing.T) {
	input, _ := os.ReadFile("../../testdata/qop/knapsack20.txt")
	stored, _ := os.ReadFile("../../testdata/qop/knapsack20-tree.cert")
	p, err := qop.Read(bytes.NewReader(input), "knapsack20.txt", qop.Reading{})
	if err != nil {
		t.Fatal(err)
	}
	for _, replay := range []func(context.Context, *qop.Problem, io.Reader) (qop.Bounds, error){relax.Replay, exact.Replay} {
		if b, err := replay(t.Context(), p, bytes.NewReader(stored)); err != nil || !b.Optimal() {
			t.Error(b.Optimum, err)
		}
		if _, err := replay(t.Context(), p, bytes.NewReader(stored[:len(stored)-1])); err == nil {
			t.Error("a certificate that is cut short is accepted")
		}
	}
}

// In a complete graph of odd order, triangle inequalities gain nothing over the plain relaxation.
func TestLongerCutsCloseWhatTrianglesCannot(t *testing.T) {
	for _, k := range []int{5, 7} {
		text := fmt.Sprintln(2*k, k*(k-1))
		for a := range 2 * k {
			for b := a / k * k; b < a; b++ {
				text += fmt.Sprintln(a+1, b+1, 100+(a*b)%2)
			}
		}
		p, _ := qop.Read(strings.NewReader(text), "complete", qop.Reading{Kind: "maxcut"})
		if r := grow(t.Context(), t, p, search.Options{Cuts: true}); r.Optimum.Upper.Sub(r.Optimum.Lower).Float64() > 10 {
			t.Errorf("two complete graphs of order %d: %v", k, r.Optimum)
		}
	}
}

func TestEstimateSamplesTheTree(t *testing.T) {
	p := denseProblem(24, 1)
	whole := grow(t.Context(), t, p, search.Options{Branch: true})
	all, some := grow(t.Context(), t, p, search.Options{Branch: true, Sample: 1000}), grow(t.Context(), t, p, search.Options{Branch: true, Sample: 2})
	if !all.Optimal() || all.Forecast.Nodes != float64(all.Nodes) || !(all.Forecast.Seconds > 0) {
		t.Errorf("a sample of all %d nodes predicts %+v", all.Nodes, all.Forecast)
	}
	if ratio := some.Forecast.Nodes / float64(whole.Nodes); some.Nodes >= whole.Nodes || some.Open == 0 || ratio < 0.2 || ratio > 5 {
		t.Errorf("%d nodes of %d predict %+v", some.Nodes, whole.Nodes, some.Forecast)
	}
}
