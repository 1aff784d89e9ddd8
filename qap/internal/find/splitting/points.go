package splitting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qap/internal/lap"
	"github.com/surebound/surebound/sdp"
)

// depth is the share of its norm by which a matrix of multipliers is definite.
const depth = 1e-9

// dual is what a bound is made from: the place of the tangents, and the multipliers of the diagonals and the cuts.
type dual struct {
	x      dense.Matrix
	prices [][]float64
	cuts   []dense.Matrix
}

func (s *Solver) dual() dual {
	d := dual{x: s.x.Clone()}
	for _, b := range s.parts {
		d.prices = append(d.prices, slices.Clone(b.prices))
	}
	for _, k := range s.cuts {
		d.cuts = append(d.cuts, s.multipliers(k))
	}
	return d
}

// slack returns S = F − diag(d) for part p, on the vectors orthogonal to e. F is what the cuts leave
// of the part's costs, and d differs from the prices by the constant that makes S just definite.
func (s *Solver) slack(p int, given dual) (slack dense.Matrix, d []float64) {
	b, prices, costs := s.parts[p], given.prices[p], dense.New(s.n, s.n)
	for c, k := range s.cuts {
		switch k.of {
		case nil:
			kernel.Axpy(-k.sign*b.sign, given.cuts[c].Data, costs.Data)
		case b:
			floats.Sub(costs.Data, given.cuts[c].Data)
		}
	}
	costs.Symmetrize()
	at := func(d []float64) dense.Matrix {
		m := costs.Clone()
		for i, v := range d {
			m.Set(i, i, -v)
		}
		kernel.Axpy(b.sign, s.flow.Data, m.Data)
		centre(m)
		return m
	}
	m, values := at(prices), make([]float64, s.n)
	size := norm(m) + s.penalty
	floats.AddConst(size/float64(s.n), m.Data) // which takes the eigenvalue of e out of the way
	dense.Eigenvalues(values, m)
	d = slices.Clone(prices)
	floats.AddConst(values[0]-depth*size, d)
	return at(d), d
}

// tangent returns Wᵀ and WᵀS, for W = XL. Since ⟨S, Y⟩ ≥ ⟨S, XLLᵀXᵀ⟩, which is
// convex in X, it is at least 2⟨SW, XL⟩ − ⟨SW, W⟩ at any other X.
func (b *part) tangent(x, slack dense.Matrix) (w, ws dense.Matrix) {
	w, ws = dense.New(b.factor.Rows, x.Rows), dense.New(b.factor.Rows, x.Rows)
	dense.Product{TransB: true}.Do(w, b.factor, x)
	dense.Mul(ws, w, slack)
	return w, ws
}

// estimate returns the bound from some multipliers and tangents: that of a linear assignment problem.
func (s *Solver) estimate(given dual) (bound float64) {
	cost := s.linear.Clone()
	for c, k := range s.cuts {
		k.pull(cost, -1, given.cuts[c])
	}
	for p, b := range s.parts {
		slack, d := s.slack(p, given)
		w, ws := b.tangent(given.x, slack)
		bound -= kernel.Dot(w.Data, ws.Data)
		floats.Scale(2, ws.Data)
		dense.Product{TransA: true, Add: true}.Do(cost, ws, b.factor)
		for i, price := range d {
			kernel.Axpy(price, b.own, cost.Row(i))
		}
	}
	if floats.HasNaN(cost.Data) {
		return math.NaN()
	}
	return bound + lap.New(s.n).Solve(cost.Data)
}

