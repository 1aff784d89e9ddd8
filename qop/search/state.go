package search

import (
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/qop/internal/lift"
)

// State is an iterate of the first-order solver, from which another search can start. It is immutable.
type State struct {
	rows []lift.Row
	y, z dense.Matrix
}

// warmStart returns the entries of the warm state for this model's rows, or nil.
// The rows of variables that have since been fixed are folded into row 0 of the dual matrix.
func (r *run) warmStart() func(a, b int) (primal, dual float64) {
	w := r.options.Warm
	if w == nil || len(w.rows) == 0 {
		return nil
	}
	type label struct {
		role lift.Role
		of   int
	}
	earlier, from := map[label]int{}, make([]int, r.n)
	for a, row := range w.rows {
		earlier[label{row.Role, row.Of}] = a
	}
	for a, row := range r.Rows {
		var known bool
		if from[a], known = earlier[label{row.Role, row.Of}]; !known {
			from[a] = -1
		}
	}
	values := make([]float64, len(w.rows)) // of the earlier rows that are now constant
	for a, row := range w.rows {
		if row.Binary && row.Of < len(r.Values) && r.Fixed(row.Of) && r.Lower[row.Of].IsZero() == (row.Role == lift.Complement) || a == 0 {
			values[a] = 1
		}
	}
	border := make([]float64, len(w.rows))
	dense.MulVector(border, w.z, values)
	border[0] = 0
	for a, v := range values[1:] {
		border[0] += v * (border[a+1] + w.z.At(0, a+1))
	}
	border[0] += w.z.At(0, 0)
	return func(a, b int) (primal, dual float64) {
		u, v := min(from[a], from[b]), max(from[a], from[b])
		if u < 0 {
			return 0, 0
		}
		if dual = w.z.At(u, v); u == 0 {
			dual = border[v]
		}
		return w.y.At(u, v) / (r.size[a] * r.size[b]), dual * r.size[a] * r.size[b]
	}
}
