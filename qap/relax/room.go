package relax

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
)

// Processors order their sums differently, and so prove slightly different
// bounds from one witness. A certificate claims less than was proved, by a room
// that this file estimates, so that it replays on all of them. A wrong estimate
// can get a certificate rejected; it cannot make a claim false.

// roundingRoom is the room for sums of products of entries of A and B.
func roundingRoom(q *qap.Instance) float64 {
	var a, b, c float64
	n := q.Size()
	for k := range n * n {
		a, b = math.Hypot(a, q.A(k/n, k%n).Float64()), math.Hypot(b, q.B(k/n, k%n).Float64())
		c = max(c, math.Abs(q.C(k/n, k%n).Float64()))
	}
	return 0x1p-50 * float64(n*n) * (a*b + c)
}

// dualRoom is the room for a sum of n² entries of Q.
func (r *dnn) dualRoom(factor, multipliers dense.Matrix) float64 {
	squares := make([]float64, factor.Cols)
	for i := range factor.Rows {
		for j, x := range factor.Row(i)[i:] {
			squares[i+j] += x * x
		}
	}
	var gram, multiplier float64
	for row, square := range squares {
		gram = max(gram, square)
		for _, x := range multipliers.Row(row) {
			multiplier = max(multiplier, math.Abs(x))
		}
	}
	cost := largest(r.a)*largest(r.b) + largest(r.linear)
	return 0x1p-52 * float64(r.n*r.n) * (float64(len(r.pairs)+16)*gram + float64(8*r.n)*(cost+4*multiplier))
}

func largest(x []interval.Interval) (size float64) {
	for _, v := range x {
		size = max(size, v.Mag())
	}
	return size
}
