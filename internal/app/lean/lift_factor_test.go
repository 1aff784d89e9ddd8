package lean

import (
	"math/big"
	"testing"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

func TestFactoredPointsAreMultipliedOut(t *testing.T) {
	p, d := generate.MaxCut(2, 1), sdp.Float(0.75)
	w := witness.Witness{Side: sdp.Standard, Kind: witness.Factored, X: sdp.Vector{{d, d}}, Factors: [][]float64{{0.5, -0.5}}}
	v, err := exactPoint(t.Context(), p, w)
	if err != nil || v.x.get(at(0, 0, 1)).Cmp(big.NewRat(-1, 2)) != 0 || v.x.get(at(0, 1, 1)).Cmp(one) != 0 {
		t.Errorf("got %v, %v", v, err)
	}
}
