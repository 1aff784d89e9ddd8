package ipm

import (
	"context"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
)

// schurPlan plans a sparse factorisation of the Schur complement, bordered by the
// free columns. It returns nil if a dense one is faster. Row i is constraint order[i].
func schurPlan(ctx context.Context, p *sdp.Problem, order []int) *sparse.Plan {
	// The rows that use one coordinate, or one block that is not separable, form a clique.
	first, count, free := make([]int, len(p.Blocks)), 0, 0
	for cone := range sdp.PSD + 1 {
		for k, b := range p.Blocks {
			if section(b) != cone {
				continue
			}
			if first[k], count = count, count+1; cone <= sdp.Nonnegative {
				count += b.Size - 1
			}
		}
		if cone == sdp.Free {
			free = count
		}
	}
	limit := sparse.Promising(len(order))
	if limit < 0 {
		return nil
	}
	cliques := make([][]int32, count)
	for i, source := range order {
		for _, e := range p.Constraints[source].Entries {
			c := first[e.Block]
			if section(p.Blocks[e.Block]) <= sdp.Nonnegative {
				c += e.Row
			}
			if n := len(cliques[c]); n == 0 || cliques[c][n-1] != int32(i) {
				cliques[c] = append(cliques[c], int32(i))
			}
		}
	}
	graph := sparse.Union(len(order), cliques, limit)
	if graph == nil {
		return nil
	}
	if plan := sparse.AnalyzeUntil(ctx, graph, cliques[:free]); plan != nil && plan.Pays() {
		return plan
	}
	return nil
}

// complement is the upper triangle of the Schur complement while terms are added
// to it. It is dense unless sparse is set. Different rows may be open at once.
type complement[T any] struct {
	dense  arith.Matrix[T]
	sparse *sparse.Matrix[T]
	order  int
	spare  chan []T // rows of zeros
}

// open returns a vector to which the terms of row i may be added.
func (m *complement[T]) open(i int) []T {
	if m.sparse == nil {
		return m.dense.Row(i)
	}
	select {
	case row := <-m.spare:
		return row
	default:
		return make([]T, m.order)
	}
}

// close ends the work on a row. touched, if not nil, lists the columns that it may have changed.
func (m *complement[T]) close(i int, row []T, touched []int32) {
	if m.sparse == nil {
		return
	}
	if touched == nil || 4*len(touched) > len(m.sparse.Upper(i)) {
		touched = m.sparse.Upper(i)
		m.sparse.AddRow(i, row)
	} else {
		m.sparse.AddEntries(i, row, touched)
	}
	var zero T
	for _, j := range touched {
		row[j] = zero
	}
	select {
	case m.spare <- row:
	default:
	}
}

func (m *complement[T]) diagonal(i int) *T {
	if m.sparse == nil {
		return &m.dense.Row(i)[i]
	}
	return m.sparse.Diagonal(i)
}
