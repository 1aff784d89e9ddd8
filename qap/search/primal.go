package search

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/qap/relax"
)

// core is the smaller instance that is left when the restrictions only fix facilities.
type core struct {
	m    int
	rows []int // the model's row for each of its m² pairs
}

// core reports false if some pair of the free facilities and locations is
// forbidden, or if they are too few for the relaxation to differ from the problem.
func (m *model) core() (c core, ok bool) {
	choices := make([]int, m.n)
	for _, u := range m.pairs {
		choices[u.Facility]++
	}
	for row, u := range m.pairs {
		if choices[u.Facility] > 1 {
			c.rows = append(c.rows, row)
		}
	}
	c.m = m.n - (len(m.pairs) - len(c.rows))
	return c, c.m >= 3 && len(c.rows) == c.m*c.m
}

// lifted is an integer matrix that meets the relaxation's equations, for a core.
// With x = 1/m + m(m−2)·tilt/D on the diagonal, where D = m(m−1)·level is the
// denominator, the entry for pairs (i, k) and (j, l) that do not conflict is
//
//	level + (m−1)(tilt[i][k] + tilt[j][l]) + tilt[i][l] + tilt[j][k] + t[i, j][k, l] + t[j, i][l, k].
//
// The rows and columns of tilt sum to zero, and t is balanced in both its pairs
// of indices. Raising level mixes in the barycentre of all permutations.
type lifted struct {
	m       int
	level   float64
	tilt, t dense.Matrix
}

func (y *lifted) denominator() float64 { return float64(y.m*(y.m-1)) * y.level }

func (y *lifted) at(a, b int) float64 {
	m := y.m
	i, k, j, l := a/m, a%m, b/m, b%m
	switch {
	case a == b:
		return float64(m-1)*y.level + float64(m*(m-2))*y.tilt.At(i, k)
	case i == j || k == l:
		return 0
	}
	return y.level + float64(m-1)*(y.tilt.At(i, k)+y.tilt.At(j, l)) + y.tilt.At(i, l) + y.tilt.At(j, k) +
		y.t.At(i*m+j, k*m+l) + y.t.At(j*m+i, l*m+k)
}

// lift returns a lifted matrix near the solver's Y.
func (m *model) lift(c core) *lifted {
	size := c.m
	y := &lifted{m: size, level: math.Floor(0x1p47 / float64(size*(size-1))), t: dense.New(size*size, size*size)}
	row, diagonal := make([]float64, len(m.pairs)), dense.New(size, size)
	for a, from := range c.rows {
		m.PrimalRow(row, from)
		diagonal.Data[a] = row[from]
		for b, column := range c.rows {
			y.t.Set(a/size*size+b/size, a%size*size+b%size, row[column])
		}
	}
	y.tilt = centre(diagonal).rest
	roundScaled(y.tilt.Data, y.denominator()/float64(size*(size-2)))
	completeBorder(y.tilt)
	onBothSides(y.t, size, projectBalanced)
	roundScaled(y.t.Data, y.denominator()/2)
	onBothSides(y.t, size, completeBalanced)
	return y
}

func roundScaled(x []float64, factor float64) {
	for i, v := range x {
		x[i] = math.Round(v * factor)
	}
}

// mix raises the level until y is nonnegative and safely semidefinite. It
// reports false if that takes too much.
func (y *lifted) mix() bool {
	order, m := y.m*y.m, float64(y.m)
	matrix, least := dense.New(order, order), 0.0
	for a := range order {
		for b := a; b < order; b++ {
			matrix.Set(a, b, y.at(a, b))
			least = min(least, matrix.At(a, b))
		}
	}
	values := make([]float64, order)
	var solver dense.EigenSolver
	if !solver.Some(values, matrix, matrix, func([]float64) (int, int) { return 0, 0 }) {
		return false
	}
	// On the face, a level of 1 has no eigenvalue below m.
	margin := y.level * 0x1p-42 * m * m * m * m
	y.level += math.Ceil(max(-least, -1.001*values[0]/m) + margin)
	return y.denominator() <= 0x1p51
}

// primal returns a feasible point near the solver's Y, or nil.
func (m *model) primal() *relax.Primal {
	c, ok := m.core()
	if !ok {
		return nil
	}
	y := m.lift(c)
	if !y.mix() {
		return nil
	}
	order := len(m.pairs)
	inCore := make([]int, order) // from 1, or 0 for a fixed pair
	for a, row := range c.rows {
		inCore[row] = a + 1
	}
	w := &relax.Primal{Denominator: int64(y.denominator()), Numerators: make([]int64, 0, order*(order+1)/2)}
	for row, a := range inCore {
		for _, b := range inCore[row:] {
			entry := y.denominator()
			if free := max(a, b); a > 0 && b > 0 {
				entry = y.at(a-1, b-1)
			} else if free > 0 {
				entry = y.at(free-1, free-1)
			}
			w.Numerators = append(w.Numerators, int64(entry))
		}
	}
	return w
}
