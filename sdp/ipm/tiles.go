package ipm

import (
	"slices"

	"github.com/surebound/surebound/internal/num/kernel"
)

// tiling forms S = Σ uvᵀ + vuᵀ in binary64 straight on the kernel's tiles, and only
// on those that hold an entry which is still wanted.
type tiling struct {
	// stride is the order, padded to whole tiles.
	stride, mr, nr int
	// last gives the latest entry in each tile, column after column, or −1. sorted has the same, ascending.
	last, sorted []int32
}

func padded(n int) int {
	mr, nr := kernel.TileShape()
	unit := max(mr, nr) // a multiple of the other
	return (n + unit - 1) / unit * unit
}

// newTiling is for the entries (a[k], b[k]) of a matrix of order n.
func newTiling(n int, a, b []int32) *tiling {
	t := &tiling{stride: padded(n)}
	t.mr, t.nr = kernel.TileShape()
	down := t.stride / t.mr
	t.last = slices.Repeat([]int32{-1}, down*(t.stride/t.nr))
	for k := range a {
		t.last[int(b[k])/t.nr*down+int(a[k])/t.mr] = int32(k)
	}
	t.sorted = slices.DeleteFunc(slices.Clone(t.last), func(k int32) bool { return k < 0 })
	slices.Sort(t.sorted)
	return t
}

// cycles estimates the time of sum.
func (t *tiling) cycles(rank int, first int32) int {
	before, _ := slices.BinarySearch(t.sorted, first)
	return (len(t.sorted)-before)*(rank*t.mr*t.nr/4+50) + rank*t.stride
}

// sum sets S on the entries from first on. The rows of vectors are each u and then
// each v, and packed has room for nr columns of them.
func (t *tiling) sum(s, vectors, packed []float64, rank int, first int32) {
	const deepest = 256
	down := t.stride / t.mr
	for j := 0; j < t.stride; j += t.nr {
		ready := false
		for tile, last := range t.last[j/t.nr*down:][:min(down, (j+t.nr)/t.mr)] {
			if last < first {
				continue
			}
			if !ready {
				kernel.Pack(packed, t.nr, 1, vectors[rank*t.stride+j:], t.stride, 1, rank, t.nr)
				kernel.Pack(packed[rank*t.nr:], t.nr, 1, vectors[j:], t.stride, 1, rank, t.nr)
				ready = true
			}
			for i, k := tile*t.mr, 0; k < 2*rank; k += deepest {
				kernel.Tile(kernel.Nearest, min(deepest, 2*rank-k), vectors[k*t.stride+i:], 1, t.stride, packed[k*t.nr:], s[i*t.stride+j:], t.stride, k > 0)
			}
		}
	}
}
