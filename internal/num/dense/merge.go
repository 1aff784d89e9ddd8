package dense

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// support says in which halves of the columns an eigenvector is nonzero.
type support uint8

const (
	leftHalf support = iota
	bothHalves
	rightHalf
)

// mergeRows is the number of new eigenvectors formed by one product.
const mergeRows = 480

// merge finishes solve, given the solved halves [0, h) and [h, n). In their
// eigenvectors the matrix is D + ρzzᵀ.
func (t tridiagonal) merge(h int, coupling float64, choose func([]float64) (lo, hi int)) {
	n := len(t.d)
	z, supports := make([]float64, n), make([]support, n)
	for i := range n {
		if i < h {
			z[i] = t.vectors.At(i, h-1) / math.Sqrt2
		} else {
			z[i], supports[i] = t.vectors.At(i, h)*math.Copysign(1/math.Sqrt2, coupling), rightHalf
		}
	}
	rho := 2 * math.Abs(coupling)
	kept, settled := t.deflate(z, rho, supports)
	k := len(kept)
	eq := secular{rho: rho, d: gather(t.d, kept), z: gather(z, kept)}
	roots := eq.roots()

	// Group the old vectors by support, so that the products skip their zeros.
	var grouped []int // places in kept
	var ends [3]int
	for s := range ends {
		for place, i := range kept {
			if supports[i] == support(s) {
				grouped = append(grouped, place)
			}
		}
		ends[s] = len(grouped)
	}
	poles, weights := gather(eq.d, grouped), gather(eq.consistentWeights(roots), grouped)
	sources := append(gather(kept, grouped), settled...)
	parallel.Range(n, n/8, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			copy(t.spare.Row(i), t.vectors.Row(sources[i]))
		}
	})

	copy(t.d[k:], gather(t.d, settled))
	for i, r := range roots {
		t.d[i] = r.origin + r.offset
	}
	chosen := t.sortValues(choose)
	var targets []int // the rows that get a new vector
	for row, from := range chosen {
		if from < k {
			targets = append(targets, row)
		}
	}
	buffer := borrow(min(mergeRows, len(targets)) * k)
	defer buffer.release()
	for first := 0; first < len(targets); first += mergeRows {
		m := min(mergeRows, len(targets)-first)
		u := View(m, k, buffer.data)
		parallel.Range(m, k, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				r, row := roots[chosen[targets[first+i]]], u.Row(i)
				kernel.OverPoles(row, poles, r.origin, r.offset, 1, weights)
				kernel.OverPoles(row, poles, r.origin, r.offset, 1/math.Sqrt(kernel.Dot(row, row)), weights)
			}
		})
		left, right := ends[bothHalves], ends[leftHalf]
		Mul(t.vectors.Slice(first, 0, m, h), u.Slice(0, 0, m, left), t.spare.Slice(0, 0, left, h))
		Mul(t.vectors.Slice(first, h, m, n-h), u.Slice(0, right, m, k-right), t.spare.Slice(right, h, k-right, n-h))
	}
	for i, row := range slices.Backward(targets) {
		if row != i {
			copy(t.vectors.Row(row), t.vectors.Row(i))
		}
	}
	for row, from := range chosen {
		if from >= k {
			copy(t.vectors.Row(row), t.spare.Row(from))
		}
	}
}

// deflate finds the rows that are eigenvectors of D + ρzzᵀ already, if need be
// after a rotation within a close pair. The others are kept, with strictly
// ascending d and weights that are not tiny.
func (t tridiagonal) deflate(z []float64, rho float64, supports []support) (kept, settled []int) {
	order := ascending(t.d)
	tolerance := 8 * epsilon * max(-t.d[order[0]], t.d[order[len(order)-1]], rho, 0x1p-2)
	kept = make([]int, 0, len(order))
	for _, j := range order {
		if rho*math.Abs(z[j]) <= tolerance {
			settled = append(settled, j)
			continue
		}
		if last := len(kept) - 1; last >= 0 {
			i := kept[last]
			length := math.Sqrt(z[i]*z[i] + z[j]*z[j])
			if c, s := z[j]/length, -z[i]/length; math.Abs((t.d[j]-t.d[i])*c*s) <= tolerance {
				rotate(t.vectors.Row(i), t.vectors.Row(j), c, s)
				shift := (t.d[j] - t.d[i]) * s * s
				t.d[i], t.d[j], z[j] = t.d[i]+shift, max(t.d[i], t.d[j]-shift), length
				if supports[i] != supports[j] {
					supports[j] = bothHalves
				}
				kept, settled = kept[:last], append(settled, i)
			}
		}
		kept = append(kept, j)
	}
	return kept, settled
}

func gather[T int | float64](x []T, places []int) []T {
	y := make([]T, len(places))
	for i, place := range places {
		y[i] = x[place]
	}
	return y
}
