package search

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/qap"
)

// rounded is an instance rounded to binary64, with the diagonals moved into the
// linear costs. Those are +Inf where an assignment is not allowed.
type rounded struct {
	n            int
	a, b, linear dense.Matrix
}

func newRounded(q *qap.Instance) *rounded {
	n := q.Size()
	f := &rounded{n, dense.New(n, n), dense.New(n, n), dense.New(n, n)}
	for i := range n {
		for k := range n {
			if i != k {
				f.a.Set(i, k, q.A(i, k).Float64())
				f.b.Set(i, k, q.B(i, k).Float64())
			}
			if f.linear.Set(i, k, math.Inf(1)); q.Allowed(i, k) {
				f.linear.Set(i, k, q.Linear(i, k).Float64())
			}
		}
	}
	return f
}

func (f *rounded) cost(p []int) (sum float64) {
	for i, k := range p {
		sum += f.linear.At(i, k)
		b := f.b.Row(k)
		for j, a := range f.a.Row(i) {
			sum += a * b[p[j]]
		}
	}
	return sum
}

// kronecker returns an entry of the symmetric part of A⊗B.
func kronecker(a, b dense.Matrix, u, v qap.Pair) float64 {
	return (a.At(u.Facility, v.Facility)*b.At(u.Location, v.Location) + a.At(v.Facility, u.Facility)*b.At(v.Location, u.Location)) / 2
}

// centred is a matrix split into the means of its rows, of its columns and of
// all its entries, and a rest in which those are zero.
type centred struct {
	rows, columns []float64
	mean          float64
	rest          dense.Matrix
}

func centre(m dense.Matrix) centred {
	n := m.Rows
	c := centred{rows: make([]float64, n), columns: make([]float64, n), rest: m.Clone()}
	for k, v := range c.rest.Data {
		c.rows[k/n] += v / float64(n)
		c.columns[k%n] += v / float64(n)
		c.mean += v / float64(n*n)
	}
	for k := range c.rest.Data {
		c.rest.Data[k] += c.mean - c.rows[k/n] - c.columns[k%n]
	}
	return c
}

// spikiness is large for a matrix whose weight is in few entries.
func (c centred) spikiness() float64 {
	var largest, squares, fourths float64
	for _, v := range c.rest.Data {
		largest = max(largest, math.Abs(v))
	}
	for _, v := range c.rest.Data {
		v /= largest
		squares, fourths = squares+v*v, fourths+v*v*v*v
	}
	return fourths / (squares * squares)
}
