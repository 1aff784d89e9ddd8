package ipm

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
)

// shape says how the Schur complement is factored.
type shape struct {
	// plan is for its sparse part, bordered by the short free columns. It is nil if a
	// dense factorisation is faster.
	plan *sparse.Plan
	// The plan leaves out the terms of low rank that come from these vector coordinates
	// and second-order blocks.
	longColumns, largeCones []int
}

// maxLowRank is the highest rank that is left out of a sparse factor.
const maxLowRank = 200

// analyze finds the shape of a Schur complement whose row i is constraint order[i].
func analyze(ctx context.Context, p *sdp.Problem, order []int) shape {
	m := len(order)
	limit := sparse.Promising(m)
	if limit < 0 {
		return shape{}
	}
	// The rows that use one vector coordinate, or one block that is not separable, form a clique.
	offset, ends := layout(p.Blocks)
	columns, blocks := make([][]int32, ends.vectors), make([][]int32, len(p.Blocks))
	note := func(clique *[]int32, i int) {
		if n := len(*clique); n == 0 || (*clique)[n-1] != int32(i) {
			*clique = append(*clique, int32(i))
		}
	}
	for i, source := range order {
		for _, e := range p.Constraints[source].Entries {
			if offset[e.Block] < ends.vectors {
				note(&columns[offset[e.Block]+e.Row], i)
			}
			if section(p.Blocks[e.Block]) > sdp.Nonnegative {
				note(&blocks[e.Block], i)
			}
		}
	}
	var s shape
	for k, rows := range blocks {
		if b := p.Blocks[k]; b.Cone == sdp.SecondOrder && b.Size > 1 && sparse.Long(len(rows), m) {
			s.largeCones = append(s.largeCones, k)
		}
	}
	if 2*len(s.largeCones) > min(maxLowRank, m/8) {
		s.largeCones = nil
	}
	for k, b := range p.Blocks {
		if slices.Contains(s.largeCones, k) {
			blocks[k] = nil
		} else if blocks[k] != nil && offset[k] < ends.vectors {
			clear(columns[offset[k]:][:b.Size]) // the block's clique covers them
		}
	}
	for k, rows := range columns {
		if sparse.Long(len(rows), m) {
			s.longColumns = append(s.longColumns, k)
		}
	}
	if len(s.longColumns) > min(maxLowRank, m/8) {
		s.longColumns = nil
	}
	var inner [][]int32
	for k, rows := range columns {
		if _, long := slices.BinarySearch(s.longColumns, k); long {
			columns[k] = nil
		} else if k < ends.free {
			inner = append(inner, rows)
		}
	}
	if graph := sparse.Union(m, append(columns, blocks...), limit); graph != nil {
		if s.plan = sparse.AnalyzeUntil(ctx, graph, inner); s.plan != nil && s.plan.Pays() {
			return s
		}
	}
	return shape{}
}
