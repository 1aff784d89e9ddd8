package ipm

import (
	"cmp"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
)

// sparseVector lists the entries that may be nonzero.
type sparseVector[T any] struct {
	index  []int32
	values []T
}

func (s *sparseVector[T]) push(index int, value T) {
	s.index, s.values = append(s.index, int32(index)), append(s.values, value)
}

// data is a problem as the solver stores it. A point is one flat vector: the
// free coordinates, the nonnegative ones, the second-order blocks, and then each
// PSD block as a full square. Rows are sorted from dense to sparse, and powers
// of two bring each of them, b and c to a norm near 1.
type data[T any] struct {
	f       arith.Field[T]
	problem *sdp.Problem
	offset  []int // of each block
	sections

	rows     []sparseVector[T]
	b, c     []T
	nonzeros int

	order          []int // the constraint in each row
	rowScale       []float64
	bScale, cScale float64
}

// sections holds the ends of the parts of a point.
type sections struct{ free, linear, vectors, size int }

// layout returns where each block starts in a point.
func layout(blocks []sdp.Block) (offset []int, ends sections) {
	offset = make([]int, len(blocks))
	for cone, end := range []*int{&ends.free, &ends.linear, &ends.vectors, &ends.size} {
		for k, b := range blocks {
			if section(b) == sdp.Cone(cone) {
				offset[k] = ends.size
				ends.size += stored(b)
			}
		}
		*end = ends.size
	}
	return offset, ends
}

// section orders the blocks. A block of size 1 in any cone is nonnegative, and
// exponential blocks go with the second-order ones.
func section(b sdp.Block) sdp.Cone {
	if b.Cone.IsExponential() {
		return sdp.SecondOrder
	}
	if b.Size == 1 {
		return min(b.Cone, sdp.Nonnegative)
	}
	return b.Cone
}

func stored(b sdp.Block) int {
	if b.Cone == sdp.PSD {
		return b.Size * b.Size
	}
	return b.Size
}

func storedSize(blocks []sdp.Block) (size int) {
	for _, b := range blocks {
		size += stored(b)
	}
	return size
}

func newData[T any](f arith.Field[T], p *sdp.Problem) *data[T] {
	m := len(p.Constraints)
	d := &data[T]{
		f: f, problem: p,
		rows: make([]sparseVector[T], m), b: make([]T, m), order: make([]int, m), rowScale: make([]float64, m),
	}
	d.offset, d.sections = layout(p.Blocks)
	for i := range d.order {
		d.order[i] = i
	}
	slices.SortStableFunc(d.order, func(i, j int) int {
		return cmp.Compare(len(p.Constraints[j].Entries), len(p.Constraints[i].Entries))
	})
	rightNorm := 0.0
	for i, source := range d.order {
		c := p.Constraints[source]
		d.rowScale[i] = inversePower(entryNorm(c.Entries))
		d.rows[i] = d.flatten(c.Entries, d.rowScale[i])
		d.nonzeros += len(d.rows[i].index)
		rightNorm = math.Hypot(rightNorm, c.RHS.Float64()*d.rowScale[i])
	}
	d.bScale, d.cScale = inversePower(rightNorm), inversePower(entryNorm(p.Objective))
	for i, source := range d.order {
		d.b[i] = f.Mul(d.scaled(p.Constraints[source].RHS, d.rowScale[i]), f.FromFloat(d.bScale))
	}
	d.c = pages.Make[T](d.size)
	objective := d.flatten(p.Objective, d.cScale)
	f.Scatter(f.FromFloat(1), objective.index, objective.values, d.c)
	return d
}

func entryNorm(entries []sdp.Entry) float64 {
	largest, squares := 0.0, 0.0
	for _, e := range entries {
		largest = max(largest, math.Abs(e.Value.Float64()))
	}
	for _, e := range entries {
		v := e.Value.Float64() / largest
		squares += v * v * float64(1+min(1, e.Col-e.Row))
	}
	return largest * math.Sqrt(squares)
}

// inversePower returns a power of two near 1/x, or 1 if there is none.
func inversePower(x float64) float64 {
	if !(x > 0x1p-1020 && x < 0x1p1020) {
		return 1
	}
	return math.Exp2(-math.Round(math.Log2(x)))
}

func (d *data[T]) scaled(x sdp.Number, scale float64) T {
	return d.f.Mul(d.f.FromNumber(x), d.f.FromFloat(scale))
}

// flatten lists both triangles of entries.
func (d *data[T]) flatten(entries []sdp.Entry, scale float64) sparseVector[T] {
	s := sparseVector[T]{make([]int32, 0, 2*len(entries)), make([]T, 0, 2*len(entries))}
	for _, e := range entries {
		b, start, v := d.problem.Blocks[e.Block], d.offset[e.Block], d.scaled(e.Value, scale)
		if b.Cone != sdp.PSD {
			s.push(start+e.Row, v)
			continue
		}
		if s.push(start+e.Row*b.Size+e.Col, v); e.Row != e.Col {
			s.push(start+e.Col*b.Size+e.Row, v)
		}
	}
	return s
}

// subtractImage sets r −= A·x.
func (d *data[T]) subtractImage(r, x []T) {
	parallel.Range(len(r), d.nonzeros/max(1, len(r)), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			r[i] = d.f.Sub(r[i], d.f.Gather(d.rows[i].index, d.rows[i].values, x))
		}
	})
}

// subtractAdjoint sets z −= Aᵀy.
func (d *data[T]) subtractAdjoint(z, y []T) {
	for i, row := range d.rows {
		d.f.Scatter(arith.Neg(d.f, y[i]), row.index, row.values, z)
	}
}

// point undoes the layout and the scaling.
func (d *data[T]) point(x, y []T) sdp.Point {
	f := d.f
	point := sdp.Point{X: sdp.NewVector(d.problem.Blocks), Y: make([]sdp.Number, len(y))}
	for i, source := range d.order {
		point.Y[source] = f.Number(f.Mul(f.Mul(y[i], f.FromFloat(d.rowScale[i])), f.FromFloat(1/d.cScale)))
	}
	unscale := f.FromFloat(1 / d.bScale)
	convert := func(out []sdp.Number, in []T) {
		for k, v := range in {
			out[k] = f.Number(f.Mul(v, unscale))
		}
	}
	for k, b := range d.problem.Blocks {
		block := x[d.offset[k]:][:stored(b)]
		if b.Cone != sdp.PSD {
			convert(point.X[k], block)
			continue
		}
		parallel.Range(b.Size, 4*b.Size, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				convert(point.X[k][b.Index(i, i):], block[i*b.Size+i:(i+1)*b.Size])
			}
		})
	}
	return point
}

// assign sets dst to src.
func assign[T any](dst, src []T) {
	parallel.Range(len(src)/8+1, 1, func(lo, hi int) { copy(dst[min(8*lo, len(src)):], src[min(8*lo, len(src)):min(8*hi, len(src))]) })
}
