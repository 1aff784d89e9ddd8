// Package basis does exact arithmetic with the basis of a face. It is trusted code.
package basis

import (
	"cmp"
	"errors"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Basis is a checked witness.Face: a matrix W that is the identity on its kept
// rows. N is the basis of the null space of Wᵀ that is the identity on the others.
type Basis struct {
	block sdp.Block
	// place numbers each row among the kept rows (from 0) or the others (from −1, downward).
	place  []int
	others []int
	w, n   [][]term // by rows
}

type term struct {
	col   int
	value sdp.Number
}

// New returns the basis of f. It fails unless f is well formed and the face lies in the block's cone.
func New(block sdp.Block, f witness.Face) (*Basis, error) {
	switch {
	case block.Cone == sdp.Free, block.Cone > sdp.PSD,
		block.Cone == sdp.Nonnegative && len(f.Rest) > 0,
		block.Cone == sdp.SecondOrder && len(f.Kept) > 0 && !slices.Equal(f.Kept, []int{0}):
		return nil, errors.New("this cone has no such face")
	}
	b := &Basis{block: block, place: make([]int, block.Size), w: make([][]term, block.Size), n: make([][]term, block.Size)}
	kept, one := 0, sdp.Float(1)
	for i := range block.Size {
		if kept < len(f.Kept) && f.Kept[kept] == i {
			b.place[i], b.w[i] = kept, []term{{kept, one}}
			kept++
		} else {
			b.place[i], b.n[i] = -1-len(b.others), []term{{len(b.others), one}}
			b.others = append(b.others, i)
		}
	}
	if kept != len(f.Kept) {
		return nil, errors.New("the kept rows are out of order or out of range")
	}
	for k, e := range f.Rest {
		if e.Row < 0 || e.Row >= block.Size || b.place[e.Row] >= 0 || e.Col < 0 || e.Col >= kept || !e.Value.Exact() ||
			k > 0 && cmp.Or(cmp.Compare(f.Rest[k-1].Row, e.Row), cmp.Compare(f.Rest[k-1].Col, e.Col)) >= 0 {
			return nil, errors.New("a basis entry is misplaced, out of order or not a number")
		}
		b.w[e.Row] = append(b.w[e.Row], term{e.Col, e.Value})
		b.n[f.Kept[e.Col]] = append(b.n[f.Kept[e.Col]], term{-1 - b.place[e.Row], e.Value.Neg()})
	}
	if block.Cone == sdp.SecondOrder && kept == 1 {
		ray := []sdp.Number{one}
		for _, e := range f.Rest {
			ray = append(ray, e.Value)
		}
		if Determinant(ray).Sign() < 0 {
			return nil, errors.New("the ray is outside the cone")
		}
	}
	return b, nil
}

// Determinant returns x₀² − x₁² − x₂² − ….
func Determinant(x []sdp.Number) sdp.Number {
	d := x[0].Mul(x[0])
	for _, v := range x[1:] {
		d = d.Sub(v.Mul(v))
	}
	return d
}

// Others returns the rows that are not kept.
func (b *Basis) Others() []int { return b.others }

// Inner returns the block that parametrises the face. Its size may be 0.
func (b *Basis) Inner() sdp.Block {
	inner := sdp.Block{Cone: sdp.Nonnegative, Size: b.block.Size - len(b.others)}
	if b.block.Cone == sdp.PSD {
		inner.Cone = sdp.PSD
	}
	return inner
}

// Equations returns the number of coordinates of Leak.
func (b *Basis) Equations() int { return b.block.Len() - b.Inner().Len() }

// The methods below take the entries of one block, and ignore and omit Entry.Block.

// Times returns the nonzero entries of the rectangular matrix AW, or of Wᵀa for a vector.
func (b *Basis) Times(a []sdp.Entry) []sdp.Entry { return b.times(a, b.w) }

func (b *Basis) times(a []sdp.Entry, rows [][]term) []sdp.Entry {
	s := sums{n: b.block.Size}
	for _, e := range a {
		for _, t := range rows[e.Col] {
			if b.block.Cone == sdp.PSD {
				s.add(e.Row, t.col, e.Value.Mul(t.value))
			} else {
				s.add(t.col, t.col, e.Value.Mul(t.value))
			}
		}
		if e.Row != e.Col {
			for _, t := range rows[e.Row] {
				s.add(e.Col, t.col, e.Value.Mul(t.value))
			}
		}
	}
	return s.nonzero()
}

// Compress returns WᵀAW, or Wᵀa for a vector.
func (b *Basis) Compress(a []sdp.Entry) []sdp.Entry {
	product := b.Times(a)
	if b.block.Cone != sdp.PSD {
		return sdp.Canonical(product)
	}
	s := sums{n: b.block.Size}
	for _, e := range product {
		for _, t := range b.w[e.Row] {
			if t.col > e.Col {
				break
			}
			s.add(t.col, e.Col, e.Value.Mul(t.value))
		}
	}
	return sdp.Canonical(s.nonzero())
}

// KeptPart returns the kept rows and columns of A.
func (b *Basis) KeptPart(a []sdp.Entry) (kept []sdp.Entry) {
	for _, e := range a {
		if row, col := b.place[e.Row], b.place[e.Col]; row >= 0 && col >= 0 {
			kept = append(kept, sdp.Entry{Row: row, Col: col, Value: e.Value})
		}
	}
	return kept
}

// Leak returns a vector that vanishes exactly when A lies in the span of the
// face. For a vector it is Nᵀa. For a matrix it lists the kept rows of AN, and
// then the upper triangle of its other rows. Once the kept rows vanish, the
// others are the symmetric matrix NᵀAN.
func (b *Basis) Leak(a []sdp.Entry) []sdp.Entry {
	product := b.times(a, b.n)
	if b.block.Cone != sdp.PSD {
		return sdp.Canonical(product)
	}
	var leak []sdp.Entry
	triangle := sdp.Block{Cone: sdp.PSD, Size: len(b.others)}
	for _, e := range product {
		index := b.place[e.Row]*triangle.Size + e.Col
		if row := -1 - b.place[e.Row]; row > e.Col {
			continue
		} else if row >= 0 {
			index = b.Inner().Size*triangle.Size + triangle.Index(row, e.Col)
		}
		leak = append(leak, sdp.Entry{Row: index, Col: index, Value: e.Value})
	}
	return sdp.Canonical(leak)
}

// Expand returns W·X·Wᵀ, or W·x for a vector, given entries of the inner block.
func (b *Basis) Expand(x []sdp.Entry) []sdp.Entry {
	transposed := &Basis{block: b.block, w: make([][]term, b.Inner().Size)}
	for i, row := range b.w {
		for _, t := range row {
			transposed.w[t.col] = append(transposed.w[t.col], term{i, t.value})
		}
	}
	return transposed.Compress(x)
}
