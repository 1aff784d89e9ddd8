package arith

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

// slicing says how wide matrices are multiplied on the binary64 kernels (after
// Ozaki). Powers of two bring the rows of A and the columns of B to a common size.
// Each entry is then cut into count signed digits of width bits, so few that sums
// of their products are exact. Level l of the product is Σ Aₜ·Bₗ₋ₜ, and the levels
// from count on are dropped. The error is thus relative to the largest entries of
// a row and a column.
type slicing struct {
	count, width int
	// The terms are taken in chunks, whose digits fit the first cache together.
	depth, chunk, chunks int
	// bias is half a unit in each digit, which turns fields of bits into signed digits.
	bias total
}

func newSlicing(precision uint, size, depth int) *slicing {
	s := &slicing{depth: depth, bias: make(total, size)}
	for s.width = 26; ; s.width-- {
		if s.count = (int(precision) + guardBits + s.width - 1) / s.width; bits.Len(uint(s.count*depth))+2*(s.width-1) <= 53 {
			break
		}
	}
	s.chunk = max(4, 256/s.count)
	s.chunks = (depth + s.chunk - 1) / s.chunk
	for t := 1; t < s.count; t++ {
		at := 64 + (t-1)*s.width
		s.bias[at>>6] |= 1 << 63 >> (at & 63)
	}
	return s
}

// A panel is the digits of a tile's rows of A, or columns of B: by chunk, then
// digit, then term, then row. Those of B come last digit first, so that each level
// of a chunk is one call of the kernel.
type panel struct {
	digits []float64
	// blank counts the leading digits that are zero throughout each chunk.
	blank []int
	// unit is the exponent of a leading digit in each row.
	unit []int
}

// cut fills a panel from the rows of w, whose columns are scaled by 2^shifts.
func (f *wides[T]) cut(s *slicing, p *panel, w window[T], shifts []int, reversed bool) {
	lanes, mask, half := len(p.unit), uint64(1)<<s.width-1, int64(1)<<(s.width-1)
	clear(p.digits)
	for c := range p.blank {
		p.blank[c] = s.count
	}
	var buffer T
	t := f.sum(&buffer)
	for i := range w.rows {
		top := noExponent / 2
		for k, shift := range shifts {
			top = max(top, f.of(w.at(i, k)).top()+shift)
		}
		p.unit[i] = top - (s.width - 1)
		for k, shift := range shifts {
			x := f.of(w.at(i, k))
			below := top - x.top() - shift
			if below >= s.count*s.width {
				continue
			}
			copy(t, s.bias)
			t.addNumber(x, p.unit[i]+64-shift)
			c := k / s.chunk
			first, blank := c*s.chunk, max(0, below-1)/s.width
			p.blank[c] = min(p.blank[c], blank)
			at, step := (first*s.count+k-first)*lanes+i, min(s.chunk, s.depth-first)*lanes
			if reversed {
				at, step = at+(s.count-1)*step, -step
			}
			p.digits[at] = float64(int64(t[0]))
			for d, end := 1, 64+s.width-1; d < s.count; d, end = d+1, end+s.width {
				right := uint(63-end) & 63
				field := t[end>>6]>>right | t[end>>6-1]<<1<<((63-right)&63)
				p.digits[at+d*step] = float64(int64(field&mask) - half)
			}
		}
	}
}

// levels sets the tile of each level, and reports whether any has a term.
func (s *slicing) levels(tiles []float64, a, b *panel) (some bool) {
	mr, nr := len(a.unit), len(b.unit)
	clear(tiles)
	for c := range s.chunks {
		first := c * s.chunk
		depth, blank := min(s.chunk, s.depth-first), a.blank[c]+b.blank[c]
		for l := blank; l < s.count; l++ {
			left, right := first*s.count+a.blank[c]*depth, first*s.count+(s.count-1-l+a.blank[c])*depth
			kernel.Tile(kernel.Nearest, (l-blank+1)*depth, a.digits[left*mr:], 1, mr, b.digits[right*nr:], tiles[l*mr*nr:], nr, true)
			some = true
		}
	}
	return some
}

// join sets t to the sum of one entry's levels, which lie step apart, with level 0 in its first limb.
func (s *slicing) join(t total, levels []float64, step int) {
	clear(t)
	carry, mask := int64(0), uint64(1)<<s.width-1
	for l, end := s.count-1, 63+(s.count-1)*s.width; l > 0; l, end = l-1, end-s.width {
		carry += int64(levels[l*step])
		field, left := uint64(carry)&mask, uint(63-end)&63
		t[end>>6] |= field << left
		t[end>>6-1] |= field >> 1 >> ((63 - left) & 63)
		carry >>= s.width
	}
	t[0] = uint64(carry + int64(levels[0]))
}

