package ipm

import (
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
)

// columns holds the columns of A for the vector coordinates, to add A·D·Aᵀ to
// the Schur complement for a diagonal D.
type columns[T any] struct {
	f      arith.Field[T]
	sparse []sparseVector[T]
	// uses lists, for each row, where it occurs in the short columns.
	uses [][]use
	cost int // of one row
	// The long columns are also the rows of a dense matrix, if the Schur complement is dense.
	long          []int
	dense, scaled arith.Matrix[T]
	scratch       []T // zero between uses
}

type use struct{ column, position int32 }

// newColumns chooses the long columns for a dense Schur complement, and is given them for a sparse one.
func newColumns[T any](d *data[T], denseSchur bool, long []int) *columns[T] {
	m := len(d.rows)
	c := &columns[T]{f: d.f, sparse: make([]sparseVector[T], d.vectors), uses: make([][]use, m), scratch: make([]T, m)}
	for i, row := range d.rows {
		for k, index := range row.index {
			if int(index) < d.vectors {
				c.sparse[index].push(i, row.values[k])
			}
		}
	}
	for k, column := range c.sparse {
		if _, given := slices.BinarySearch(long, k); given || denseSchur && m >= 32 && 6*len(column.index) > m {
			c.long = append(c.long, k)
			continue
		}
		c.cost += len(column.index) * len(column.index) / 2
		for position, i := range column.index {
			c.uses[i] = append(c.uses[i], use{int32(k), int32(position)})
		}
	}
	if c.cost /= max(1, m); !denseSchur {
		return c
	}
	c.dense, c.scaled = arith.NewMatrix[T](len(c.long), m), arith.NewMatrix[T](len(c.long), m)
	for r, k := range c.long {
		d.f.Scatter(d.f.FromFloat(1), c.sparse[k].index, c.sparse[k].values, c.dense.Row(r))
	}
	return c
}

// addSchur adds A·diag(diagonal)·Aᵀ to the upper triangle of m.
func (c *columns[T]) addSchur(m *complement[T], diagonal []T) {
	f := c.f
	parallel.Range(m.order, c.cost, func(lo, hi int) {
		for i := lo; i < hi && !f.Ended(); i++ {
			row := m.open(i)
			for _, u := range c.uses[i] {
				index, values := c.sparse[u.column].index[u.position:], c.sparse[u.column].values[u.position:]
				f.Scatter(f.Mul(diagonal[u.column], values[0]), index, values, row)
			}
			m.close(i, row, nil)
		}
	})
	if len(c.long) == 0 || m.sparse != nil {
		for _, k := range c.long {
			m.lowRank = append(m.lowRank, rankOne[T]{diagonal[k], c.sparse[k]})
		}
		return
	}
	clear(c.scaled.Data)
	for r, k := range c.long {
		f.Axpy(diagonal[k], c.dense.Row(r), c.scaled.Row(r))
	}
	f.Product(dense.Product{TransA: true, Add: true, UpperOnly: true}, m.dense, c.dense, c.scaled)
}
