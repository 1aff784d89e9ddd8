package verify_test

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/ALTree/bigfloat"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// judgeTriple has both checkers say whether x lies in the cone: as a point of the
// standard side with the given radius and, if that is 0, as the slack of the lmi side.
func judgeTriple(t *testing.T, cone sdp.Cone, x [3]sdp.Number, radius float64, want bool) {
	t.Helper()
	judge := func(p *sdp.Problem, w witness.Witness) {
		t.Helper()
		proof := witness.Proof{Witnesses: []witness.Witness{w}}
		_, fast := verify.Prove(context.Background(), p, proof, witness.Assumptions{})
		_, slow := exact.Prove(context.Background(), p, proof, witness.Assumptions{})
		if (fast == nil) != want || (slow == nil) != want {
			t.Errorf("%v ± %g in the %v cone is %v, but on the %v side the checkers say: %v; %v", x, radius, cone, want, w.Side, fast, slow)
		}
	}
	judge(&sdp.Problem{Blocks: []sdp.Block{{Cone: cone, Size: 3}}}, witness.Witness{Side: sdp.Standard, X: sdp.Vector{x[:]}, Radius: sdp.Float(radius), Bits: 300})
	if radius == 0 {
		cost := sdp.Canonical([]sdp.Entry{{Value: x[0]}, {Row: 1, Col: 1, Value: x[1]}, {Row: 2, Col: 2, Value: x[2]}})
		judge(&sdp.Problem{Blocks: []sdp.Block{{Cone: cone.Dual(), Size: 3}}, Objective: cost}, witness.Witness{Side: sdp.LMI, Bits: 300})
	}
}

func TestExponentialConesEndAtTheirBoundary(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 71))
	for range 40 {
		scale, ratio := math.Ldexp(1+rng.Float64(), rng.IntN(20)-10), 8*rng.NormFloat64()
		other := scale * ratio
		exponent := new(big.Float).SetPrec(600).Quo(big.NewFloat(other), big.NewFloat(scale))
		for _, cone := range []sdp.Cone{sdp.Exponential, sdp.DualExponential} {
			x := [3]sdp.Number{1: sdp.Float(scale), 2: sdp.Float(other)}
			if cone == sdp.DualExponential { // x₀ ≥ −x₂·exp(x₁/x₂ − 1)
				x[1], x[2] = sdp.Float(-other), sdp.Float(-scale)
				exponent.Sub(exponent, big.NewFloat(1))
			}
			edge, _ := new(big.Float).Mul(bigfloat.Exp(exponent), big.NewFloat(scale)).Rat(nil)
			margin := math.Ldexp(1, -1-rng.IntN(280))
			gap := sdp.Rational(edge).Mul(sdp.Float(margin))
			x[0] = sdp.Rational(edge).Sub(gap)
			judgeTriple(t, cone, x, 0, false)
			x[0] = sdp.Rational(edge).Add(gap)
			judgeTriple(t, cone, x, 0, true)

			// The boundary moves by at least slope and at most a few times that for a unit of radius.
			slope := 1 + x[0].Float64()/scale*(2+math.Abs(ratio))
			judgeTriple(t, cone, x, gap.Float64()/slope/64, true)
			judgeTriple(t, cone, x, gap.Float64()/slope*16, false)
		}
	}
}

func TestExponentialConesAtTheirFlatParts(t *testing.T) {
	for _, c := range []struct {
		x            [3]float64
		primal, dual bool
	}{
		{[3]float64{0, 0, 0}, true, true}, {[3]float64{1, 0, 0}, true, true}, {[3]float64{0, 0, -1}, true, false},
		{[3]float64{0, 1, 0}, false, true}, {[3]float64{1, 0, 1}, false, false}, {[3]float64{-1, 0, 0}, false, false},
		{[3]float64{1, 1, 0}, true, true}, {[3]float64{1, -1, -1}, false, true}, {[3]float64{1, -1, 0}, false, false},
		{[3]float64{0, 1, -1e300}, false, false}, {[3]float64{1, 1e-300, -1}, true, true}, {[3]float64{1e300, 1e-300, 1}, false, false},
	} {
		x := [3]sdp.Number{sdp.Float(c.x[0]), sdp.Float(c.x[1]), sdp.Float(c.x[2])}
		judgeTriple(t, sdp.Exponential, x, 0, c.primal)
		judgeTriple(t, sdp.DualExponential, x, 0, c.dual)
	}
	judgeTriple(t, sdp.Exponential, [3]sdp.Number{sdp.Float(1), {}, sdp.Float(-1)}, 1e-9, false)
}

func TestExponentialConesHaveNoFaces(t *testing.T) {
	for _, cone := range []sdp.Cone{sdp.Exponential, sdp.DualExponential} {
		for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
			p := &sdp.Problem{Blocks: []sdp.Block{{Cone: cone, Size: 3}}}
			proof := witness.Proof{Steps: []witness.Step{{Side: side, Faces: []witness.Face{{Kept: []int{1, 2}}}}}}
			_, fast := verify.Prove(context.Background(), p, proof, witness.Assumptions{})
			if _, slow := exact.Prove(context.Background(), p, proof, witness.Assumptions{}); fast == nil || slow == nil {
				t.Errorf("a face of the %v cone is taken on the %v side: %v; %v", cone, side, fast, slow)
			}
		}
	}
}
