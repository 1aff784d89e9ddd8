package facial

import (
	"github.com/surebound/surebound/internal/arith"
	"github.com/surebound/surebound/internal/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Ray returns a candidate for an improving ray of p, if the chain's first step
// found that p's equations contradict each other. Otherwise it names no side.
func (c Chain) Ray(p *sdp.Problem) witness.Witness {
	if !c.Ended() || len(c.Steps) != 1 {
		return witness.Witness{}
	}
	step := c.Steps[0]
	right := gram.Equations(p, step.Side).RHS
	for _, d := range step.Dependencies {
		excess := right[d.Index]
		for _, t := range d.Terms {
			excess = excess.Sub(t.Value.Mul(right[t.Index]))
		}
		if excess.Sign() == 0 {
			continue
		}
		sign := sdp.Float(float64(excess.Sign()))
		if step.Side == sdp.LMI { // the standard side minimises
			sign = sign.Neg()
		}
		weights := make([]sdp.Number, len(right))
		weights[d.Index] = sign
		for _, t := range d.Terms {
			weights[t.Index] = t.Value.Mul(sign).Neg()
		}
		ray := witness.Witness{Side: sdp.Both &^ step.Side, Kind: witness.Ray, Bits: arith.DoubleDouble}
		if ray.Side == sdp.LMI {
			ray.Y = weights
			return ray
		}
		ray.X = sdp.NewVector(p.Blocks)
		for k, b := range p.Blocks {
			if b.Cone == sdp.Free {
				weights = weights[copy(ray.X[k], weights):]
			}
		}
		return ray
	}
	return witness.Witness{}
}
