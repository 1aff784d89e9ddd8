package sparse

import (
	"unsafe"

	"github.com/surebound/surebound/internal/num/kernel"
)

// Strip is a few adjacent columns of a dense matrix, small enough to stay in the cache.
type Strip = [][kernel.Strip]float64

// Flat views a strip, which is not empty, as one vector.
func Flat(s Strip) []float64 { return unsafe.Slice(&s[0][0], len(s)*kernel.Strip) }

// Substitution solves for many right sides, a strip at a time, with the factor
// of a positive definite matrix. It is safe for concurrent use.
type Substitution struct {
	// Each step replaces the row that it names first by a combination of rows.
	forward, backward []Row[float64]
}

// NewSubstitution takes the rows of a factor, as Matrix.Rows returns them, and spoils them.
func NewSubstitution(factor []Row[float64]) *Substitution {
	n, total := len(factor), 0
	lengths, step, inverse := make([]int, n), make([]int, n), make([]float64, n)
	for k, row := range factor {
		step[row.Index[0]], inverse[row.Index[0]], total = k, 1/row.Values[0], total+len(row.Index)
		for _, j := range row.Index {
			lengths[j]++
		}
	}
	s := &Substitution{forward: make([]Row[float64], n), backward: factor}
	index, values := make([]int32, total), make([]float64, total)
	for k, row := range factor {
		i := row.Index[0]
		index[0], values[0] = i, inverse[i]
		s.forward[k] = Row[float64]{index[:1:lengths[i]], values[:1:lengths[i]]}
		index, values = index[lengths[i]:], values[lengths[i]:]
	}
	for _, row := range factor {
		i := row.Index[0]
		row.Values[0] = inverse[i]
		for k := 1; k < len(row.Index); k++ {
			column := &s.forward[step[row.Index[k]]]
			column.Index, column.Values = append(column.Index, i), append(column.Values, -row.Values[k]*inverse[row.Index[k]])
			row.Values[k] *= -inverse[i]
		}
	}
	return s
}

// Solve overwrites b with the inverse of the matrix times b.
func (s *Substitution) Solve(b Strip) {
	for _, row := range s.forward {
		kernel.Combine(&b[row.Index[0]], row.Index, row.Values, b)
	}
	for k := len(s.backward) - 1; k >= 0; k-- {
		row := s.backward[k]
		kernel.Combine(&b[row.Index[0]], row.Index, row.Values, b)
	}
}
