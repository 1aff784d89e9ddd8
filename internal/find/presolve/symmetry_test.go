package presolve

import (
	"math"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// solveMerged wants the planted optimum from at most so many equations.
func solveMerged(t *testing.T, in planted.Instance, most int, bits uint, tolerance float64) {
	t.Helper()
	s := Merged(t.Context(), in.Problem)
	if s == nil || len(s.Merged().Constraints) > most || s.Merged().Validate() != nil {
		t.Fatalf("got %+v", s)
	}
	answer, err := s.Solve(t.Context(), ipm.Options{Bits: bits})
	if err != nil {
		t.Fatal(err)
	}
	assertOptimal(t, in, answer.Point, tolerance)
}

func TestPermutationsAndSigns(t *testing.T) {
	in := planted.Instance{Problem: generate.CycleTheta(12), Value: sdp.Float(-6)}
	solveMerged(t, in, 2, 53, 1e-8)
	// Negating some rows and columns, and some equations, hides nothing.
	for k, e := range in.Problem.Objective {
		in.Problem.Objective[k].Value = sdp.Float(e.Value.Float64() * math.Pow(-1, float64(e.Row/5+e.Col/5)))
	}
	in.Problem.Constraints[3].Entries[0].Value = sdp.Float(-1)
	solveMerged(t, in, 2, 212, 1e-30)
}

func TestCopiesOfEveryCone(t *testing.T) {
	const copies, rows = 3, 9
	one := planted.New(1, allCones, rows)
	p := &sdp.Problem{Offset: one.Problem.Offset.Mul(sdp.Float(copies))}
	for range copies {
		move := func(entries []sdp.Entry) []sdp.Entry {
			entries = slices.Clone(entries)
			for k := range entries {
				entries[k].Block += len(p.Blocks)
			}
			return entries
		}
		for _, c := range one.Problem.Constraints {
			p.Constraints = append(p.Constraints, sdp.Constraint{Entries: move(c.Entries), RHS: c.RHS})
		}
		p.Objective = append(p.Objective, move(one.Problem.Objective)...)
		p.Blocks = append(p.Blocks, allCones...)
	}
	solveMerged(t, planted.Instance{Problem: p, Value: one.Value.Mul(sdp.Float(copies))}, rows, 106, 1e-12)
}

// The least t for which 1 + t·x² + x⁴ is a sum of squares is −2. Its odd coefficients need no equation.
func TestOddEquationsGo(t *testing.T) {
	at := func(i, j int) sdp.Entry { return sdp.Entry{Row: i, Col: j, Value: sdp.Float(1)} }
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: 3}}, Objective: []sdp.Entry{at(0, 2), at(1, 1)}, Constraints: []sdp.Constraint{
		{Entries: []sdp.Entry{at(0, 0)}, RHS: sdp.Float(1)}, {Entries: []sdp.Entry{at(0, 1)}},
		{Entries: []sdp.Entry{at(1, 2)}}, {Entries: []sdp.Entry{at(2, 2)}, RHS: sdp.Float(1)},
	}}
	solveMerged(t, planted.Instance{Problem: p, Value: sdp.Float(-2)}, 1, 53, 1e-8)
}

func TestNoSymmetryIsNoSolver(t *testing.T) {
	for _, p := range []*sdp.Problem{generate.MaxCut(40, 1), planted.New(2, allCones, 9).Problem} {
		if s := Merged(t.Context(), p); s != nil {
			t.Errorf("%d equations become %d", len(p.Constraints), len(s.Merged().Constraints))
		}
	}
}
