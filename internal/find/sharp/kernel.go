package sharp

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// spectrum tells how near each direction of a block is to the boundary of its cone.
type spectrum struct {
	// pivots holds their logarithms; in a PSD block, largest first.
	pivots []float64
	// A PSD block is LDLᵀ, where L has a 1 in row order[c] of column c, and zeros in the earlier rows of that order.
	order   []int
	columns [][]*big.Float
}

func (e *Estimate) spectrum(ctx context.Context, k int) (s spectrum) {
	switch b, x := e.problem.Blocks[k], e.inside[k]; b.Cone {
	case sdp.Nonnegative:
		for _, v := range x {
			s.pivots = append(s.pivots, log2(v))
		}
	case sdp.SecondOrder:
		norm := e.zero()
		for _, v := range x[1:] {
			norm.Add(norm, e.mul(v, v))
		}
		norm.Sqrt(norm)
		s.pivots = []float64{log2(e.add(x[0], norm)), log2(e.sub(x[0], norm))}
	case sdp.PSD:
		return e.factor(ctx, k, b.Size)
	}
	return s
}

// factor is Cholesky's method with the largest pivot first, down to the level of the noise.
func (e *Estimate) factor(ctx context.Context, k, n int) (s spectrum) {
	diagonal, left := make([]*big.Float, n), make([]int, n)
	for i := range n {
		diagonal[i], left[i] = e.zero().Set(e.at(k, i, i)), i
	}
	product := e.zero()
	for len(left) > 0 && ctx.Err() == nil {
		j := slices.MaxFunc(left, func(a, b int) int { return diagonal[a].Cmp(diagonal[b]) })
		if log2(diagonal[j]) < -float64(e.accuracy) {
			break
		}
		left = slices.DeleteFunc(left, func(i int) bool { return i == j })
		column, weights := make([]*big.Float, n), make([]*big.Float, len(s.columns))
		for c, earlier := range s.columns {
			weights[c] = e.mul(earlier[j], diagonal[s.order[c]])
		}
		for _, i := range left {
			entry := e.zero().Set(e.at(k, i, j))
			for c, earlier := range s.columns {
				entry.Sub(entry, product.Mul(earlier[i], weights[c]))
			}
			column[i] = e.quo(entry, diagonal[j])
			diagonal[i].Sub(diagonal[i], product.Mul(entry, column[i]))
		}
		s.pivots, s.order, s.columns = append(s.pivots, log2(diagonal[j])), append(s.order, j), append(s.columns, column)
	}
	return s
}

// cuts returns levels that may part the vanishing pivots from the rest: those in the
// widest gaps. Without strict complementarity pivots vanish at several rates.
func (e *Estimate) cuts(spectra []spectrum) (levels []float64) {
	const most = 3
	noise := -float64(e.accuracy)
	pivots := []float64{noise, 0}
	for _, s := range spectra {
		for _, p := range s.pivots {
			pivots = append(pivots, max(p, noise))
		}
	}
	slices.Sort(pivots)
	type gap struct{ low, high float64 }
	var gaps []gap
	for i, high := range pivots[1:] {
		if low := pivots[i]; high-low > max(-noise/16, 6) && low < noise/16 {
			gaps = append(gaps, gap{low, high})
		}
	}
	slices.SortFunc(gaps, func(a, b gap) int { return cmp.Compare(b.high-b.low, a.high-a.low) })
	for _, g := range gaps[:min(len(gaps), most)] {
		levels = append(levels, (g.low+g.high)/2)
	}
	return levels
}

// outline is a face whose basis is known approximately: the identity on the kept rows, and rest on the others.
type outline struct {
	kept []int
	rest []outlineEntry
}

type outlineEntry struct {
	row, col int
	value    *big.Float
}

// outline returns the face of block k that the pivots above the level span.
func (e *Estimate) outline(k int, s spectrum, level float64) (o outline) {
	b, rank := e.problem.Blocks[k], 0
	for rank < len(s.pivots) && s.pivots[rank] > level {
		rank++
	}
	keep := func(wanted func(int) bool) {
		for i := range b.Size {
			if wanted(i) {
				o.kept = append(o.kept, i)
			}
		}
	}
	switch b.Cone {
	case sdp.Free:
		keep(func(int) bool { return e.side == sdp.Standard })
	case sdp.Nonnegative:
		keep(func(i int) bool { return s.pivots[i] > level })
	case sdp.SecondOrder:
		keep(func(i int) bool { return rank == 2 || rank == 1 && i == 0 })
		for i := 1; i < b.Size && rank == 1; i++ {
			o.rest = append(o.rest, outlineEntry{i, 0, e.quo(e.inside[k][i], e.inside[k][0])})
		}
	case sdp.PSD:
		keep(func(i int) bool { return slices.Contains(s.order[:rank], i) })
		for i := range b.Size {
			if !slices.Contains(o.kept, i) {
				o.rest = append(o.rest, e.combination(s, rank, i, o.kept)...)
			}
		}
	}
	return o
}

// combination writes row i of L's first columns as a combination of its kept rows.
func (e *Estimate) combination(s spectrum, rank, i int, kept []int) []outlineEntry {
	weights, entries, product := make([]*big.Float, rank), make([]outlineEntry, rank), e.zero()
	for c := rank - 1; c >= 0; c-- {
		weights[c] = e.zero().Set(s.columns[c][i])
		for later := c + 1; later < rank; later++ {
			weights[c].Sub(weights[c], product.Mul(weights[later], s.columns[c][s.order[later]]))
		}
		col, _ := slices.BinarySearch(kept, s.order[c])
		entries[col] = outlineEntry{i, col, weights[c]}
	}
	return entries
}