// Point returns the multipliers of the best bound and, if there are no cuts, the last iterate, as a point of the model's conic problem.
func (s *Solver) Point() sdp.Point {
	p, last := s.model.Problem, s.n-1
	z := sdp.NewVector(p.Blocks)
	for k, b := range s.parts {
		slack, _ := s.slack(k, s.best)
		w, ws := b.tangent(s.best.x, slack)
		r, shape, block := w.Rows, p.Blocks[1+k], z[1+k]
		corner := dense.New(r, r)
		dense.Product{TransB: true}.Do(corner, w, ws)
		margin := depth * (norm(corner) + norm(slack))
		// The model drops the last row of Y, which is minus the sum of the others.
		for c := range r {
			corner.Row(c)[c] += margin
			for e := c; e < r; e++ {
				block[shape.Index(c, e)] = sdp.Float(corner.At(c, e))
			}
			for j := range last {
				block[shape.Index(c, r+j)] = sdp.Float(ws.At(c, last) - ws.At(c, j))
			}
		}
		for i := range last {
			for j := i; j < last; j++ {
				block[shape.Index(r+i, r+j)] = sdp.Float(slack.At(i, j) - slack.At(i, last) - slack.At(j, last) + slack.At(last, last))
			}
		}
	}
	s.placeCuts(z, s.best.cuts)
	if s.priceAssignment(z); len(s.cuts) > 0 {
		return sdp.Point{X: z}
	}
	ys := make([]dense.Matrix, len(s.parts))
	for k, b := range s.parts {
		ys[k] = b.square(b.cone).Clone()
	}
	return sdp.Point{X: z, Y: s.variables(s.x, ys)}
}

// priceAssignment sets the multipliers of X ≥ 0: the reduced costs of what the blocks leave of the objective.
func (s *Solver) priceAssignment(z sdp.Vector) {
	p, n, last := s.model.Problem, s.n, s.n-1
	cost := dense.New(n, n)
	for v, c := range p.Constraints[:last*last] {
		left := -c.RHS.Float64()
		for _, e := range c.Entries {
			product := e.Value.Float64() * z[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)].Float64()
			if left += product; e.Row != e.Col {
				left += product
			}
		}
		cost.Set(v/last, v%last, left)
	}
	assignment := lap.New(n)
	assignment.Solve(cost.Data)
	for i := range n {
		row := cost.Row(i)
		floats.Sub(row, assignment.Price)
		least := floats.Min(row)
		for k, c := range row { // the leading part comes first, then the last column, then the last row
			at := i*last + k
			if i == last {
				at = last*n + k
			} else if k == last {
				at = last*last + i
			}
			z[0][at] = sdp.Float(c - least)
		}
	}
}

// Centre returns the mean of the lifts of all permutations, which is strictly feasible.
func (s *Solver) Centre() sdp.Point {
	x, ys := dense.New(s.n, s.n), make([]dense.Matrix, len(s.parts))
	floats.AddConst(1/float64(s.n), x.Data)
	for k := range ys {
		ys[k] = dense.New(s.n, s.n)
	}
	return sdp.Point{Y: s.variables(x, ys)}
}

// variables lists those of the model. It first gives each balanced Y the diagonal that x asks for, by a centred diagonal matrix.
func (s *Solver) variables(x dense.Matrix, ys []dense.Matrix) (list []sdp.Number) {
	n, last := float64(s.n), s.n-1
	for i := range last {
		for _, v := range x.Row(i)[:last] {
			list = append(list, sdp.Float(v))
		}
	}
	whole := dense.New(s.n, s.n)
	for k, b := range s.parts {
		missing, change := make([]float64, s.n), dense.New(s.n, s.n)
		for i := range missing {
			missing[i] = kernel.Dot(x.Row(i), b.own) - ys[k].At(i, i)
		}
		all := floats.Sum(missing)
		for i, v := range missing {
			change.Set(i, i, (v-all/(n*(n-1)))*n/(n-2))
		}
		centre(change)
		floats.Add(ys[k].Data, change.Data)
		kernel.Axpy(b.sign, ys[k].Data, whole.Data)
	}
	for _, y := range []dense.Matrix{whole, ys[0]}[:len(ys)] {
		for i := range last {
			for j := max(i+1, 2); j < last; j++ {
				list = append(list, sdp.Float(y.At(i, j)))
			}
		}
	}
	return list
}
