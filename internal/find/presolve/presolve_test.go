package presolve

import (
	"math"
	"testing"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

var allCones = []sdp.Block{{Cone: sdp.Free, Size: 2}, {Cone: sdp.PSD, Size: 4}, {Cone: sdp.Free, Size: 3}, {Cone: sdp.SecondOrder, Size: 4}, {Cone: sdp.Nonnegative, Size: 5}}

// assertOptimal checks that a point solves both sides' equations and has the planted value.
func assertOptimal(t *testing.T, in planted.Instance, point sdp.Point, tolerance float64) {
	t.Helper()
	p := in.Problem
	standard := gram.Equations(p, sdp.Standard)
	errors := append(standard.Residuals(standard.Unknowns(point.X), false, true), gram.Equations(p, sdp.LMI).Residuals(point.Y, false, true)...)
	errors = append(errors, gram.Inner(p.Blocks, p.Objective, point.X, true).Add(p.Offset).Sub(in.Value), gram.DualValue(p, point.Y, true).Add(p.Offset).Sub(in.Value))
	for k, e := range errors {
		if !(math.Abs(e.Float64()) <= tolerance) {
			t.Errorf("error %d of %d is %g", k+1, len(errors), e.Float64())
		}
	}
}

func solveThrough(t *testing.T, r rewriting, bits uint) *ipm.Result {
	t.Helper()
	answer, err := ipm.Solve(t.Context(), r.problem, ipm.Options{Bits: bits})
	if err != nil {
		t.Fatal(err)
	}
	r.result(answer)
	return answer
}

func TestEliminationKeepsTheOptimum(t *testing.T) {
	for seed := range uint64(6) {
		in, bits := planted.New(seed, allCones, 14), uint(106+100*(seed%2))
		dual := dualize(in.Problem)
		for name, r := range map[string]rewriting{
			"own form": eliminate(t.Context(), in.Problem, bits), "dual": dual, "dual form": dual.then(eliminate(t.Context(), dual.problem, bits)),
		} {
			t.Run(name, func(t *testing.T) {
				answer := solveThrough(t, r, bits)
				assertOptimal(t, in, answer.Point, 1e-12)
				if math.Abs(answer.Best.LMI-in.Value.Float64()) > 1e-9 {
					t.Errorf("the value is reported as %v, not %v", answer.Best.LMI, in.Value)
				}
			})
		}
	}
}

func TestTheSmallerFormIsChosen(t *testing.T) {
	// Maximise −trace(Y) over Y ⪰ I, with a variable for each entry that is not beside the diagonal.
	const n = 30
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}}
	for i := range n {
		p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: i, Value: sdp.Float(-1)})
		for j := i; j < n; j++ {
			c := sdp.Constraint{Entries: []sdp.Entry{{Row: i, Col: j, Value: sdp.Float(-1)}}}
			if i == j {
				c.RHS = sdp.Float(-1)
			}
			if j != i+1 {
				p.Constraints = append(p.Constraints, c)
			}
		}
	}
	s := New(p)
	answer, err := s.Solve(t.Context(), ipm.Options{})
	if m := len(s.Problem(t.Context(), 0).Constraints); err != nil || m != n-1 {
		t.Fatalf("%d equations are left: %v", m, err)
	}
	assertOptimal(t, planted.Instance{Problem: p, Value: sdp.Float(-n)}, answer.Point, 1e-6)
}

func TestEquilibrationUndoesBadScaling(t *testing.T) {
	in := planted.New(3, allCones, 14)
	if New(in.Problem).Scaled() {
		t.Error("a well-scaled problem was rescaled")
	}
	p := in.Problem
	spoil := func(entries []sdp.Entry) {
		for k, e := range entries {
			if p.Blocks[e.Block].Cone != sdp.SecondOrder {
				entries[k].Value = shifted(e.Value, 11*(e.Row+e.Col)-9*e.Block)
			}
		}
	}
	spoil(p.Objective)
	for _, c := range p.Constraints {
		spoil(c.Entries)
	}
	s := New(p)
	answer, err := s.Solve(t.Context(), ipm.Options{})
	if err != nil || !s.Scaled() {
		t.Fatalf("not rescaled: %v", err)
	}
	if got := gram.Inner(p.Blocks, p.Objective, answer.Point.X, true).Add(p.Offset).Sub(in.Value).Float64(); math.Abs(got) > 1e-6 {
		t.Errorf("the value is off by %g", got)
	}
}
