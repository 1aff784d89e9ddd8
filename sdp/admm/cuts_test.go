package admm

import (
	"io"
	"math"
	"testing"
)

// triangleProgram has unit vectors in three pairs. It asks each two pairs to be as opposed as they can.
func triangleProgram() (p Program, sets [][]int) {
	p = Program{Order: 6, Entry: func(a, b int) (float64, Sign) {
		if a/2 == b/2 {
			return 0, Free
		}
		return 1, Free
	}}
	for a := range p.Order {
		p.Equations = append(p.Equations, Equation{[]Term{{a, a, 1}}, 1})
	}
	return p, [][]int{{0, 1}, {2, 3}, {4, 5}}
}

func TestCutsRaiseTheValue(t *testing.T) {
	p, sets := triangleProgram()
	s, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	solve := func(want float64, cuts ...Cut) {
		t.Helper()
		if err := s.SetCuts(sets, cuts); err != nil {
			t.Fatal(err)
		}
		for range 400 {
			if err := s.Step(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		if got := s.Status().Value; math.Abs(got-want) > 1e-5 {
			t.Fatalf("the value is %v, not %v", got, want)
		}
	}
	solve(-12)
	perimeter := Cut{Terms: []Term{{0, 1, 1}, {0, 2, 1}, {1, 2, 1}}, Value: -4, Group: 1}
	solve(-8, perimeter, Cut{Terms: []Term{{0, 0, 1}, {0, 1, 1}}, Value: -5})
	if m := s.Multipliers(); math.Abs(m[0]-2) > 1e-4 || m[1] != 0 {
		t.Errorf("the multipliers are %v", m)
	}
	row := make([]float64, p.Order)
	if s.ReducedRow(row, 0); math.Abs(row[2]) > 1e-4 {
		t.Errorf("a free entry has the reduced cost %v", row[2])
	}
	if s.Save(io.Discard) == nil || s.SetCuts(sets, []Cut{{Terms: []Term{{0, 3, 1}}}}) == nil || s.SetCuts(sets, []Cut{{Multiplier: -1}}) == nil {
		t.Error("a misuse of cuts is accepted")
	}
	solve(-12)
}

func TestWarmStartNeedsNoFurtherSteps(t *testing.T) {
	p, _ := triangleProgram()
	first, _ := New(p)
	for range 300 {
		_ = first.Step(t.Context())
	}
	metric, y, z := first.Metric(), make([]float64, p.Order), make([]float64, p.Order)
	metric.Scale[0] *= 3
	p.Metric, p.Start = &metric, func(a, b int) (float64, float64) {
		first.PrimalRow(y, a)
		first.DualRow(z, a)
		return y[b], z[b]
	}
	second, err := New(p)
	if err != nil || second.Step(t.Context()) != nil || second.Status().Residual > 1e-4 || math.Abs(second.Status().Value+12) > 1e-5 {
		t.Errorf("after one step: %+v, %v", second.Status(), err)
	}
	if metric.Penalty = 0; p.check() == nil {
		t.Error("a penalty of 0 is accepted")
	}
}
