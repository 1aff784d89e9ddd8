package tune

import (
	"math"
	"slices"

	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
)

// Eigenbasis is a model of the lmi form in the variables XQ (7.32), where Q holds eigenvectors
// of B. An entry of XL is then a multiple of one variable, and no longer a sum of n.
//
// It is only for a solver, as it drops what rounding leaves of the other terms. Its points
// of the standard side are those of the model.
type Eigenbasis struct {
	*sdp.Problem
	vectors [][]float64 // the leading parts of the columns of Q
}

// InEigenbasis takes Q from the factors, which consist of multiples of eigenvectors.
func InEigenbasis(m *lange.Model) *Eigenbasis {
	last := m.Instance.Size() - 1
	sum := newMatrix(last+1, func(int, int) float64 { return 0 })
	for k, column := range slices.Concat(m.Parameters.Factors...) {
		v := balanced(column[:last])
		if length := dot(v, v); length > 0 { // distinct weights keep the vectors apart
			sum = sum.plus(math.Sqrt(float64(k+2))/length, newMatrix(last+1, func(i, j int) float64 { return v[i] * v[j] }))
		}
	}
	p := *m.Problem
	p.Constraints = slices.Clone(p.Constraints)
	e := &Eigenbasis{Problem: &p}
	for _, q := range projected(sum) {
		e.vectors = append(e.vectors, q.vector[:last])
	}
	for i := range last {
		copy(p.Constraints[i*last:], e.combined(m.Problem.Constraints[i*last:][:last]))
	}
	return e
}

func balanced(leading []float64) []float64 { return append(slices.Clip(leading), -total(leading)) }

// combined returns the coefficients of a row of XQ, from those of the leading part of that row of X.
func (e *Eigenbasis) combined(row []sdp.Constraint) []sdp.Constraint {
	const dust = 1e-12
	at, places, weights := map[[3]int]int{}, []sdp.Entry(nil), [][]float64(nil)
	costs := make([]float64, len(row))
	for k, c := range row {
		costs[k] = c.RHS.Float64()
		for _, entry := range c.Entries {
			place := [3]int{entry.Block, entry.Row, entry.Col}
			if _, known := at[place]; !known {
				at[place], places, weights = len(places), append(places, entry), append(weights, make([]float64, len(row)))
			}
			weights[at[place]][k] = entry.Value.Float64()
		}
	}
	out := make([]sdp.Constraint, len(row))
	for c, q := range e.vectors {
		for k, entry := range places {
			if v := dot(weights[k], q); v*v > dust*dust*dot(weights[k], weights[k]) {
				entry.Value = sdp.Float(v)
				out[c].Entries = append(out[c].Entries, entry)
			}
		}
		out[c] = sdp.Constraint{Entries: sdp.Canonical(out[c].Entries), RHS: sdp.Float(dot(costs, q))}
	}
	return out
}

// Restore returns the model's point for one of this problem.
func (e *Eigenbasis) Restore(point sdp.Point) sdp.Point {
	last, y := len(e.vectors), slices.Clone(point.Y)
	for at := range min(last*last, len(y)) {
		var x float64
		for c, q := range e.vectors {
			x += q[at%last] * point.Y[at-at%last+c].Float64()
		}
		y[at] = sdp.Float(x)
	}
	point.Y = y
	return point
}
