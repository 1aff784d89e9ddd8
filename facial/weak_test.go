package facial_test

import (
	"bytes"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

func TestWeakInfeasibility(t *testing.T) {
	for _, seed := range []uint64{0, 1, 2, 4, 8, 12} {
		w := planted.WeakFamily(seed)
		found := find(t, w.Problem(), facial.Search{Sides: sdp.Standard})
		// A single step would be a ray, and the problem not weakly infeasible.
		if found.Prover.Known().Infeasible() != sdp.Standard || len(found.Steps) < 2 {
			t.Errorf("%+v: outcome %d after %d steps", w, found.Outcome, found.Depth())
		}
	}
}

// The entries of this face's echelon basis are too long for continued fractions in binary64.
func TestLatticeNeedsFewDigits(t *testing.T) {
	p := planted.Weak{Seed: 3, Order: 16, Equations: 6, Depth: 4}.Problem()
	if found := find(t, p, facial.Search{Sides: sdp.Standard, Bits: 53}); found.Outcome != facial.Infeasible {
		t.Errorf("outcome %d after %d steps", found.Outcome, found.Depth())
	}
}

func TestVectorInsideTheConeContradicts(t *testing.T) {
	p := build(t, func(m *sdp.Model) { // the difference, 2x₀₀ + 6x₀₁ + 5x₁₁ = −1, is definite and not dominant
		x := m.Variable(sdp.PSD, 2)
		m.Equal(sdp.Sum(x.At(0, 0).Times(sdp.Float(3)), x.At(0, 1).Times(sdp.Float(9)), x.At(1, 1).Times(sdp.Float(5))), sdp.Float(3))
		m.Equal(sdp.Sum(x.At(0, 0), x.At(0, 1).Times(sdp.Float(3))), sdp.Float(4))
		m.Minimize(x.At(0, 0))
	})
	if found := find(t, p, facial.Search{Sides: sdp.Standard}); found.Outcome != facial.Infeasible {
		t.Errorf("outcome %d", found.Outcome)
	}
}

// BenchmarkWeakFamily reports how many of a hundred problems Enclose proves infeasible with
// no options. The exact checker replays each certificate, off the clock.
func BenchmarkWeakFamily(b *testing.B) {
	for b.Loop() {
		proved := 0
		for seed := range uint64(100) {
			p := planted.WeakFamily(seed).Problem()
			r, err := surebound.Enclose(b.Context(), p, surebound.Options{})
			if err != nil || r.Status != surebound.Infeasible {
				b.Logf("not proved: %+v, %v", planted.WeakFamily(seed), err)
				continue
			}
			b.StopTimer()
			var certificate bytes.Buffer
			if err = r.WriteCertificate(&certificate, format.Options{}); err == nil {
				r, err = surebound.Replay(b.Context(), p, &certificate, surebound.ReplayOptions{Exact: true})
			}
			if err != nil || r.Status != surebound.Infeasible {
				b.Fatalf("seed %d: the replay fails: %v", seed, err)
			}
			proved++
			b.StartTimer()
		}
		b.ReportMetric(float64(proved), "proved")
	}
}