const (
	// leastSliced is the least size of a product, in each dimension, that repays the cutting.
	leastSliced = 5
	// sliceMemory is about the most digits that are held at once.
	sliceMemory = 1 << 23
)

var digitBuffers = sync.Pool{New: func() any { return new([]float64) }}

func (f *wides[T]) addProduct(p dense.Product, c, a, b window[T]) {
	if min(c.rows, c.cols, a.cols) < leastSliced {
		addByDots(f, f.cost(), p, c, a, b)
		return
	}
	most := max(32, min(512, sliceMemory/(3*f.size*(c.rows+c.cols))))
	parts := (a.cols + most - 1) / most
	for part := 0; part < parts && !p.Until.Ended(); part++ {
		lo, hi := part*a.cols/parts, (part+1)*a.cols/parts
		f.addSliced(p, c, a.slice(0, lo, a.rows, hi-lo), b.slice(lo, 0, hi-lo, b.cols).transposed())
	}
}

// balance returns scalings of the columns of a and of b that cancel in a·bᵀ and
// give both the same size. A column that meets only zeros is scaled away.
func (f *wides[T]) balance(a, b window[T]) (shifts [2][]int) {
	for side, w := range [...]window[T]{a, b} {
		shifts[side] = slices.Repeat([]int{noExponent}, w.cols)
		for i := range w.rows {
			for k, top := range shifts[side] {
				shifts[side][k] = max(top, f.of(w.at(i, k)).top())
			}
		}
	}
	for k, left := range shifts[0] {
		if right := shifts[1][k]; left == noExponent || right == noExponent {
			shifts[0][k], shifts[1][k] = 3*noExponent/4, 3*noExponent/4
		} else {
			shifts[0][k], shifts[1][k] = (right-left)/2, (left-right)/2
		}
	}
	return shifts
}

// addSliced adds a·bᵀ to c.
func (f *wides[T]) addSliced(p dense.Product, c, a, b window[T]) {
	s, shifts := newSlicing(f.bits, f.size, a.cols), f.balance(a, b)
	mr, nr := kernel.TileShape()
	down, across := (c.rows+mr-1)/mr, (c.cols+nr-1)/nr
	buffer := digitBuffers.Get().(*[]float64)
	defer digitBuffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], (down*mr+across*nr)*s.depth*s.count)
	panels, digits, counts := make([]panel, down+across), (*buffer)[:cap(*buffer)], make([]int, (down+across)*(s.chunks+nr))
	for k := range panels {
		lanes := mr
		if k >= down {
			lanes = nr
		}
		own := counts[k*(s.chunks+nr):]
		panels[k], digits = panel{digits[:lanes*s.depth*s.count], own[:s.chunks], own[s.chunks:][:lanes]}, digits[lanes*s.depth*s.count:]
	}
	parallel.Range(len(panels), mr*s.depth*f.cost(), func(lo, hi int) {
		for k := lo; k < hi && !p.Until.Ended(); k++ {
			if i, j := k*mr, (k-down)*nr; k < down {
				f.cut(s, &panels[k], a.slice(i, 0, min(mr, a.rows-i), s.depth), shifts[0], false)
			} else {
				f.cut(s, &panels[k], b.slice(j, 0, min(nr, b.rows-j), s.depth), shifts[1], true)
			}
		}
	})
	parallel.Range(down*across, mr*nr*(f.cost()+s.depth*s.count*s.count/16), func(lo, hi int) {
		tiles := make([]float64, s.count*mr*nr)
		for k := lo; k < hi && !p.Until.Ended(); k++ {
			left, right, i, j := &panels[k%down], &panels[down+k/down], k%down*mr, k/down*nr
			if p.UpperOnly && j+nr <= i || !s.levels(tiles, left, right) {
				continue
			}
			for r := range min(mr, c.rows-i) {
				for q := range min(nr, c.cols-j) {
					if !p.UpperOnly || j+q >= i+r {
						f.addLevels(c.at(i+r, j+q), s, tiles[r*nr+q:], mr*nr, left.unit[r]+right.unit[q]+64, p.Negate)
					}
				}
			}
		}
	})
}

// addLevels adds to z, or takes from it, the sum of levels times 2^exponent.
func (f *wides[T]) addLevels(z *T, s *slicing, levels []float64, step, exponent int, negate bool) {
	var t, term T
	s.join(f.sum(&t), levels, step)
	f.sum(&t).store(f.of(&term), exponent)
	if negate {
		f.add(z, &term, signBit)
	} else {
		f.add(z, &term, 0)
	}
}
