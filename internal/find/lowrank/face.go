package lowrank

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// face is what the steps do to a problem. The search works on the problem before them,
// which is the sparser, and keeps the columns of V within the face.
type face struct {
	faces []witness.Face
	// equations lists the constraints that stay, and dropped has the others, in
	// order, with all indices those of the problem before the steps.
	equations []int
	dropped   []witness.Dependency
	// normals holds the columns of Q, of unit length.
	normals []sparse.Row[float64]
	// spread is the diagonal of WWᵀ, for the basis W of the face.
	spread []float64
}

// follow reports whether the steps are of the standard side, and at most one has faces.
func (m *Model) follow(steps []witness.Step) bool {
	m.equations = make([]int, len(m.problem.Constraints))
	for k := range m.equations {
		m.equations[k] = k
	}
	for _, s := range steps {
		if s.Side != sdp.Standard || len(s.Faces) > 0 && m.faces != nil {
			return false
		}
		m.faces = append(m.faces, s.Faces...)
		for _, d := range s.Dependencies {
			terms := slices.Clone(d.Terms)
			for k := range terms {
				terms[k].Index = m.equations[terms[k].Index]
			}
			m.dropped = append(m.dropped, witness.Dependency{Index: m.equations[d.Index], Terms: terms})
		}
		for _, d := range s.Dependencies {
			m.equations[d.Index] = -1
		}
		m.equations = slices.DeleteFunc(m.equations, func(k int) bool { return k < 0 })
	}
	return true
}

// loadFace gives each row that is not kept the normal that says how it depends on the kept ones.
func (m *Model) loadFace() {
	m.spread = slices.Repeat([]float64{1}, len(m.cost))
	for _, f := range m.faces {
		first, rest := m.first[f.Block], f.Rest
		for row := range m.problem.Blocks[f.Block].Size {
			if _, kept := slices.BinarySearch(f.Kept, row); kept {
				continue
			}
			q := sparse.Row[float64]{Index: []int32{int32(first + row)}, Values: []float64{-m.scale[first+row]}}
			for m.spread[first+row] = 0; len(rest) > 0 && rest[0].Row == row; rest = rest[1:] {
				i, w := first+f.Kept[rest[0].Col], rest[0].Value.Float64()
				q.Index, q.Values = append(q.Index, int32(i)), append(q.Values, w*m.scale[i])
				m.spread[first+row] += w * w
			}
			norm := math.Sqrt(kernel.Dot(q.Values, q.Values))
			for k := range q.Values {
				q.Values[k] /= norm
			}
			m.normals = append(m.normals, q)
		}
	}
}

// kept returns the rows of block k that the face keeps.
func (m *Model) kept(k int) []int {
	if at, found := slices.BinarySearchFunc(m.faces, k, func(f witness.Face, k int) int { return f.Block - k }); found {
		return m.faces[at].Kept
	}
	rows := make([]int, m.problem.Blocks[k].Size)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// multipliers returns the y of the problem after the steps whose slack is the model's plus shift·I.
func (m *Model) multipliers(own []float64, shift float64) []sdp.Number {
	y := make([]float64, len(own))
	for k, c := range m.problem.Constraints {
		if m.members[k] != nil {
			y[k] = (own[k] - shift) * m.unit / c.RHS.Float64()
		}
	}
	for _, d := range m.dropped {
		for _, t := range d.Terms {
			y[t.Index] += y[d.Index] * t.Value.Float64()
		}
	}
	out := make([]sdp.Number, len(m.equations))
	for at, k := range m.equations {
		out[at] = sdp.Float(y[k])
	}
	return out
}
