package verify

import (
	"math"
	"testing"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// The equations are t = 1 and t + xᵢ = 0, whose one solution has norm √m.
func TestLinksProveNoMoreThanIsTrue(t *testing.T) {
	const m = 900
	s, r := &gram.System{Weights: make([]uint8, m)}, make([]sdp.Number, m)
	for i := range m {
		row := []gram.Term{{Unknown: 0, Value: sdp.Float(1)}, {Unknown: i, Value: sdp.Float(1)}}
		s.Rows, s.Weights[i] = append(s.Rows, row[:1+min(i, 1)]), 1
	}
	r[0] = sdp.Float(1)
	g, err := s.Gram(t.Context(), true)
	if err != nil || !g.Components[0].Linked() {
		t.Fatalf("no links: %v", err)
	}
	e := &equations{System: s, gram: g}
	for share, want := range map[float64]bool{0.9999: false, 1.01: true} {
		if got := e.prove(t.Context(), e.needed(r, sdp.Float(share*math.Sqrt(m))), 53); got != want {
			t.Errorf("within %g of the solution's norm: %v", share, got)
		}
	}
}
