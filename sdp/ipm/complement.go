package ipm

import (
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/sparse"
)

// complement is the upper triangle of the Schur complement while terms are added
// to it. It is dense unless sparse is set. Different rows may be open at once.
type complement[T any] struct {
	dense  arith.Matrix[T]
	sparse *sparse.Matrix[T]
	order  int
	spare  chan []T // rows of zeros
	// lowRank holds the terms that would fill a sparse factor.
	lowRank []rankOne[T]
}

// rankOne is the matrix weight·uuᵀ.
type rankOne[T any] struct {
	weight T
	u      sparseVector[T]
}

func (m *complement[T]) clear() {
	if m.lowRank = m.lowRank[:0]; m.sparse != nil {
		m.sparse.Clear()
		return
	}
	parallel.Range(m.order, m.order/16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			clear(m.dense.Row(i)[i:])
		}
	})
}

// lowRankDiagonal returns the diagonal of the terms of low rank, or nil if there are none.
func (m *complement[T]) lowRankDiagonal(f arith.Field[T]) (diagonal []float64) {
	if len(m.lowRank) > 0 {
		diagonal = make([]float64, m.order)
	}
	for _, term := range m.lowRank {
		weight := max(0, f.Float(term.weight))
		for k, i := range term.u.index {
			v := f.Float(term.u.values[k])
			diagonal[i] += weight * v * v
		}
	}
	return diagonal
}

// update adds the terms of low rank to the factor, the negative ones last, and
// reports whether it stays definite.
func (m *complement[T]) update(f arith.Field[T]) bool {
	for _, negative := range [...]bool{false, true} {
		for _, term := range m.lowRank {
			if f.Float(term.weight) < 0 != negative {
				continue
			}
			u := make([]T, m.order)
			f.Scatter(f.FromFloat(1), term.u.index, term.u.values, u)
			if f.Ended() || !m.sparse.Update(term.weight, u) {
				return false
			}
		}
	}
	return true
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
