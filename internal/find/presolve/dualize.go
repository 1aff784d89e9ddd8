package presolve

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

func selfDual(p *sdp.Problem) bool {
	return !slices.ContainsFunc(p.Blocks, func(b sdp.Block) bool { return b.Cone > sdp.PSD })
}

// dualize states the lmi side of p as a standard side: minimise −bᵀy over a free y
// and Z in K, with A*(y) + Z = C. The multipliers of those equations are −X.
func dualize(p *sdp.Problem) rewriting {
	q := &sdp.Problem{Offset: p.Offset.Neg()}
	first := make([]int, len(p.Blocks)) // the equation of each block's first coordinate
	for k, b := range p.Blocks {
		first[k] = len(q.Constraints)
		for i := range b.Size {
			for j := i; j == i || j < b.Size && b.Cone == sdp.PSD; j++ {
				var c sdp.Constraint
				if b.Cone != sdp.Free {
					c.Entries = []sdp.Entry{{Block: len(q.Blocks), Row: i, Col: j, Value: sdp.Float(1)}}
				}
				q.Constraints = append(q.Constraints, c)
			}
		}
		if b.Cone != sdp.Free {
			q.Blocks = append(q.Blocks, b)
		}
	}
	equation := func(e sdp.Entry) (*sdp.Constraint, sdp.Number) {
		return &q.Constraints[first[e.Block]+p.Blocks[e.Block].Index(e.Row, e.Col)], e.Value.Mul(sdp.Float(weight(e)))
	}
	for _, e := range p.Objective {
		c, value := equation(e)
		c.RHS = value
	}
	last := len(q.Blocks)
	q.Blocks = append(q.Blocks, sdp.Block{Cone: sdp.Free, Size: len(p.Constraints)})
	for i, source := range p.Constraints {
		for _, e := range source.Entries {
			c, value := equation(e)
			c.Entries = append(c.Entries, sdp.Entry{Block: last, Row: i, Col: i, Value: value})
		}
		if !source.RHS.IsZero() {
			q.Objective = append(q.Objective, sdp.Entry{Block: last, Row: i, Col: i, Value: source.RHS.Neg()})
		}
	}
	lift := func(point sdp.Point) sdp.Point {
		x := sdp.NewVector(p.Blocks)
		for k := range x {
			for i := range x[k] {
				x[k][i] = point.Y[first[k]+i].Neg()
			}
		}
		return sdp.Point{X: x, Y: point.X[last]}
	}
	return rewriting{q, lift, true, []string{"took the dual form"}}
}

// weight returns how often an entry counts in an inner product.
func weight(e sdp.Entry) float64 { return float64(1 + min(1, e.Col-e.Row)) }
