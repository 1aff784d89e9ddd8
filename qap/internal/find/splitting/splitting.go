// Package splitting solves Lange's matrix splitting, with the cuts of his Table 7.6 or fewer, by the Douglas-Rachford method,
// whose steps take n³ operations where those of the interior-point method take n⁶. It is a finder.
//
// The method alternates between the cones and the linear equations. The step for the equations is a
// product with one matrix of order n, since X enters every block from one side only.
package splitting

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
)

const (
	// stride lengthens each step, and must be below 2.
	stride = 1.7
	// corner is the c of the blocks, and weight that of X ≥ 0 against them.
	corner, weight = 0.3, 1
	// balance is the ratio of the scaled multipliers to the point at which the penalty aims.
	balance = 1.5
	// look is the number of steps in a call of [Solver.Advance].
	look = 50
)

// Suits reports whether [New] takes the models with these settings.
func Suits(name qap.Relaxation, s qap.Settings) bool {
	return name == qap.MS && s.Cuts&^(qap.SumCuts|qap.SingleSumCuts|qap.Norm2Cuts|qap.PartNormCuts) == 0 && !s.Eigenbasis
}

// part is the block [cI √c(XL)ᵀ; √c·XL Y] of one part of B, with all n rows of Y.
type part struct {
	sign   float64      // that of this Y in the whole
	factor dense.Matrix // Lᵀ
	own    []float64    // the diagonal of Y is X·own
	// state is the method's iterate, cone its projection, and target the reflection of one in the other.
	state, cone, target dense.Matrix
	// data is the part of B, and entries holds Y off its diagonal.
	data, entries dense.Matrix
	// prices are the multipliers of the diagonal.
	prices []float64
}

// Solver is a run of the method.
type Solver struct {
	// Steps counts those so far. Bound is about the best bound of any, and Doubt how far off the model's value may be.
	Steps        int
	Bound, Doubt float64

	model *lange.Model
	n     int
	parts []*part
	cuts  []*cut
	// The objective is ⟨flow, Y⟩ + ⟨linear, X⟩.
	flow, linear dense.Matrix
	inverse      dense.Matrix // of the Hessian in a row of X, on the vectors orthogonal to e
	penalty      float64
	// x and entries, of the whole Y, meet the equations, and state is the iterate for X ≥ 0.
	x, entries, state dense.Matrix
	best              dual
	eigen             dense.EigenSolver
}

// New returns a solver for a model whose settings [Suits] accepts.
func New(m *lange.Model) *Solver {
	n, p := m.Instance.Size(), m.Parameters
	s := &Solver{Bound: math.Inf(-1), model: m, n: n, flow: dense.New(n, n), linear: dense.New(n, n), x: dense.New(n, n), entries: dense.New(n, n), state: dense.New(n, n)}
	data := lange.Orient(m.Instance, p.Swap)
	flow, _, _ := data.Symmetric()
	for i := range n {
		var sum float64
		for j, f := range flow[i] {
			s.flow.Set(i, j, f.Float64()*p.Scale)
			sum += f.Float64()
		}
		for k, shift := range p.Shift { // the remainder is left to [Solver.Point]
			if s.linear.Set(i, k, data.Linear[i][k].Float64()+2*sum*shift); !data.Allowed[i][k] {
				s.linear.Row(i)[k] += p.Penalty
			}
		}
	}
	centre(s.flow)
	whole := balanced(n, p.Matrices[0])
	if first := whole.Clone(); p.Sign != 0 {
		floats.Scale(float64(p.Sign), first.Data)
		s.addPart(float64(p.Sign), p.Factors[0], first)
	} else {
		plus := balanced(n, p.Matrices[1])
		floats.SubTo(first.Data, plus.Data, whole.Data)
		s.addPart(1, p.Factors[0], plus)
		s.addPart(-1, p.Factors[1], first)
	}
	s.addCuts(p.Cuts, whole)
	floats.AddConst(1/float64(n), s.state.Data)
	s.x.Copy(s.state)
	s.inverse = s.invertHessian()
	s.penalty = max(norm(s.flow), 1e-6*norm(s.linear), 1e-200) / math.Sqrt(float64(n))
	s.best = s.dual()
	return s
}

