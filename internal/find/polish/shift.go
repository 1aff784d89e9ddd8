package polish

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Depths estimates from below, for each block of v, the largest d for which
// v − d·e lies in the cone, where e is the identity. For a free block it is minus
// the largest magnitude. An exponential block, which no shift helps, has +Inf.
func Depths(blocks []sdp.Block, v sdp.Vector) []float64 {
	depths := make([]float64, len(blocks))
	for k, b := range blocks {
		box := make(interval.Vector, b.Len())
		for i, x := range v[k] {
			box[i] = x.Interval()
		}
		switch b.Cone {
		case sdp.PSD:
			m := interval.NewMatrix(b.Size, b.Size)
			for i := range b.Size {
				for j := i; j < b.Size; j++ {
					m.Set(i, j, box[b.Index(i, j)])
				}
			}
			depths[k] = interval.MinEigenvalue(m)
		case sdp.SecondOrder:
			depths[k] = box[0].Sub(interval.Point(box[1:].NormBound())).Inf()
		case sdp.Exponential, sdp.DualExponential:
			depths[k] = math.Inf(1)
		default:
			depths[k] = math.Inf(1)
			for _, x := range box {
				if b.Cone == sdp.Free {
					x = x.Abs().Neg()
				}
				depths[k] = min(depths[k], x.Inf())
			}
		}
	}
	return depths
}

// shifts returns for each block a little more than v needs to lie in its cone.
// room is that little, relative to the block's size.
func shifts(blocks []sdp.Block, v sdp.Vector, depths []float64, room float64) []sdp.Number {
	out := make([]sdp.Number, len(blocks))
	for k := range blocks {
		if need := room*largest(v[k]) - depths[k]; need > 0 {
			out[k] = sdp.Float(need * (1 + 0x1p-20))
		}
	}
	return out
}

// rooms are the margins that are tried in turn.
var rooms = []float64{0, 1e-15, 1e-13, 1e-11, 1e-8}

// Slack encloses C − Σ yᵢAᵢ.
func (p *Polisher) Slack(y []sdp.Number, bits uint) sdp.Vector {
	return p.projector(sdp.Standard).Slack(p.Prover.Problem(), y, false, bits > arith.Binary64)
}

// Assisted proves what one side of any point does with a-priori bounds on the other side.
func (p *Polisher) Assisted(ctx context.Context, w witness.Witness, assumed witness.Assumptions) (proved Proved, err error) {
	if err := ctx.Err(); err != nil {
		return proved, err
	}
	blocks, v := p.Prover.Problem().Blocks, w.X
	if w.Kind = witness.Assisted; w.Side == sdp.LMI {
		w = p.projector(sdp.LMI).settle(ctx, w, maxProjections)
		v = p.Slack(w.Y, w.Bits)
	}
	depths := Depths(blocks, v)
	for _, room := range rooms {
		shifted, by := w, shifts(blocks, v, depths, room)
		if w.Side == sdp.Standard {
			shifted.X = addIdentity(blocks, w.X, by)
		} else {
			for k, b := range blocks {
				if b.Cone == sdp.Free && !assumed.Trace[k].Finite() {
					by[k] = sdp.Number{} // its equations are solved instead
				}
			}
			shifted.Shifts = by
		}
		if proved, err = p.check(ctx, shifted, assumed); err == nil {
			break
		}
	}
	return proved, err
}

func identity(blocks []sdp.Block) sdp.Vector {
	return addIdentity(blocks, sdp.NewVector(blocks), slices.Repeat([]sdp.Number{sdp.Float(1)}, len(blocks)))
}

// addIdentity returns v with multiples of the identity added to the blocks that have one.
func addIdentity(blocks []sdp.Block, v sdp.Vector, by []sdp.Number) sdp.Vector {
	v = slices.Clone(v)
	for k, b := range blocks {
		v[k] = slices.Clone(v[k])
		for i := range b.Size {
			if b.Cone.IsExponential() { // this point is inside both the cone and its dual
				v[k][i] = v[k][i].Add(by[k].Mul(sdp.Float([...]float64{1, 1, -1}[i])))
			} else if b.Cone != sdp.Free && (b.Cone != sdp.SecondOrder || i == 0) {
				v[k][b.Index(i, i)] = v[k][b.Index(i, i)].Add(by[k])
			}
		}
	}
	return v
}

// Deepened repairs a y whose slack is just outside the cone, if the constraints
// bound the trace: with A*(u) ≻ 0, it proves y − s·u feasible for a small s. The
// loss s·bᵀu is that of Jansson's bound with the trace bound that u implies.
func (p *Polisher) Deepened(ctx context.Context, w witness.Witness) (proved Proved, err error) {
	if err := ctx.Err(); err != nil {
		return proved, err
	}
	problem, system := p.Prover.Problem(), p.projector(sdp.Standard)
	u := system.fit(identity(problem.Blocks))
	negated := make([]sdp.Number, len(u))
	for i, v := range u {
		negated[i] = sdp.Float(-v)
	}
	gains := Depths(problem.Blocks, system.Slack(problem, negated, true, false))
	slack := p.Slack(w.Y, w.Bits)
	depths := Depths(problem.Blocks, slack)
	err = errors.New("the constraints give no bound on the trace")
	for _, room := range rooms {
		step := 0.0
		for k, need := range shifts(problem.Blocks, slack, depths, room) {
			if problem.Blocks[k].Cone == sdp.Free || need.IsZero() {
				continue
			}
			if !(gains[k] > 0) {
				return proved, err
			}
			step = max(step, need.Float64()/gains[k])
		}
		moved := w
		moved.Y = slices.Clone(w.Y)
		for i, v := range u {
			moved.Y[i] = moved.Y[i].Add(sdp.Float(-step * v))
		}
		if proved, err = p.Projected(ctx, moved); err == nil || ctx.Err() != nil {
			break
		}
	}
	return proved, err
}
