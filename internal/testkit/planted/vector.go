package planted

import "github.com/surebound/surebound/sdp"

// eachPlace visits every coordinate, in canonical order.
func eachPlace(blocks []sdp.Block, visit func(sdp.Entry)) {
	for k, b := range blocks {
		for i := range b.Size {
			for j := i; j == i || b.Cone == sdp.PSD && j < b.Size; j++ {
				visit(sdp.Entry{Block: k, Row: i, Col: j})
			}
		}
	}
}

// Entries returns the nonzero coordinates of v.
func Entries(blocks []sdp.Block, v sdp.Vector) (entries []sdp.Entry) {
	eachPlace(blocks, func(e sdp.Entry) {
		if e.Value = v[e.Block][blocks[e.Block].Index(e.Row, e.Col)]; !e.Value.IsZero() {
			entries = append(entries, e)
		}
	})
	return entries
}

// Inner returns ⟨A,X⟩ without rounding.
func Inner(blocks []sdp.Block, a []sdp.Entry, x sdp.Vector) (sum sdp.Number) {
	for _, e := range a {
		term := e.Value.Mul(x[e.Block][blocks[e.Block].Index(e.Row, e.Col)])
		if sum = sum.Add(term); e.Row != e.Col {
			sum = sum.Add(term)
		}
	}
	return sum
}

// Slack returns C − Σ yᵢAᵢ without rounding.
func Slack(p *sdp.Problem, y []sdp.Number) sdp.Vector {
	z := sdp.NewVector(p.Blocks)
	add := func(factor sdp.Number, entries []sdp.Entry) {
		for _, e := range entries {
			at := &z[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)]
			*at = at.Add(factor.Mul(e.Value))
		}
	}
	add(sdp.Float(1), p.Objective)
	for i, c := range p.Constraints {
		add(y[i].Neg(), c.Entries)
	}
	return z
}

// between returns s·u + t·v.
func between(u, v sdp.Vector, s, t sdp.Number) sdp.Vector {
	sum := make(sdp.Vector, len(u))
	for k := range u {
		sum[k] = make([]sdp.Number, len(u[k]))
		for i := range u[k] {
			sum[k][i] = s.Mul(u[k][i]).Add(t.Mul(v[k][i]))
		}
	}
	return sum
}
