package gram

import "github.com/surebound/surebound/internal/num/sparse"

// plan returns a plan for factoring one component, whose rows have the given
// positions, or nil if a dense factorisation is faster.
func (a scaled) plan(rows []int, position []int32) *sparse.Plan {
	limit := sparse.Promising(len(rows))
	if limit < 0 {
		return nil
	}
	var cliques [][]int32
	work := 0
	for _, i := range rows {
		for _, e := range a.rows[i] {
			if column := a.columns[e.index]; len(column) > 1 && int(column[0].index) == i {
				clique := make([]int32, len(column))
				for k, user := range column {
					clique[k] = position[user.index]
				}
				cliques, work = append(cliques, clique), work+len(column)*len(column)
			}
		}
	}
	if work > len(rows)*limit/30 { // the dense product would be over sooner than the analysis
		return nil
	}
	if graph := sparse.Union(len(rows), cliques, limit); graph != nil {
		if plan := sparse.Analyze(graph, nil); plan.Pays() {
			return plan
		}
	}
	return nil
}

// sparseProduct is product for a component with a plan.
func (a scaled) sparseProduct(rows []int, position []int32) []sparse.Row[float64] {
	upper, at := make([]sparse.Row[float64], len(rows)), make([]int, len(rows)) // at counts from 1
	for p, i := range rows {
		out := sparse.Row[float64]{Index: []int32{int32(p)}, Values: []float64{0}}
		at[p] = 1
		for _, e := range a.rows[i] {
			column, weighted := a.columns[e.index], e.value*float64(a.system.Weights[e.index])
			for k := len(column) - 1; k >= 0 && int(column[k].index) >= i; k-- {
				q := position[column[k].index]
				if at[q] == 0 {
					out.Index, out.Values = append(out.Index, q), append(out.Values, 0)
					at[q] = len(out.Index)
				}
				out.Values[at[q]-1] += weighted * column[k].value
			}
		}
		for _, q := range out.Index {
			at[q] = 0
		}
		upper[p] = out
	}
	return upper
}
