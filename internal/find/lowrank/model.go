// Package lowrank solves sparse problems whose constraints fix sums of diagonal entries, as
// in max-cut, and may confine X to a face, as in bisection. It writes X = VVᵀ for a narrow V
// (Burer and Monteiro), whose rows then lie on spheres, and never forms X. It is a finder.
package lowrank

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Model is the problem of minimising ⟨C, VVᵀ⟩, where the rows of V in each group have a
// total squared norm of 1, and QᵀV = 0. The blocks lie along the diagonal of C.
type Model struct {
	problem *sdp.Problem
	first   []int // the first row of each block
	// cost holds the rows of C, each with its diagonal entry first.
	cost []sparse.Row[float64]
	// group is the constraint of each row, and members the rows of each constraint. The
	// problem's X is DVVᵀD with D = diag(scale), and its objective is unit times the model's.
	group    []int
	members  [][]int32
	scale    []float64
	unit     float64
	nonzeros int
	face
}

func inexact(e sdp.Entry) bool { return !e.Value.Exact() }

// New returns the model of the problem that the steps make of a valid p, or nil if it has
// another form. It also returns nil for interval data, whose proof needs points from deep in the cone.
func New(p *sdp.Problem, steps []witness.Step) *Model {
	if slices.ContainsFunc(p.Objective, inexact) || len(steps) == 0 && slices.ContainsFunc(p.Constraints, offDiagonal) {
		return nil
	}
	m, n := &Model{problem: p}, 0
	for _, b := range p.Blocks {
		if b.Cone != sdp.PSD && b.Cone != sdp.Nonnegative {
			return nil
		}
		m.first, n = append(m.first, n), n+b.Size
	}
	entries := 0
	for _, c := range p.Constraints {
		entries += len(c.Entries)
	}
	if entries < n || !m.follow(steps) || !m.loadSpheres(n) {
		return nil
	}
	if m.loadCost(); !(m.unit > 1e-100 && m.unit < 1e100) {
		return nil
	}
	m.loadFace()
	return m
}

func offDiagonal(c sdp.Constraint) bool {
	return slices.ContainsFunc(c.Entries, func(e sdp.Entry) bool { return e.Row != e.Col })
}

// loadSpheres reports whether each row is in one constraint on the diagonal, and the steps drop all others.
func (m *Model) loadSpheres(n int) bool {
	m.group, m.scale, m.members = make([]int, n), make([]float64, n), make([][]int32, len(m.problem.Constraints))
	rows := make([]int32, 0, n)
	for k, c := range m.problem.Constraints {
		if _, stays := slices.BinarySearch(m.equations, k); !stays && (offDiagonal(c) || c.RHS.IsZero()) {
			continue
		}
		if len(c.Entries) == 0 || !c.RHS.Exact() || slices.ContainsFunc(c.Entries, inexact) {
			return false
		}
		for _, e := range c.Entries {
			i, most := m.first[e.Block]+e.Row, c.RHS.Float64()/e.Value.Float64()
			if e.Row != e.Col || m.scale[i] != 0 || !(most > 1e-50 && most < 1e50) {
				return false
			}
			m.group[i], m.scale[i], rows = k, math.Sqrt(most), append(rows, int32(i))
		}
		m.members[k] = rows[len(rows)-len(c.Entries):]
	}
	return len(rows) == n
}

// loadCost scales C so that the magnitudes in a row sum to 1 on average.
func (m *Model) loadCost() {
	m.cost, m.nonzeros = make([]sparse.Row[float64], len(m.scale)), len(m.scale)
	lengths := slices.Repeat([]int{1}, len(m.cost))
	for _, e := range m.problem.Objective {
		if e.Row != e.Col {
			lengths[m.first[e.Block]+e.Row]++
			lengths[m.first[e.Block]+e.Col]++
			m.nonzeros += 2
		}
	}
	index, values := make([]int32, m.nonzeros), make([]float64, m.nonzeros)
	for i, length := range lengths {
		index[0] = int32(i)
		m.cost[i], index, values = sparse.Row[float64]{Index: index[:1:length], Values: values[:1:length]}, index[length:], values[length:]
	}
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
	}
}

// parts returns the sizes of the sets of rows that C connects.
func (m *Model) parts() (sizes []int) {
	seen := make([]bool, len(m.cost))
	var queue []int32
	for i := range seen {
		if seen[i] {
			continue
		}
		queue, seen[i] = append(queue[:0], int32(i)), true
		for k := 0; k < len(queue); k++ {
			for _, j := range m.cost[queue[k]].Index {
				if !seen[j] {
					queue, seen[j] = append(queue, j), true
				}
			}
		}
		sizes = append(sizes, len(queue))
	}
	return sizes
}
