package pace

import (
	"math"
	"testing"

	"github.com/surebound/surebound/sdp/admm"
)

func solverAfter(t *testing.T, steps int) *admm.Solver {
	t.Helper()
	s, err := admm.New(admm.Program{
		Order: 4, Totals: []float64{1}, Class: func(_, _ int) int { return 0 },
		Entry: func(a, b int) (float64, admm.Sign) { return math.Sin(float64(a*b + a + b)), admm.Nonnegative },
	})
	if err != nil {
		t.Fatal(err)
	}
	advance(t, s, steps)
	return s
}

func advance(t *testing.T, s *admm.Solver, steps int) {
	t.Helper()
	for range steps {
		if err := s.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestWhenASweepStarts(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		steps        int
		needed, room float64
		want         int
	}{
		"slow":                {60, 1000, inf, sweepSteps},
		"slow and long":       {800, 1000, inf, 400},
		"soon done":           {60, 200, inf, 0},
		"just begun":          {40, inf, inf, 0},
		"cut short":           {60, 200, 100, 100},
		"cut very short":      {35, 200, 40, 40},
		"done in time":        {60, 50, 100, 0},
		"too late":            {400, inf, 100, 0},
		"past the deadline":   {60, inf, -5, 0},
		"with no known doubt": {60, math.NaN(), inf, 0},
	} {
		s := solverAfter(t, c.steps)
		if new(Annealer).Plan(s, c.needed, c.room); s.Annealing() != c.want {
			t.Errorf("%s: a sweep of %d steps, want %d", name, s.Annealing(), c.want)
		}
	}
}

func TestAPatientRunSweepsOnlyInFull(t *testing.T) {
	for room, want := range map[float64]int{100: 0, 300: sweepSteps} {
		s := solverAfter(t, 60)
		if (&Annealer{Patient: true}).Plan(s, 1000, room); s.Annealing() != want {
			t.Errorf("with room for %v: a sweep of %d steps", room, s.Annealing())
		}
	}
}

func TestALongRunIsExpectedToKeepItsRate(t *testing.T) {
	var h History
	for steps := 0; steps <= 400; steps += 10 { // a digit in 100 steps
		h.samples = append(h.samples, Sample{Steps: steps, Doubt: math.Pow(10, -float64(steps)/100)})
	}
	if got := h.Needed(1e-7, 1e-5); math.Abs(got-300) > 15 {
		t.Errorf("three more digits take %v steps", got)
	}
}

func TestASweepIsShortenedAndNotJudged(t *testing.T) {
	s, inf := solverAfter(t, 60), math.Inf(1)
	var a Annealer
	h := History{Patience: 10}
	h.Look(s, -2, 0)
	for _, room := range []float64{inf, inf, 70} {
		a.Plan(s, inf, room)
		advance(t, s, 30)
		if h.Look(s, -2, 0); h.Within(1e9) || h.Slow(1e9) || h.Stuck(1) {
			t.Fatalf("judged at step %d", s.Status().Steps)
		}
	}
	if advance(t, s, 40); s.Annealing() != 0 {
		t.Fatalf("%d steps are left", s.Annealing())
	}
	if h.Look(s, -1, 0); h.Slow(0.5) || !h.Slow(1) {
		t.Error("the gain is not that of the whole sweep")
	}
	if a.Plan(s, inf, inf); s.Annealing() != 0 {
		t.Error("no rest follows the sweep")
	}
}
