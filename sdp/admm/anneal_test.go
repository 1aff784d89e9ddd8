package admm

import (
	"math"
	"testing"
)

func TestASweepPassesFromHotToColdAndEndsBalanced(t *testing.T) {
	p, _ := planted(18, 1)
	s := run(t, p, 40)
	usual := s.Metric().Penalty
	s.Anneal(300)
	var penalties []float64
	for s.Annealing() > 0 {
		advance(t, s, 1)
		penalties = append(penalties, s.Metric().Penalty/usual)
	}
	if len(penalties) != 300 || penalties[0] < 100 || penalties[299] > 0.1 {
		t.Fatalf("%d steps, from %v to %v times the usual penalty", len(penalties), penalties[0], penalties[len(penalties)-1])
	}
	for i, penalty := range penalties[1:] {
		if penalty > penalties[i]*(1+1e-12) {
			t.Fatalf("the penalty rises at step %d", i+1)
		}
	}
	if advance(t, s, 1); math.Abs(s.Metric().Penalty/usual*coldest/penalties[299]-1) > 0.01 {
		t.Errorf("afterwards the penalty is %v times the usual one", s.Metric().Penalty/usual)
	}
}

func TestAShortenedSweepStillEndsCold(t *testing.T) {
	p, optimum := planted(18, 2)
	s := run(t, p, 40)
	if s.Anneal(0); s.Annealing() != 0 {
		t.Fatal("a sweep of no steps has begun")
	}
	s.Anneal(1000)
	advance(t, s, 10)
	hot := s.Metric().Penalty
	s.Anneal(80)
	if advance(t, s, 80); s.Annealing() != 0 || s.Metric().Penalty > hot/1e4 {
		t.Errorf("%d steps are left, and the penalty went from %v to %v", s.Annealing(), hot, s.Metric().Penalty)
	}
	if advance(t, s, 600); math.Abs(s.Status().Value-optimum) > 1e-5 {
		t.Errorf("%+v, want %v", s.Status(), optimum)
	}
}
