package boundary

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
)

// space lays the blocks out in one vector. An entry off the diagonal is stored
// once and times √2, so that dot products are the problem's inner products.
type space struct {
	blocks   []sdp.Block
	start    []int
	identity []float64
}

func newSpace(blocks []sdp.Block) *space {
	s := &space{blocks: blocks}
	for _, b := range blocks {
		e := make([]float64, b.Len())
		for i := range b.Size {
			if b.Cone != sdp.Free && (b.Cone != sdp.SecondOrder || i == 0) {
				e[b.Index(i, i)] = 1
			}
		}
		s.start, s.identity = append(s.start, len(s.identity)), append(s.identity, e...)
	}
	return s
}

// row is a sparse vector of the space.
type row struct {
	index  []int
	values []float64
}

func (s *space) row(entries []sdp.Entry) (r row) {
	for _, e := range entries {
		r.index = append(r.index, s.start[e.Block]+s.blocks[e.Block].Index(e.Row, e.Col))
		r.values = append(r.values, e.Value.Float64()*weight(e.Row, e.Col))
	}
	return r
}

func weight(i, j int) float64 {
	if i == j {
		return 1
	}
	return math.Sqrt2
}

func (r row) dot(v []float64) (sum float64) {
	for k, i := range r.index {
		sum += r.values[k] * v[i]
	}
	return sum
}

func (r row) addTo(v []float64, factor float64) {
	for k, i := range r.index {
		v[i] += factor * r.values[k]
	}
}

func (s *space) own(k int, v []float64) []float64 { return v[s.start[k]:][:s.blocks[k].Len()] }

// eachEntry calls f with the coordinates of a block, and their rows and columns.
func eachEntry(b sdp.Block, f func(at, i, j int)) {
	for i := range b.Size {
		for j := i; j == i || b.Cone == sdp.PSD && j < b.Size; j++ {
			f(b.Index(i, j), i, j)
		}
	}
}

func matrix(b sdp.Block, v []float64) dense.Matrix {
	m := dense.New(b.Size, b.Size)
	eachEntry(b, func(at, i, j int) { m.Set(i, j, v[at]/weight(i, j)) })
	return m
}

func (s *space) vector(v []float64) sdp.Vector {
	out := sdp.NewVector(s.blocks)
	for k, b := range s.blocks {
		eachEntry(b, func(at, i, j int) { out[k][at] = sdp.Float(v[s.start[k]+at] / weight(i, j)) })
	}
	return out
}

func norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

// project replaces v by the nearest point of the dual cone, and reports whether it could.
func (s *space) project(v []float64) bool {
	for k, b := range s.blocks {
		switch x := s.own(k, v); b.Cone {
		case sdp.Free:
			clear(x)
		case sdp.Nonnegative:
			for i := range x {
				x[i] = max(0, x[i])
			}
		case sdp.SecondOrder:
			if rest := norm(x[1:]); rest <= -x[0] {
				clear(x)
			} else if rest > x[0] {
				x[0] = (x[0] + rest) / 2
				for i := range x[1:] {
					x[1+i] *= x[0] / rest
				}
			}
		default:
			m, values, vectors := matrix(b, x), make([]float64, b.Size), dense.New(b.Size, b.Size)
			if !dense.Eigen(values, vectors, m) {
				return false
			}
			for r, value := range values {
				root := math.Sqrt(max(0, value))
				for c := range b.Size {
					vectors.Row(r)[c] *= root
				}
			}
			dense.Gram(m, vectors)
			eachEntry(b, func(at, i, j int) { x[at] = m.At(i, j) * weight(i, j) })
		}
	}
	return true
}

// inside reports whether v seems to be more than depth inside the cones that are not free.
func (s *space) inside(v []float64, depth float64) bool {
	for k, b := range s.blocks {
		switch x := s.own(k, v); b.Cone {
		case sdp.Free:
		case sdp.Nonnegative:
			for _, value := range x {
				if !(value > depth) {
					return false
				}
			}
		case sdp.SecondOrder:
			if !(x[0]-norm(x[1:]) > depth) {
				return false
			}
		default:
			m := matrix(b, x)
			for i := range b.Size {
				m.Row(i)[i] -= depth
			}
			if !dense.Cholesky(m) {
				return false
			}
		}
	}
	return true
}
