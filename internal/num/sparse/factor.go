package sparse

import (
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
)

// Matrix holds a symmetric matrix with a plan's pattern, and then its factor: RᵀSR,
// where S is diagonal with −1 for the columns of F and 1 elsewhere.
type Matrix[T any] struct {
	f    arith.Field[T]
	plan *Plan
	data []T
	// upper lists for each row i the columns j ≥ i of M, and slots where those are stored.
	upper [][]int32
	slots [][]int

	update, vector []T
	relative       []int32

	// With updates, the factor is RᵀL₁…Lₖ·diag(pivots)·Lₖᵀ…L₁ᵀR.
	updates []update[T]
	pivots  []T
}

// NewMatrix returns a zero matrix.
func NewMatrix[T any](f arith.Field[T], p *Plan) *Matrix[T] {
	n := len(p.order)
	m := &Matrix[T]{f: f, plan: p, data: pages.Make[T](p.Entries), upper: make([][]int32, n), slots: make([][]int, n), vector: make([]T, n)}
	for i, row := range p.graph {
		m.upper[i] = []int32{int32(i)}
		for _, j := range row {
			if int(j) > i && int(j) < p.definite {
				m.upper[i] = append(m.upper[i], j)
			}
		}
		for _, j := range m.upper[i] {
			m.slots[i] = append(m.slots[i], p.slot(int32(i), j))
		}
	}
	widest := 0
	for _, s := range p.nodes {
		widest = max(widest, len(s.border))
	}
	m.update, m.relative = make([]T, widest*widest), make([]int32, widest)
	return m
}

// slot returns where entry (i, j) is stored: a supernode has its square, and then its border.
func (p *Plan) slot(i, j int32) int {
	row, column := min(p.place[i], p.place[j]), max(p.place[i], p.place[j])
	s := &p.nodes[p.owner[row]]
	r := int(row) - s.first
	if c := int(column) - s.first; c < s.width {
		return s.offset + r*s.width + c
	}
	c, _ := slices.BinarySearch(s.border, column)
	return s.offset + s.width*s.width + r*len(s.border) + c
}

func (m *Matrix[T]) blocks(s *supernode) (square, border arith.Matrix[T]) {
	data := m.data[s.offset:]
	return arith.Square(s.width, data), arith.Matrix[T]{Rows: s.width, Cols: len(s.border), Data: data[s.width*s.width:][:s.width*len(s.border)]}
}

// Clear sets the matrix to zero.
func (m *Matrix[T]) Clear() { clear(m.data) }

// At returns an entry that is in the pattern.
func (m *Matrix[T]) At(i, j int) *T { return &m.data[m.plan.slot(int32(i), int32(j))] }

// Diagonal returns entry (i, i).
func (m *Matrix[T]) Diagonal(i int) *T { return &m.data[m.slots[i][0]] }

// AddRow adds row i of the upper triangle from a dense vector, which it leaves as
// it is. Different rows may be added concurrently.
func (m *Matrix[T]) AddRow(i int, row []T) {
	if data, ok := any(&m.data).(*[]float64); ok {
		data, row, slots := *data, *any(&row).(*[]float64), m.slots[i]
		for k, j := range m.upper[i] {
			data[slots[k]] += row[j]
		}
		return
	}
	for k, j := range m.upper[i] {
		m.data[m.slots[i][k]] = m.f.Add(m.data[m.slots[i][k]], row[j])
	}
}

// AddEntries is AddRow for some of the columns.
func (m *Matrix[T]) AddEntries(i int, row []T, columns []int32) {
	for _, j := range columns {
		entry := m.At(i, int(j))
		*entry = m.f.Add(*entry, row[j])
	}
}

// Load sets the matrix from rows that hold at least its upper triangle.
func (m *Matrix[T]) Load(upper []Row[T]) {
	m.Clear()
	for i, row := range upper {
		for k, j := range row.Index {
			*m.At(i, int(j)) = row.Values[k]
		}
	}
}

// Upper returns the columns j ≥ i of row i that AddRow reads.
func (m *Matrix[T]) Upper(i int) []int32 { return m.upper[i] }

// Factor replaces the matrix by its factor. With floor nil it fails at a pivot of
// the wrong sign. Otherwise it skips, as dense.CholeskySkipping does, a row i
// whose pivot, times its sign, is at most floor[i].
func (m *Matrix[T]) Factor(floor []float64) bool {
	f := m.f
	var floors []float64
	m.updates = m.updates[:0]
	for k := range m.plan.nodes {
		s := &m.plan.nodes[k]
		square, border := m.blocks(s)
		if s.negative {
			for at := s.offset; at < s.offset+len(square.Data)+len(border.Data); at++ {
				m.data[at] = arith.Neg(f, m.data[at])
			}
		}
		if floor != nil {
			floors = floors[:0]
			for _, i := range m.plan.order[s.first:][:s.width] {
				floors = append(floors, floor[i])
			}
		}
		if f.Ended() || !f.Cholesky(square, floors) {
			return false
		}
		if border.Cols > 0 {
			m.eliminate(s, square, border)
		}
	}
	return !f.Ended()
}

// narrow is the width up to which vector operations beat packed ones.
const narrow = 3

