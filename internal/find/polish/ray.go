package polish

import (
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Contradiction returns a candidate for an improving ray of p, from a step that
// proves the other side infeasible.
func Contradiction(p *sdp.Problem, step witness.Step) witness.Witness {
	ray := witness.Witness{Side: sdp.Both &^ step.Side, Kind: witness.Ray, Bits: arith.DoubleDouble}
	if ray.Side == sdp.Standard {
		ray.X = sdp.NewVector(p.Blocks)
	}
	if step.Exposer != nil {
		for _, u := range step.Exposer.U {
			ray.Y = append(ray.Y, u.Neg())
		}
		for _, e := range step.Exposer.X {
			ray.X[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)] = e.Value
		}
		return ray
	}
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
		if ray.Side == sdp.LMI {
			ray.Y = weights
			return ray
		}
		for k, b := range p.Blocks {
			if b.Cone == sdp.Free {
				weights = weights[copy(ray.X[k], weights):]
			}
		}
		break
	}
	return ray
}

// Feasibility returns a problem in which one side has the feasible set that it has
// in p, and the other an interior point, so that a solver cannot diverge along a ray.
func Feasibility(p *sdp.Problem, side sdp.Side) *sdp.Problem {
	q, e := *p, identity(p.Blocks)
	if side == sdp.LMI {
		q.Constraints = slices.Clone(p.Constraints)
		for i, c := range q.Constraints {
			q.Constraints[i].RHS = gram.Inner(p.Blocks, c.Entries, e, true)
		}
		return &q
	}
	q.Objective = nil
	for k, b := range p.Blocks {
		for i := range b.Size {
			if value := e[k][b.Index(i, i)]; !value.IsZero() {
				q.Objective = append(q.Objective, sdp.Entry{Block: k, Row: i, Col: i, Value: value})
			}
		}
	}
	return &q
}
