package search

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
)

func solve(t testing.TB, q *qap.Instance, options Options) *Result {
	t.Helper()
	r, err := Solve(t.Context(), q, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// solveFor cancels the search at the first look from the given step on.
func solveFor(t testing.TB, q *qap.Instance, options Options, steps int) *Result {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.Progress = func(at Progress) {
		if at.Steps >= steps {
			cancel()
		}
	}
	r, err := Solve(ctx, q, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// grid returns an instance with the symmetries of a rectangle, whose relaxation leaves a gap.
func grid(rows, columns int) *qap.Instance {
	n, random := rows*columns, rand.New(rand.NewPCG(7, 7))
	a, b := make([][]sdp.Number, n), make([][]sdp.Number, n)
	for i := range n {
		a[i], b[i] = make([]sdp.Number, n), make([]sdp.Number, n)
		for j := range i {
			a[i][j] = sdp.Float(math.Abs(float64(i/columns-j/columns)) + math.Abs(float64(i%columns-j%columns)))
			b[i][j] = sdp.Float(float64(random.IntN(100)))
			a[j][i], b[j][i] = a[i][j], b[i][j]
		}
	}
	return qaptest.Must(qap.New(a, b, nil))
}

func TestBoundsEncloseTheOptimum(t *testing.T) {
	cases, closed := qaptest.Cases(96, 8), 0
	for _, c := range cases {
		optimum := qaptest.Optimum(c.Instance)
		for _, name := range []qap.Relaxation{qap.GilmoreLawler, qap.Eigenvalue, qap.DNN, ""} {
			r := solve(t, c.Instance, Options{Relaxation: name})
			own, ok := r.Relaxations[r.Relaxation]
			if !qaptest.Encloses(r.Optimum, optimum) || !ok || !(qap.Range{Lower: optimum}).Reaches(own.Lower) || !(qap.Range{Lower: own.Upper}).Reaches(own.Lower) {
				t.Fatalf("%s, %q: %v misses %v", c.Name, name, r.Bounds, optimum)
			}
			if cost, err := c.Cost(r.Permutation); err != nil || !cost.Equal(r.Optimum.Upper) || name != "" && r.Relaxation != name {
				t.Fatalf("%s, %q: %+v costs %v: %v", c.Name, name, r, cost, err)
			}
			if (qap.Range{Lower: optimum, Upper: r.Optimum.Upper}).Width() > 1e-12 {
				t.Errorf("%s, %q: the tabu search found %v, not %v", c.Name, name, r.Optimum.Upper, optimum)
			}
			if name == "" && r.Optimal() {
				closed++
			}
		}
	}
	if closed < len(cases)/2 {
		t.Errorf("only %d of %d gaps are closed", closed, len(cases))
	}
}

func TestExtremeInstances(t *testing.T) {
	for _, text := range []string{
		"1 2 3", "2 0 0 0 0 0 0 0 0", "3 " + strings.Repeat("1 ", 18),
		"3 0 1e100 3e99 1 0 2e99 5 7e99 0  0 -1e100 2 3e99 0 1e-100 5e99 1e98 0",
		"3 0 1e-100 3e-100 1e-99 0 2e-99 5e-100 7e-99 0  0 1e-100 2e-100 3e-99 0 1e-100 5e-99 1e-98 0",
		"3 " + strings.Repeat("0 ", 18) + "3 1 2 5 9 4 1 1 8",
	} {
		q := qaptest.Must(qap.Read(strings.NewReader(text), "q"))
		r := solve(t, q, Options{Relaxation: qap.DNN})
		for p := range qaptest.Permutations(q) {
			if cost := qaptest.Must(q.Cost(p)); !qaptest.Encloses(qap.Range{Lower: r.Optimum.Lower, Upper: cost}, cost) || r.Optimum.Width() > 1e-6 {
				t.Errorf("%s: got %v, and %v costs %v", text, r.Optimum, p, cost)
			}
		}
	}
}

func TestToleranceEnclosesTheRelaxation(t *testing.T) {
	q := grid(3, 3)
	for _, q := range []*qap.Instance{q, qaptest.Must(q.Restrict(qap.Restriction{Facility: 4, Location: 2}))} {
		r := solve(t, q, Options{Tolerance: 1e-7})
		if own := r.Relaxations[qap.DNN]; own.Width() > 1e-7 || r.Stop != Finished {
			t.Errorf("%v: the relaxation is in %v after %d steps", q.Restrictions(), own, r.Steps)
		}
	}
}

func TestTarget(t *testing.T) {
	q := grid(3, 4)
	full := solve(t, q, Options{})
	if own := full.Relaxations[qap.DNN]; full.Optimal() || own.Width() > 1e-3 || (qap.Range{Lower: own.Upper}).Reaches(full.Optimum.Upper) {
		t.Fatalf("expected a proved gap: %v", full.Bounds)
	}
	near, beyond := full.Optimum.Lower.Sub(sdp.Float(20)), full.Optimum.Upper
	if r := solve(t, q, Options{Target: &near}); !r.Optimum.Reaches(near) || r.Steps >= full.Steps {
		t.Errorf("%v after %d steps of %d", r.Optimum, r.Steps, full.Steps)
	}
	if r := solve(t, q, Options{Target: &beyond}); r.Optimum.Reaches(beyond) || !r.Optimum.Reaches(full.Optimum.Lower) {
		t.Errorf("%v with a target beyond reach", r.Optimum)
	}
}

func TestAnInterruptKeepsTheBestBound(t *testing.T) {
	q := grid(3, 4)
	r := solveFor(t, q, Options{}, 30)
	if r.Stop != Interrupted || r.Relaxation != qap.DNN || r.Steps > 40 || r.Optimum.Width() > 0.1 {
		t.Errorf("%+v", r)
	}
	ctx, cancel := context.WithDeadline(t.Context(), time.Now())
	defer cancel()
	if r, err := Solve(ctx, q, Options{}); err != nil || r.Stop != TimeLimit || r.Permutation == nil || r.Steps > 0 {
		t.Errorf("with no time: %+v, %v", r, err)
	}
}

func TestLimits(t *testing.T) {
	q := grid(3, 4)
	if r := solve(t, q, Options{MaxMemory: 1000}); r.Stop != TooLarge || r.Relaxation == qap.DNN || !r.Optimum.Lower.Finite() {
		t.Errorf("with little memory: %+v", r)
	}
	nan := sdp.Float(math.NaN())
	for _, options := range []Options{{Relaxation: qap.DNN, MaxMemory: 1000}, {Relaxation: "best"}, {Target: &nan}, {Tolerance: -1}, {Start: []int{0}}} {
		if _, err := Solve(t.Context(), q, options); err == nil {
			t.Errorf("%+v is accepted", options)
		}
	}
	if r := solve(t, qaptest.Must(q.Restrict(qap.Restriction{}, qap.Restriction{Location: 1})), Options{}); !r.Infeasible() || r.Optimal() {
		t.Errorf("with two places for a facility: %+v", r)
	}
}

func TestSymmetriesDoNotChangeTheIterates(t *testing.T) {
	q := grid(3, 3)
	f := newRounded(q)
	found := findSymmetries(t.Context(), f, 81)
	if len(found.facilities) != 4 {
		t.Fatalf("found %v", found)
	}
	var estimates []float64
	for _, group := range []symmetries{found, {trivialGroup(9), trivialGroup(9)}} {
		m := qaptest.Must(newModel(f, q.Pairs(), group))
		for range 5 {
			if err := m.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		estimate, _ := m.estimate()
		estimates = append(estimates, estimate)
	}
	if math.Abs(estimates[0]/estimates[1]-1) > 1e-4 {
		t.Errorf("the estimates are %v", estimates)
	}
}

func TestTabuKeepsItsTableUpToDate(t *testing.T) {
	for _, c := range qaptest.Cases(14, 7)[:7] {
		search := newTabu(newRounded(c.Instance), 1)
		search.run(t.Context(), search.shake(), 50)
		updated := search.placed.Clone()
		search.evaluate()
		for k, want := range search.placed.Data {
			if math.Abs(updated.Data[k]-want) > 1e-9 {
				t.Fatalf("%s: entry %d is %v, not %v", c.Name, k, updated.Data[k], want)
			}
		}
	}
}

func TestLocalSearchGetsTheTimeThatTheSolverCannotUse(t *testing.T) {
	q, _ := qap.Taillard(14)
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	deadline, _ := ctx.Deadline()
	if r, err := Solve(ctx, q, Options{MaxMemory: 1}); err != nil || r.Steps > 0 || time.Until(deadline) > 50*time.Millisecond {
		t.Errorf("%v is left, %v", time.Until(deadline), err)
	}
}
