package admm

import (
	"math"
	"math/bits"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
)

// layout stores a symmetric matrix M that a group of commuting involutions
// leaves unchanged. A group element is a bit mask of generators.
//
// There is one packed upper triangle for each element g, with entry (a, b)
// standing for M[r(a)][g·r(b)], where r picks one index from each orbit. Entries
// are weighted so that the dot product of two stored matrices is their trace
// product. A Walsh-Hadamard transform across the triangles then block
// diagonalises M, with one block for each character of the group.
type layout struct {
	orbit, element []int   // index u is element[u]·r(orbit[u])
	images         [][]int // images[a][g] is g·r(a)
	weight         []float64
	group, packed  int // the numbers of elements, and of entries in a triangle
}

func newLayout(order int, symmetries [][]int) *layout {
	l := &layout{orbit: slices.Repeat([]int{-1}, order), element: make([]int, order), group: 1 << len(symmetries)}
	for u := range order {
		if l.orbit[u] >= 0 {
			continue
		}
		images, size := []int{u}, 0
		for _, g := range symmetries {
			for _, v := range images {
				images = append(images, g[v])
			}
		}
		for g, v := range images {
			if l.orbit[v] < 0 {
				l.orbit[v], l.element[v] = len(l.images), g
				size++
			}
		}
		l.images = append(l.images, images)
		l.weight = append(l.weight, math.Sqrt(float64(size)/math.Sqrt(float64(l.group))))
	}
	l.packed = len(l.images) * (len(l.images) + 1) / 2
	return l
}

func (l *layout) size() int { return l.group * l.packed }

// index returns the place of entry (a, b) of triangle g.
func (l *layout) index(g, a, b int) int {
	a, b = min(a, b), max(a, b)
	return g*l.packed + a*len(l.images) - a*(a+1)/2 + b
}

// eachRow calls f for each row of each triangle, with the places of its entries,
// the first of which is on the diagonal.
func (l *layout) eachRow(f func(g, a, lo, hi int)) {
	for g := range l.group {
		for a := range l.images {
			lo := l.index(g, a, a)
			f(g, a, lo, lo+len(l.images)-a)
		}
	}
}

// eachRowOf calls f for the rows that fall to one of the parts, with the place of the first entry.
func (l *layout) eachRowOf(part int, f func(a, lo int)) {
	orbits := len(l.images)
	for row := part; row < l.group*orbits; row += parts {
		a := row % orbits
		f(a, l.index(row/orbits, a, a))
	}
}

// factor returns what entry (a, b) of M is multiplied by in the store.
func (l *layout) factor(a, b int) float64 {
	if a == b {
		return l.weight[a] * l.weight[a]
	}
	return math.Sqrt2 * l.weight[a] * l.weight[b]
}

// eachEntry calls f for each stored entry, with a pair of indices that it stands for.
func (l *layout) eachEntry(f func(place, u, v int, factor float64)) {
	l.eachRow(func(g, a, lo, hi int) {
		for place, b := lo, a; place < hi; place, b = place+1, b+1 {
			f(place, l.images[a][0], l.images[b][g], l.factor(a, b))
		}
	})
}

// copies returns the places that stand for M[u][v]. There are several if a
// symmetry fixes u or v.
func (l *layout) copies(u, v int) (places []int) {
	a, b := l.orbit[u], l.orbit[v]
	for h, image := range l.images[a] { // h maps r(a) to u, so M[u][v] = M[r(a)][h·v]
		if image != u {
			continue
		}
		target := l.images[b][h^l.element[v]]
		for g, w := range l.images[b] {
			if w == target {
				places = append(places, l.index(g, a, b))
			}
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// row sets dst to row u of c·DMD, where M is stored in data and D has scale[a] on orbit a.
func (l *layout) row(dst, data []float64, u int, c float64, scale []float64) {
	a, g := l.orbit[u], l.element[u]
	for v, b := range l.orbit {
		dst[v] = c * scale[a] * scale[b] / l.factor(a, b) * data[l.index(g^l.element[v], a, b)]
	}
}

// character returns the value, 1 or −1, of a character at a group element.
func character(chi, g int) float64 { return float64(1 - 2*(bits.OnesCount(uint(chi&g))&1)) }

// members returns the orbits that have a row in the block of chi: those on whose stabiliser it is 1.
func (l *layout) members(chi int) (orbits []int) {
next:
	for a, images := range l.images {
		for g, v := range images {
			if v == images[0] && character(chi, g) < 0 {
				continue next
			}
		}
		orbits = append(orbits, a)
	}
	return orbits
}

// transform applies the Walsh-Hadamard transform across the triangles. Applied
// twice, it multiplies by the order of the group.
func (l *layout) transform(data []float64) {
	if l.group == 1 {
		return
	}
	piece := max(64, 4096/l.group)
	parallel.Range((l.packed+piece-1)/piece, piece*l.group, func(first, last int) {
		for lo := first * piece; lo < last*piece; lo += piece {
			n := min(piece, l.packed-lo)
			for bit := 1; bit < l.group; bit *= 2 {
				for g := range l.group {
					if g&bit == 0 {
						x, y := data[g*l.packed+lo:][:n], data[(g|bit)*l.packed+lo:][:n]
						for i, v := range x {
							x[i], y[i] = v+y[i], v-y[i]
						}
					}
				}
			}
		}
	})
}
