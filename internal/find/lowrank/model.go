// Package lowrank solves sparse problems whose constraints only fix sums of
// diagonal entries, as the relaxation of max-cut does. It writes X = VVᵀ for a
// narrow V (Burer and Monteiro), whose rows then lie on spheres. It is a finder.
package lowrank

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
)

// model is the problem of minimising ⟨C, VVᵀ⟩, where the rows of V in each group
// have a total squared norm of 1. The blocks lie along the diagonal of C.
type model struct {
	problem *sdp.Problem
	first   []int // the first row of each block
	// cost holds the rows of C, each with its diagonal entry first.
	cost []sparse.Row[float64]
	// group is the constraint of each row. The problem's X is DVVᵀD with D = diag(scale),
	// and its objective is unit times that of the model.
	group    []int
	scale    []float64
	unit     float64
	nonzeros int
}

func inexact(e sdp.Entry) bool { return !e.Value.Exact() }

// newModel returns nil if p does not have that form. It also does for interval
// data, whose proof needs points from deep in the cone.
func newModel(p *sdp.Problem) *model {
	if slices.ContainsFunc(p.Objective, inexact) {
		return nil
	}
	m, n := &model{problem: p}, 0
	for _, b := range p.Blocks {
		if b.Cone != sdp.PSD && b.Cone != sdp.Nonnegative {
			return nil
		}
		m.first, n = append(m.first, n), n+b.Size
	}
	m.cost, m.group, m.scale = make([]sparse.Row[float64], n), make([]int, n), make([]float64, n)
	for k, c := range p.Constraints {
		if len(c.Entries) == 0 || !c.RHS.Exact() || slices.ContainsFunc(c.Entries, inexact) {
			return nil
		}
		for _, e := range c.Entries {
			i, most := m.first[e.Block]+e.Row, c.RHS.Float64()/e.Value.Float64()
			if e.Row != e.Col || m.scale[i] != 0 || !(most > 1e-50 && most < 1e50) {
				return nil
			}
			m.group[i], m.scale[i] = k, math.Sqrt(most)
		}
	}
	for i := range m.cost {
		if m.scale[i] == 0 {
			return nil
		}
		m.cost[i] = sparse.Row[float64]{Index: []int32{int32(i)}, Values: []float64{0}}
	}
	if m.loadCost(); !(m.unit > 1e-100 && m.unit < 1e100) {
		return nil
	}
	return m
}

// loadCost scales C so that the magnitudes in a row sum to 1 on average.
func (m *model) loadCost() {
	for _, e := range m.problem.Objective {
		i, j := m.first[e.Block]+e.Row, m.first[e.Block]+e.Col
		v := e.Value.Float64() * m.scale[i] * m.scale[j]
		if i == j {
			m.cost[i].Values[0] = v
			continue
		}
		m.cost[i].Index, m.cost[i].Values = append(m.cost[i].Index, int32(j)), append(m.cost[i].Values, v)
		m.cost[j].Index, m.cost[j].Values = append(m.cost[j].Index, int32(i)), append(m.cost[j].Values, v)
		m.unit += 2 * math.Abs(v) / float64(len(m.cost))
	}
	for _, row := range m.cost {
		for k := range row.Values {
			row.Values[k] /= m.unit
		}
		m.nonzeros += len(row.Index)
	}
}

func (m *model) graph() sparse.Graph {
	g := make(sparse.Graph, len(m.cost))
	for i, row := range m.cost {
		g[i] = row.Index[1:]
	}
	return g
}

// parts returns the sets of rows that C connects, each ascending.
func (m *model) parts() (parts [][]int) {
	part := make([]int, len(m.cost)) // from 1
	for i := range part {
		if part[i] == 0 {
			parts = append(parts, nil)
			part[i] = len(parts)
			for stack := []int32{int32(i)}; len(stack) > 0; {
				row := m.cost[stack[len(stack)-1]]
				stack = stack[:len(stack)-1]
				for _, j := range row.Index {
					if part[j] == 0 {
						part[j], stack = len(parts), append(stack, j)
					}
				}
			}
		}
		parts[part[i]-1] = append(parts[part[i]-1], i)
	}
	return parts
}
