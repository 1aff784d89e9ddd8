package relax

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
)

// dnn encloses the data of the doubly nonnegative relaxation, by rows.
type dnn struct {
	n            int
	pairs        []qap.Pair
	a, b, linear []interval.Interval
}

func newDNN(q *qap.Instance) (*dnn, error) {
	n := q.Size()
	if n > record.MaxDNNSize {
		return nil, fmt.Errorf("the doubly nonnegative relaxation is limited to size %d, but the instance has size %d", record.MaxDNNSize, n)
	}
	r := &dnn{n: n, pairs: q.Pairs()}
	for i := range n {
		for k := range n {
			r.a, r.b = append(r.a, q.A(i, k).Interval()), append(r.b, q.B(i, k).Interval())
			r.linear = append(r.linear, q.Linear(i, k).Interval())
		}
	}
	return r, nil
}

// cell returns the place of a pair in an n×n matrix.
func (r *dnn) cell(a qap.Pair) int { return a.Facility*r.n + a.Location }

func view(m *mat.Dense) dense.Matrix {
	raw := m.RawMatrix()
	return dense.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data}
}
