package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap/internal/lap"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/sdp/admm"
)

// easySize is the number of free facilities up to which branching is cheaper than the solver.
const easySize = 5

// subproblem is a [branch.Node]: the smaller assignment problem of the free facilities.
type subproblem struct {
	*node.Node
	brancher  *brancher
	model     *model
	constant  float64
	variables []int
	// suggested is the assignment behind the last estimate.
	suggested []int
}

func (s *subproblem) build() {
	m, whole := s.Size(), s.brancher.tabu.rounded
	f := &rounded{m, dense.New(m, m), dense.New(m, m), dense.View(m, m, slices.Repeat([]float64{math.Inf(1)}, m*m))}
	for x := range m {
		for y := range m {
			f.a.Set(x, y, whole.a.At(s.Facilities[x], s.Facilities[y]))
			f.b.Set(x, y, whole.b.At(s.Locations[x], s.Locations[y]))
		}
	}
	constant, linear := s.Costs(s.brancher.q)
	for row, u := range s.Pairs {
		f.linear.Set(u.Facility, u.Location, linear[row].Float64())
		s.variables = append(s.variables, s.Variable(u))
	}
	s.model, s.constant = &model{rounded: f, pairs: s.Pairs}, constant.Float64()
}

// complete returns the permutation with the given assignment of the free facilities.
func (s *subproblem) complete(free []int) []int {
	p := make([]int, s.brancher.q.Size())
	for _, u := range s.Placed {
		p[u.Facility] = u.Location
	}
	for i, k := range free {
		p[s.Facilities[i]] = s.Locations[k]
	}
	return p
}

func (s *subproblem) Variables() []int       { return s.variables }
func (s *subproblem) Used(variable int) bool { return s.Row(variable) == node.Always }
func (s *subproblem) Products() bool         { return true }
func (s *subproblem) Easy() bool             { return s.Size() <= easySize }
func (s *subproblem) Sensitivity() float64   { return float64(s.Size() * s.Size()) }

func (s *subproblem) Program(start *branch.Warm) (admm.Program, float64) {
	p := s.model.program(nil)
	if start != nil {
		if rows := start.Rows(s.variables); rows != nil {
			p.Start, p.Metric = s.continued(start, rows), start.MetricFor(rows)
		}
	}
	return p, s.constant
}

// continued folds the rows of the pairs that have been placed since into the
// dual matrix, in the way that they are folded into the cost. On the face, what
// it adds at conflicting pairs makes that a congruence, so the matrix stays semidefinite.
// The primal matrix moves half way to what those rows say of the others.
func (s *subproblem) continued(start *branch.Warm, rows []int) func(a, b int) (primal, dual float64) {
	var placed []int
	for row, v := range start.Variables {
		if v >= 0 && v < s.brancher.q.Size()*s.brancher.q.Size() && s.Used(v) {
			placed = append(placed, row)
		}
	}
	linear, constant := make([]float64, len(rows)), 0.0
	ratio := slices.Repeat([]float64{1}, len(rows))
	for _, a := range placed {
		ya, _ := start.At(a, a)
		for i, b := range rows {
			yab, z := start.At(a, b)
			yb, _ := start.At(b, b)
			linear[i] += z
			const doubt = 0.01 // about the condition, where it has little weight
			ratio[i] *= math.Sqrt(max(yab+doubt*yb+1e-9, 0) / max((ya+doubt)*yb+1e-9, 1e-9))
		}
		for _, b := range placed {
			_, z := start.At(a, b)
			constant += z / float64(s.Size()*s.Size())
		}
	}
	return func(a, b int) (primal, dual float64) {
		primal, dual = start.At(rows[a], rows[b])
		if a == b {
			return primal * ratio[a], dual + constant + 2*linear[a]
		}
		if s.Pairs[a].Conflicts(s.Pairs[b]) {
			dual += (linear[a] + linear[b]) / 2
		}
		return primal * ratio[a] * ratio[b], dual + constant
	}
}

func (s *subproblem) Estimate(solver *admm.Solver) float64 {
	m, values := s.Size(), make([]float64, len(s.Pairs))
	parallel.Range(len(s.Pairs), 10*len(s.Pairs), func(lo, hi int) {
		rows, reduced, terms := lap.New(m), make([]float64, len(s.Pairs)), slices.Repeat([]float64{math.Inf(1)}, m*m)
		for row := lo; row < hi; row++ {
			solver.ReducedRow(reduced, row)
			for column, v := range s.Pairs {
				terms[v.Facility*m+v.Location] = reduced[column]
			}
			values[row] = rows.Solve(terms)
		}
	})
	outer := lap.New(m)
	bound := outer.Solve(s.model.square(func(row int) float64 { return values[row] }))
	if !(bound < math.Inf(1)) {
		return math.Inf(-1)
	}
	s.suggested = outer.Column
	return bound
}

func (s *subproblem) Improve(ctx context.Context, solver *admm.Solver, steps int) {
	n := s.brancher.q.Size()
	work := tabuShare * float64(steps) * footprint{1, 1, 1, 1}.stepWork(len(s.Pairs))
	s.model.Solver = solver
	for _, free := range [][]int{s.suggested, s.model.roundRow(0, 0.5)} {
		if free != nil {
			s.brancher.offer(ctx, s.complete(free), max(n, int(work/2/tabuWork(n))))
		}
	}
}

// Multipliers also takes off each row what cancels, which leaves smaller numbers.
func (s *subproblem) Multipliers(face [][]float64) [][]float64 {
	m := s.Size()
	for _, u := range face {
		floats.AddConst(-floats.Sum(u[:m])/float64(m), u[:m])
		floats.AddConst(-floats.Sum(u[m:])/float64(m), u[m:])
	}
	return face
}

func (s *subproblem) Symmetries(ctx context.Context) []byte {
	m, f := s.Size(), s.model.rounded
	colours := make([]uint64, 4*m*m)
	for x := range m {
		for y := range m {
			linear := math.Float64bits(f.linear.At(x, y) + 0)
			colours[x*2*m+y], colours[(m+x)*2*m+m+y] = math.Float64bits(f.a.At(x, y)), math.Float64bits(f.b.At(x, y))
			colours[x*2*m+m+y], colours[(m+y)*2*m+x] = linear, linear
		}
		colours[x*2*m+x] = 1 // tells facilities from locations
	}
	var list []node.Symmetry
	for _, images := range branch.Automorphisms(ctx, 2*m, colours) {
		for k := range m {
			images[m+k] -= m
		}
		list = append(list, node.Symmetry{Facilities: images[:m], Locations: images[m:]})
	}
	if list == nil {
		return nil
	}
	return node.EncodeSymmetries(list)
}

// Choices are where a facility goes, and what goes to a location.
func (s *subproblem) Choices() []branch.Choice {
	choices := make([]branch.Choice, 2*s.Size())
	for row, u := range s.Pairs {
		for _, line := range []int{u.Facility, s.Size() + u.Location} {
			choices[line] = append(choices[line], tree.One(s.variables[row]))
		}
	}
	return choices
}