// balanced returns the balanced matrix whose leading part has the given upper triangle.
func balanced(n int, upper []float64) dense.Matrix {
	m, triangle := dense.New(n, n), sdp.Block{Cone: sdp.PSD, Size: n - 1}
	for i := range n - 1 {
		row := m.Row(i)
		for j := range n - 1 {
			row[j] = upper[triangle.Index(min(i, j), max(i, j))]
		}
		row[n-1] = -floats.Sum(row)
		floats.Sub(m.Row(n-1), row)
	}
	return m
}

func (s *Solver) addPart(sign float64, columns [][]float64, data dense.Matrix) {
	order := len(columns) + s.n
	b := &part{
		sign: sign, factor: dense.New(len(columns), s.n), data: data, entries: dense.New(s.n, s.n), prices: make([]float64, s.n),
		state: dense.New(order, order), cone: dense.New(order, order), target: dense.New(order, order),
	}
	for i := range s.n {
		b.own = append(b.own, data.At(i, i))
	}
	for c, column := range columns {
		copy(b.factor.Row(c), append(slices.Clip(column), -floats.Sum(column)))
	}
	s.parts = append(s.parts, b)
}

// border and square return the submatrices of a block that hold √c(XL)ᵀ and Y.
func (b *part) border(m dense.Matrix) dense.Matrix {
	return m.Slice(0, b.factor.Rows, b.factor.Rows, b.factor.Cols)
}

func (b *part) square(m dense.Matrix) dense.Matrix {
	return m.Slice(b.factor.Rows, b.factor.Rows, b.factor.Cols, b.factor.Cols)
}

func norm(m dense.Matrix) float64 { return math.Sqrt(kernel.Dot(m.Data, m.Data)) }

func centreRows(m dense.Matrix) {
	for i := range m.Rows {
		floats.AddConst(-floats.Sum(m.Row(i))/float64(m.Cols), m.Row(i))
	}
}

// centre makes the rows and the columns of m sum to zero.
func centre(m dense.Matrix) {
	centreRows(m)
	mean := make([]float64, m.Cols)
	for i := range m.Rows {
		kernel.Axpy(1/float64(m.Rows), m.Row(i), mean)
	}
	for i := range m.Rows {
		floats.Sub(m.Row(i), mean)
	}
}

func (s *Solver) invertHessian() dense.Matrix {
	k, inverse := dense.New(s.n, s.n), dense.New(s.n, s.n)
	for _, b := range s.parts {
		dense.Product{TransA: true, Add: true}.Do(k, b.factor, b.factor)
	}
	floats.Scale(2*corner, k.Data)
	for _, b := range s.parts {
		addSquare(k, 1, b.own)
	}
	s.addCurvature(k)
	centre(k)
	for i := range s.n {
		k.Row(i)[i] += weight
	}
	dense.Cholesky(k) // it is definite
	dense.Inverse(inverse, k, dense.New(s.n, s.n))
	return inverse
}

// Advance takes a few steps, or fewer if ctx ends. It reports false if they diverge.
func (s *Solver) Advance(ctx context.Context) bool {
	for k := 0; k < look && (k == 0 || ctx.Err() == nil); k++ {
		if s.Steps++; !s.step() {
			return false
		}
	}
	value := kernel.Dot(s.linear.Data, s.x.Data)
	for _, b := range s.parts {
		for i := range s.n {
			value += b.sign * kernel.Dot(s.flow.Row(i), b.square(b.cone).Row(i))
		}
	}
	now := s.dual()
	bound := s.estimate(now)
	if bound > s.Bound {
		s.Bound, s.best = bound, now
	}
	// The value is that of a point which misses the equations, and the multipliers put a price on that.
	var point, multiplier, miss float64
	for _, b := range s.parts {
		b.target.MirrorUpper()
		point, multiplier = math.Hypot(point, norm(b.cone)), math.Hypot(multiplier, floats.Distance(b.cone.Data, b.state.Data, 2))
		miss = math.Hypot(miss, floats.Distance(b.cone.Data, b.target.Data, 2))
	}
	for _, k := range s.cuts {
		s.evaluate(k.target, k)
		miss = math.Hypot(miss, math.Sqrt(k.weight)*floats.Distance(k.cone.Data, k.target.Data, 2))
	}
	s.Doubt = math.Abs(value-s.Bound) + s.penalty*multiplier*miss/10
	if ratio := multiplier / point / balance; s.Steps%(4*look) == 0 && (ratio > 1.5 || ratio < 1/1.5) {
		s.stiffen(min(max(math.Sqrt(ratio), 0.5), 2))
	}
	return !math.IsNaN(bound)
}

