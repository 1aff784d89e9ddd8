package lowrank

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

const (
	// leastBudget is the number of products below which the search is not begun.
	leastBudget = 1500
	// optimalShift is the most that Z may lack to be definite at an optimum. If it
	// lacks more, the optimal X is too wide for V.
	optimalShift = 1e-8
)

// Suits reports whether Solve would try a valid problem.
func Suits(p *sdp.Problem) bool {
	m := newModel(p)
	return m != nil && m.budget(0) >= leastBudget
}

// Solve solves a valid problem as ipm.Solve does in binary64. It returns nil if p
// has another form, if that solver is likely to be as fast, or if it has not
// succeeded in about half the time that solver would take.
func Solve(ctx context.Context, p *sdp.Problem, progress func(ipm.Iterate)) *ipm.Result {
	m := newModel(p)
	if m == nil || m.budget(0) < leastBudget {
		return nil
	}
	s := newSearch(m)
	budget := m.budget(0)
	if s.preconditioned() {
		budget = m.budget(2 * s.plan.Entries)
	}
	r := &ipm.Result{Status: ipm.Converged}
	for ; s.slope() > finest; r.Iterations++ {
		if progress(s.describe(r.Iterations)); ctx.Err() != nil {
			r.Status = ipm.Interrupted
			break
		}
		if s.products+4*r.Iterations > budget {
			return nil
		}
		s.improve(ctx, min(budget/4, mostProducts))
	}
	shift := max(1e-13, s.slope())
	for ; !s.definite(shift); shift *= 4 {
		if !(shift < 1e6) || shift > optimalShift && r.Status == ipm.Converged {
			return nil
		}
	}
	r.Best, r.Point = s.describe(r.Iterations), s.point(shift, 1)
	r.Earlier = []func() sdp.Point{func() sdp.Point { return s.point(shift, 1000) }}
	return r
}

// budget returns how many products take half as long as an interior-point method,
// if each also uses so many entries of a factor. The weights are in nanoseconds.
func (m *model) budget(entries int) int {
	theirs := 0.0
	for _, part := range m.parts() {
		n := float64(len(part))
		theirs += n * n * (600 + n/4)
	}
	return int(theirs / float64(60*len(m.cost)+2*(m.nonzeros+entries)))
}

func (s *search) describe(number int) ipm.Iterate {
	value := s.at.value*s.unit + s.problem.Offset.Float64()
	return ipm.Iterate{Number: number, Standard: value, LMI: value, Error: s.slope()}
}

// point returns the iterate, moved into both cones by depth times what a proof of
// definiteness should need. Z + shift·I must be definite.
func (s *search) point(shift, depth float64) sdp.Point {
	p := s.problem
	point := sdp.Point{X: sdp.NewVector(p.Blocks), Y: make([]sdp.Number, len(p.Constraints))}
	size, members := 1.0, make([]float64, len(point.Y))
	for i, g := range s.group {
		size = max(size, s.slack[i].Values[0], 0.01*math.Abs(s.at.y[g]))
		members[g]++
	}
	shift += depth * 5e-14 * math.Sqrt(float64(len(s.cost))) * size
	for k, c := range p.Constraints {
		point.Y[k] = sdp.Float((s.at.y[k] - shift) * s.unit / c.RHS.Float64())
	}
	parts := s.parts()
	n := float64(len(slices.MaxFunc(parts, func(a, b []int) int { return len(a) - len(b) })))
	share := depth * 1.4e-15 * n * math.Sqrt(n)
	for _, rows := range parts {
		k, exact := slices.BinarySearch(s.first, rows[0])
		if !exact {
			k--
		}
		block, x, first := p.Blocks[k], point.X[k], s.first[k]
		s.outer(rows, func(i int, later []int, products []float64) {
			at := block.Index(i-first, i-first) - i
			for c, j := range later {
				x[at+j] = sdp.Float((1 - share) * products[c])
			}
			x[at+i] = sdp.Float((1-share)*products[0] + share*s.scale[i]*s.scale[i]/members[s.group[i]])
		})
	}
	return point
}

// outer calls f, perhaps concurrently, with each row of the upper triangle of DVVᵀD on the given rows.
func (s *search) outer(rows []int, f func(i int, later []int, products []float64)) {
	const band = 64
	n := len(rows)
	v := dense.New(n, kernel.Strip)
	for r, i := range rows {
		kernel.Axpy(s.scale[i], s.at.v[i][:], v.Row(r))
	}
	parallel.Range((n+band-1)/band, band*n, func(lo, hi int) {
		buffer := dense.New(min(n, band), n)
		for top := lo * band; top < hi*band; top += band {
			out := buffer.Slice(0, 0, min(band, n-top), n-top)
			dense.Product{TransB: true}.Do(out, v.Slice(top, 0, out.Rows, v.Cols), v.Slice(top, 0, out.Cols, v.Cols))
			for r := range out.Rows {
				f(rows[top+r], rows[top+r:], out.Row(r)[r:])
			}
		}
	})
}
