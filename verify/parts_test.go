package verify_test

import (
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// A path of four rows with a unit diagonal is definite exactly if its other entries
// are below 1/φ = 0.618…, while any three of its rows allow 0.707.
func TestSlackInScatteredParts(t *testing.T) {
	const n = 9 // two paths and a zero row
	for seed := range uint64(40) {
		order := rand.New(rand.NewPCG(seed, 0)).Perm(n)
		for _, link := range []float64{0.61, 0.62} {
			var slack []sdp.Entry
			for k, i := range order[:n-1] {
				slack = append(slack, sdp.Entry{Row: i, Col: i, Value: sdp.Float(1)})
				if k%4 > 0 {
					slack = append(slack, sdp.Entry{Row: order[k-1], Col: i, Value: sdp.Float([]float64{0.5, link}[k/4])})
				}
			}
			p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}, Objective: sdp.Canonical(slack)}
			_, err := verify.Prove(t.Context(), p, witness.Proof{Witnesses: []witness.Witness{{Side: sdp.LMI}}}, witness.Assumptions{})
			if (err == nil) != (link < 0.618) {
				t.Errorf("order %v with links of %g: %v", order, link, err)
			}
		}
	}
}