// stiffen multiplies the penalty, and keeps the point and its multipliers.
func (s *Solver) stiffen(factor float64) {
	s.penalty *= factor
	for at, z := range s.state.Data {
		s.state.Data[at] = max(z, 0) + min(z, 0)/factor
	}
	for _, b := range s.parts {
		for at, u := range b.cone.Data {
			b.state.Data[at] = u + (b.state.Data[at]-u)/factor
		}
	}
	for _, k := range s.cuts {
		for at, u := range k.cone.Data {
			k.state.Data[at] = u + (k.state.Data[at]-u)/factor
		}
	}
}

func (s *Solver) step() bool {
	n, root := s.n, math.Sqrt(corner)
	right := dense.New(n, n)
	for at, z := range s.state.Data {
		right.Data[at] = weight*math.Abs(z) - s.linear.Data[at]/s.penalty
	}
	for _, b := range s.parts {
		if !s.project(b) {
			return false
		}
		for at, u := range b.cone.Data {
			b.target.Data[at] = 2*u - b.state.Data[at]
		}
		border := b.border(b.target)
		for c := range border.Rows {
			floats.Scale(2*root, border.Row(c))
		}
		dense.Product{TransA: true, Add: true}.Do(right, border, b.factor)
		for i := range n {
			row := b.square(b.target).Row(i)
			kernel.Axpy(-b.sign/s.penalty, s.flow.Row(i), row)
			kernel.Axpy(row[i], b.own, right.Row(i))
		}
	}
	// The problem in X is quadratic, so one step of Newton's method from the barycentre solves it.
	work := dense.New(n, n)
	s.x.Zero()
	floats.AddConst(1/float64(n), s.x.Data)
	for _, k := range s.cuts {
		k.project()
	}
	s.fitEntries()
	for _, k := range s.cuts {
		s.evaluate(work, k)
		floats.Sub(work.Data, k.target.Data)
		k.pull(right, -k.weight, work)
	}
	centre(right)
	dense.Product{Add: true}.Do(s.x, right, s.inverse)
	s.fitEntries()
	for _, k := range s.cuts {
		s.evaluate(work, k)
		kernel.Axpy(stride, work.Data, k.state.Data)
		kernel.Axpy(-stride, k.cone.Data, k.state.Data)
	}
	for at, z := range s.state.Data {
		s.state.Data[at] += stride * (s.x.Data[at] - max(z, 0))
	}
	for _, b := range s.parts { // the target becomes the point that meets the equations
		border, y := b.border(b.target), b.square(b.target)
		dense.Product{TransB: true}.Do(border, b.factor, s.x)
		for c := range border.Rows {
			floats.Scale(root, border.Row(c))
			clear(b.target.Row(c)[:border.Rows])
			b.target.Set(c, c, corner)
		}
		for i := range n {
			own := kernel.Dot(s.x.Row(i), b.own)
			b.prices[i] = s.penalty * (own - y.At(i, i))
			copy(y.Row(i), b.entries.Row(i))
			y.Set(i, i, own)
		}
		kernel.Axpy(stride, b.target.Data, b.state.Data)
		kernel.Axpy(-stride, b.cone.Data, b.state.Data)
		b.state.MirrorUpper()
	}
	return true
}

// project sets the nearest semidefinite block whose Y is balanced.
func (s *Solver) project(b *part) bool {
	b.cone.Copy(b.state)
	centreRows(b.border(b.cone))
	centre(b.square(b.cone))
	values, below := make([]float64, b.cone.Rows), 0
	if !s.eigen.Some(values, b.target, b.cone, func(values []float64) (int, int) {
		below, _ = slices.BinarySearch(values, 0)
		return 0, below
	}) {
		return false
	}
	half := b.target.Slice(0, 0, below, b.cone.Rows)
	for i, v := range values[:below] {
		floats.Scale(math.Sqrt(-v), half.Row(i))
	}
	dense.Product{TransA: true, UpperOnly: true, Add: true}.Do(b.cone, half, half)
	b.cone.MirrorUpper()
	return true
}