// eliminate finishes a supernode's rows, and takes their product from later rows.
func (m *Matrix[T]) eliminate(s *supernode, square, border arith.Matrix[T]) {
	f, update := m.f, arith.Square(border.Cols, m.update)
	sign := f.FromFloat(-1)
	if s.negative {
		sign = f.FromFloat(1)
	}
	if s.width > narrow {
		f.SolveTransposed(square, border)
		f.Product(dense.Product{TransA: true, UpperOnly: true}, update, border, border)
	} else {
		for r := range s.width {
			row, scale := border.Row(r), f.Div(f.FromFloat(1), square.Row(r)[r])
			copy(m.vector, row)
			clear(row)
			f.Axpy(scale, m.vector[:len(row)], row)
			for later := r + 1; later < s.width; later++ {
				f.Axpy(arith.Neg(f, square.Row(r)[later]), row, border.Row(later))
			}
		}
		for c := 0; c < border.Cols && s.width > 1; c++ {
			clear(update.Row(c)[c:])
			for r := range s.width {
				f.Axpy(border.Row(r)[c], border.Row(r)[c:], update.Row(c)[c:])
			}
		}
	}
	if s.width == 1 {
		update = border
	}
	for from := 0; from < len(s.border); {
		from = m.spread(sign, update, s.width == 1, s.border, from)
	}
}

// spread adds sign times those rows of update, from the given one on, that belong
// to one supernode. It returns the next row. If single is set, update is one row u, which
// stands for uᵀu.
func (m *Matrix[T]) spread(sign T, update arith.Matrix[T], single bool, places []int32, from int) (to int) {
	target, relative := &m.plan.nodes[m.plan.owner[places[from]]], m.relative[:len(places)]
	for to = from; to < len(places) && int(places[to]) < target.first+target.width; to++ {
		relative[to] = places[to] - int32(target.first)
	}
	at, leap := 0, len(target.border) > 16*(len(places)-to)
	for c := to; c < len(places); c++ {
		if leap {
			at, _ = slices.BinarySearch(target.border, places[c])
		}
		for target.border[at] != places[c] {
			at++
		}
		relative[c] = int32(at)
	}
	if (to-from)*(len(places)-from) < 10000 {
		m.spreadRows(sign, update, single, target, from, to, to)
	} else {
		end := to
		parallel.Range(to-from, len(places)-from, func(lo, hi int) { m.spreadRows(sign, update, single, target, from+lo, from+hi, end) })
	}
	return to
}

// spreadRows does spread's rows from lo to hi. The columns from inner on are in the target's border.
func (m *Matrix[T]) spreadRows(sign T, update arith.Matrix[T], single bool, target *supernode, lo, hi, inner int) {
	square, border := m.blocks(target)
	relative := m.relative[:update.Cols]
	for r := lo; r < hi; r++ {
		weight, row := sign, update.Data
		if single {
			weight = m.f.Mul(sign, row[r])
		} else {
			row = update.Row(r)
		}
		m.add(weight, relative[r:inner], row[r:], square.Row(int(relative[r])))
		m.add(weight, relative[inner:], row[inner:], border.Row(int(relative[r])))
	}
}

// add is Scatter for ascending indices, which are often consecutive.
func (m *Matrix[T]) add(weight T, index []int32, values, y []T) {
	switch n := len(index); {
	case n >= 16 && int(index[n-1]-index[0]) == n-1:
		m.f.Axpy(weight, values[:n], y[index[0]:])
	case n > 0:
		m.f.Scatter(weight, index, values, y)
	}
}

// Solve overwrites x with the factored matrix's inverse times x.
func (m *Matrix[T]) Solve(x []T) {
	v := m.vector
	for k, i := range m.plan.order {
		v[k] = x[i]
	}
	m.Forward(v)
	m.middle(v)
	m.Backward(v)
	for k, i := range m.plan.order {
		x[i] = v[k]
	}
}

// Forward overwrites v, which is indexed by places, with R⁻ᵀv.
func (m *Matrix[T]) Forward(v []T) {
	for k := range m.plan.nodes {
		s := &m.plan.nodes[k]
		square, border := m.blocks(s)
		own := v[s.first:][:s.width]
		arith.SolveVectorTransposed(m.f, square, own)
		for r, x := range own {
			m.f.Scatter(arith.Neg(m.f, x), s.border, border.Row(r), v)
		}
	}
}

// Backward overwrites v, which is indexed by places, with R⁻¹v.
func (m *Matrix[T]) Backward(v []T) {
	for k := len(m.plan.nodes) - 1; k >= 0; k-- {
		s := &m.plan.nodes[k]
		square, border := m.blocks(s)
		own := v[s.first:][:s.width]
		for r, x := range own {
			own[r] = m.f.Sub(x, m.f.Gather(s.border, border.Row(r), v))
		}
		arith.SolveVector(m.f, square, own)
	}
}

// Places returns the place of each row in the order of elimination.
func (p *Plan) Places() []int32 { return p.place }

// Rows returns the factor's rows in the order of elimination, each with its
// diagonal entry first. Their indices are rows of the matrix, not places.
func (m *Matrix[T]) Rows() []Row[T] {
	rows := make([]Row[T], 0, len(m.plan.order))
	values := make([]T, 0, m.plan.Entries)
	for k := range m.plan.nodes {
		s := &m.plan.nodes[k]
		square, border := m.blocks(s)
		index := slices.Clone(m.plan.order[s.first:][:s.width])
		for _, place := range s.border {
			index = append(index, m.plan.order[place])
		}
		for r := range s.width {
			start := len(values)
			values = append(append(values, square.Row(r)[r:]...), border.Row(r)...)
			rows = append(rows, Row[T]{index[r:], values[start:]})
		}
	}
	return rows
}
