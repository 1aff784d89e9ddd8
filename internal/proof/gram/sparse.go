package gram

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/num/sparse"
)

// sparseComponent returns the component with the given rows, which have the given
// positions, and sets their slack. It reports false if a dense one is faster.
func (g *Gram) sparseComponent(ctx context.Context, a scaled, rows []int, position []int32, split bool) (Component, bool) {
	limit := sparse.Promising(len(rows))
	if limit < 0 {
		return Component{}, false
	}
	own := a.restrict(rows, position, split)
	var cliques [][]int32
	work := 0
	for _, column := range own.columns {
		if len(column) > 1 {
			clique := make([]int32, len(column))
			for k, user := range column {
				clique[k] = user.index
			}
			cliques, work = append(cliques, clique), work+len(column)*len(column)
		}
	}
	if work > len(rows)*limit/30 { // the dense product would be over sooner than the analysis
		return Component{}, false
	}
	graph := sparse.Union(len(own.rows), cliques, limit)
	if graph == nil {
		return Component{}, false
	}
	plan := sparse.AnalyzeUntil(ctx, graph, nil)
	if plan == nil || !plan.Pays() {
		return Component{}, false
	}
	c := Component{Rows: rows, Plan: plan, Sparse: own.sparseProduct(), diagonal: make([]float64, len(rows))}
	for p, total := range own.rowSums() {
		k := float64(len(own.rows[p]))
		slack := total*(1+k*k*0x1p-51)*0x1p-51 + underflow
		if p >= len(rows) {
			c.Sparse[p].Values[0] = round.SubDown(c.Sparse[p].Values[0], slack)
			continue
		}
		g.Slack[rows[p]] = slack
		for _, e := range a.rows[rows[p]] {
			c.diagonal[p] += e.value * e.value * float64(a.weights[e.index])
		}
	}
	return c, true
}

// A long column is cut into pieces of at least this many entries.
const leastPiece = 16

// restrict returns the given rows alone, numbered by their positions, with each
// long column cut into pieces if split is set.
//
// A column u becomes p = 4ʲ columns 2ʲu₁, …, 2ʲuₚ, with Σuₖ = u, and p − 1 further rows
// link them in a tree, each by the entries 1 and −1. Those rows span the vectors
// orthogonal to (1, …, 1), so eliminating them from the Gram matrix leaves
// 4ʲ·uuᵀ/p = uuᵀ: the Schur complement is the Gram matrix of the given rows.
func (a scaled) restrict(rows []int, position []int32, split bool) scaled {
	own := scaled{rows: make([][]element, len(rows))}
	for _, i := range rows {
		for _, e := range a.rows[i] {
			column := a.columns[e.index]
			if int(column[0].index) != i {
				continue
			}
			pieces, factor, first := 1, 1.0, len(own.columns)
			for split && sparse.Long(len(column), len(rows)) && 4*pieces*leastPiece <= len(column) {
				pieces, factor = 4*pieces, 2*factor
			}
			for k := range pieces {
				piece := slices.Clone(column[k*len(column)/pieces : (k+1)*len(column)/pieces])
				for at, user := range piece {
					piece[at] = element{position[user.index], user.value * factor}
				}
				if k > 0 {
					link, parent := int32(len(own.rows)), first+(k-1)/4
					own.rows, piece = append(own.rows, nil), append(piece, element{link, 1})
					own.columns[parent] = append(own.columns[parent], element{link, -1})
				}
				own.columns, own.weights = append(own.columns, piece), append(own.weights, a.weights[e.index])
			}
		}
	}
	for k, column := range own.columns {
		for _, e := range column {
			own.rows[e.index] = append(own.rows[e.index], element{int32(k), e.value})
		}
	}
	return own
}

// sparseProduct returns the upper triangle of the Gram matrix, each row with its
// diagonal entry first.
//
// It adds up the rounding errors of its sums too. A sum of k rounded products then errs
// by at most (2u + γₖ²)(1 + u) times the sum of their magnitudes, where u = 2⁻⁵³ (Ogita,
// Rump and Oishi). That is below 2u(1 + 4k²u)(1 + u), and the slack has a factor 2 to spare.
func (a scaled) sparseProduct() []sparse.Row[float64] {
	upper, at := make([]sparse.Row[float64], len(a.rows)), make([]int, len(a.rows)) // at counts from 1
	var lost []float64
	for i, row := range a.rows {
		out := sparse.Row[float64]{Index: []int32{int32(i)}, Values: []float64{0}}
		at[i], lost = 1, append(lost[:0], 0)
		for _, e := range row {
			column, weighted := a.columns[e.index], e.value*float64(a.weights[e.index])
			for k := len(column) - 1; k >= 0 && int(column[k].index) >= i; k-- {
				q := column[k].index
				if at[q] == 0 {
					out.Index, out.Values, lost = append(out.Index, q), append(out.Values, 0), append(lost, 0)
					at[q] = len(out.Index)
				}
				sum, err := round.TwoSum(out.Values[at[q]-1], float64(weighted*column[k].value))
				out.Values[at[q]-1], lost[at[q]-1] = sum, lost[at[q]-1]+err
			}
		}
		for k, q := range out.Index {
			out.Values[k], at[q] = out.Values[k]+lost[k], 0
		}
		upper[i] = out
	}
	return upper
}
