package search

import (
	"context"
	"hash/maphash"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/admm"
)

// subproblem is a [branch.Node]: the doubly nonnegative relaxation of a part.
type subproblem struct {
	*node.Node
	brancher  *brancher
	part      tree.Part
	variables []int
	free      []int // the binary variables
}

func (b *brancher) Node(ctx context.Context, part tree.Part) branch.Node {
	s, err := b.root.Standardize(ctx, part)
	switch {
	case err != nil:
		return nil
	case !s.AllBinary() || len(s.Problem.Statement().Integers) > 0:
		return b.newMixed(ctx, part, s)
	case len(s.Rows) == 1:
		b.finding(func() { _ = b.result.Certificate.AddPoint(s.Lower) }) // it is the only point, if there is one
		return nil
	}
	n, err := b.root.Lift(ctx, part, s)
	if err != nil {
		return nil
	}
	if len(n.Equations)+len(s.Pairs) == 0 {
		return unconstrained{b.newSubproblem(part, n)}
	}
	return b.newSubproblem(part, n)
}

// unconstrained is a [branch.Binary].
type unconstrained struct{ *subproblem }

func (s unconstrained) Cost() dense.Matrix { return s.costMatrix() }

func (s *subproblem) costMatrix() dense.Matrix {
	cost := dense.New(len(s.Rows), len(s.Rows))
	addEntries(cost, 1, s.Cost)
	cost.MirrorUpper()
	return cost
}

func (b *brancher) newSubproblem(part tree.Part, n *node.Node) *subproblem {
	s := &subproblem{Node: n, brancher: b, part: part, free: node.FreeBinaries(n.Standard)}
	for _, row := range n.Rows {
		s.variables = append(s.variables, rowName(row))
	}
	return s
}

// rowName returns the variable of a binary variable's row, and a negative number for any other.
func rowName(row lift.Row) int {
	if row.Binary && row.Role == lift.Variable {
		return row.Of
	}
	return -1 - int(row.Role) - 4*row.Of
}

func (s *subproblem) Variables() []int { return s.variables }
func (s *subproblem) Easy() bool       { return len(s.free) <= 2 && s.Standard.AllBinary() }
func (s *subproblem) Products() bool   { return s.brancher.root.Complements }

func (s *subproblem) Used(variable int) bool {
	return s.Standard.Fixed(variable) && !s.Standard.Lower[variable].IsZero()
}

func (s *subproblem) Sensitivity() float64 {
	cells := float64(1 + len(s.Groups) + len(s.Alone))
	return cells * cells / 3
}

func (s *subproblem) Multipliers(face [][]float64) [][]float64 { return face }

func (s *subproblem) Program(start *branch.Warm) (admm.Program, float64) {
	order, cost := len(s.Rows), s.costMatrix()
	constant := cost.At(0, 0)
	cost.Set(0, 0, 0)
	p := admm.Program{Order: order, Equations: []admm.Equation{{Terms: []admm.Term{{Coefficient: 1}}, Value: 1}}}
	p.Entry = func(a, b int) (float64, admm.Sign) {
		switch {
		case s.Conflict(a, b):
			return 0, admm.Zero
		case a == b || min(a, b) == 0 && s.Rows[a+b].Binary:
			return cost.At(a, b), admm.Free
		}
		return cost.At(a, b), admm.Nonnegative
	}
	for a, row := range s.Rows {
		if row.Binary {
			p.Equations = append(p.Equations, admm.Equation{Terms: []admm.Term{{Row: a, Column: a, Coefficient: 1}, {Column: a, Coefficient: -1}}})
		}
	}
	if len(s.Equations) > 0 {
		p.Face = mat.NewDense(len(s.Equations), order, nil)
	}
	for i, k := range s.Equations {
		for _, t := range k {
			p.Face.Set(i, t.Index, t.Value.Float64())
		}
	}
	if p.Scale, p.ScaleLimit = s.weights(), scaleLimit; s.brancher.root.Complements {
		p.Stiffness = stiffness
	}
	if p.Start = s.middle; start != nil {
		if rows := start.Rows(s.variables); rows != nil {
			p.Start, p.Metric = s.continued(start, rows), start.MetricFor(rows)
		}
	}
	return p, constant
}

// weights favours row 0, on which all depend, and the slacks, which vary far less than their reach.
func (s *subproblem) weights() []float64 {
	weights := slices.Repeat([]float64{1}, len(s.Rows))
	weights[0] = 1 / firstSize
	for _, k := range s.Equations {
		last, length := k[len(k)-1], 0.0
		for _, t := range k[:len(k)-1] {
			if t.Index > 0 {
				length = math.Hypot(length, t.Value.Float64())
			}
		}
		if weight := math.Abs(last.Value.Float64()) / length; s.Rows[last.Index].Role == lift.Slack && weight > 1e-6 && weight < 1e6 {
			weights[last.Index] = weight
		}
	}
	return weights
}

// middle starts Y at the middle of the box.
func (s *subproblem) middle(a, b int) (primal, dual float64) {
	primal = 1
	for _, row := range slices.Compact([]int{a, b}) {
		if row > 0 {
			primal /= 2
		}
	}
	return primal, 0
}

// continued folds the rows that have become 1 into row 0 of the dual matrix, as they are in the cost.
func (s *subproblem) continued(start *branch.Warm, rows []int) func(a, b int) (primal, dual float64) {
	ones := []int{rows[0]}
	for j, lower := range s.Standard.Lower {
		row := lift.Row{Role: lift.Variable, Of: j, Binary: true}
		if lower.IsZero() {
			row.Role = lift.Complement
		}
		if s.Standard.Fixed(j) {
			if at := slices.Index(start.Variables, rowName(row)); at >= 0 {
				ones = append(ones, at)
			}
		}
	}
	border := make([]float64, len(rows))
	for _, a := range ones {
		for i, b := range rows[1:] {
			_, z := start.At(a, b)
			border[i+1] += z
		}
		for _, b := range ones {
			_, z := start.At(a, b)
			border[0] += z
		}
	}
	return func(a, b int) (primal, dual float64) {
		if primal, dual = start.At(rows[a], rows[b]); min(a, b) == 0 {
			dual = border[a+b]
		}
		return primal, dual
	}
}

// Estimate follows [node.Prover.Bound].
func (s *subproblem) Estimate(solver *admm.Solver) float64 {
	order := len(s.Rows)
	least := func(coefficient []float64, a int) (sum float64) {
		for _, group := range s.Groups {
			best := math.Inf(1)
			for _, b := range group {
				best = min(best, coefficient[b])
			}
			if best < math.Inf(1) {
				sum += best
			}
		}
		for _, b := range s.Alone {
			if coefficient[b] < 0 || b == a && s.Rows[b].Binary {
				sum += coefficient[b] * s.Rows[b].Reach.Float64()
			}
		}
		return sum
	}
	row, shares := make([]float64, order), make([]float64, order)
	for a := 1; a < order; a++ {
		solver.ReducedRow(row, a)
		shares[a] = 2*row[0] + least(row, a)
	}
	solver.ReducedRow(row, 0)
	return row[0] + least(shares, 0)
}

// Improve starts the local search from row 0 of Y.
func (s *subproblem) Improve(ctx context.Context, solver *admm.Solver, steps int) {
	t := make([]float64, len(s.Rows))
	solver.PrimalRow(t, 0)
	floats.Mul(t, s.Scales)
	s.ImproveFrom(ctx, t, 0.004*float64(steps)*math.Pow(float64(len(s.Rows)), 3))
}

// ImproveFrom starts it from the rows of the node's standard form.
func (s *subproblem) ImproveFrom(ctx context.Context, t []float64, work float64) {
	b := s.brancher
	guess := make([]float64, len(b.standard.Rows))
	for a, row := range b.standard.Rows {
		if row.Role != lift.Variable {
			continue
		}
		for _, term := range s.Standard.Values[row.Of] {
			guess[a] += term.Value.Float64() * t[term.Index]
		}
		if value := b.standard.Values[row.Of]; len(value) > 1 {
			guess[a] -= value[0].Value.Float64()
		}
		if value := b.standard.Values[row.Of]; value[len(value)-1].Value.Sign() < 0 {
			guess[a] = -guess[a]
		}
	}
	b.finding(func() { b.local.improve(ctx, guess, work) })
}

func (s *subproblem) Choices() (choices []branch.Choice) {
	for _, j := range s.free {
		choices = append(choices, branch.Choice{tree.One(j), tree.One(j).Not()})
	}
	return choices
}

// Symmetries colours each two binary variables by what they have in common. That
// can miss a difference between constraints, so the prover sifts what is found.
func (s *subproblem) Symmetries(ctx context.Context) []byte {
	m, place := len(s.free), map[int]int{}
	for i, j := range s.free {
		place[s.Standard.RowOf(j)] = i
	}
	colours, seed := make([]uint64, m*m), maphash.MakeSeed()
	hash := func(x ...float64) uint64 { return maphash.Comparable(seed, [4]float64(append(x, 0, 0, 0))) }
	colour := func(a, b int, kind, value, context float64) {
		i, first := place[a]
		j, second := place[b]
		switch {
		case first && second:
			colours[i*m+j] += hash(kind, value, context)
		case first:
			colours[i*m+i] += hash(kind, value, context, float64(b+1))
		}
	}
	linear := make([]sdp.Number, len(s.Standard.Rows))
	for _, e := range s.Standard.Cost {
		if e.Row == 0 || e.Row == e.Col {
			linear[e.Col] = linear[e.Col].Add(lift.Coefficient(e))
		} else {
			colour(e.Row, e.Col, 1, e.Value.Float64(), 0)
			colour(e.Col, e.Row, 1, e.Value.Float64(), 0)
		}
	}
	for a, c := range linear {
		colour(a, a, 2, c.Float64(), 0)
	}
	for _, pair := range s.Standard.Pairs {
		colour(pair[0], pair[1], 3, 0, 0)
		colour(pair[1], pair[0], 3, 0, 0)
	}
	for _, k := range s.Standard.Equations {
		if ctx.Err() != nil {
			return nil
		}
		for _, u := range k {
			for _, v := range k {
				if s.Standard.Rows[v.Index].Role != lift.Slack {
					colour(u.Index, v.Index, 4, u.Value.Float64(), v.Value.Float64())
				}
			}
		}
	}
	var list []node.Symmetry
	for _, images := range branch.Automorphisms(ctx, m, colours) {
		g := make(node.Symmetry, m)
		for i, image := range images {
			g[i] = tree.One(s.free[image])
		}
		list = append(list, g)
	}
	if m > 0 && s.Standard.FlipSymmetric() {
		g := make(node.Symmetry, m)
		for i, j := range s.free {
			g[i] = tree.One(j).Not()
		}
		list = append(list, g)
	}
	refused := func(list ...node.Symmetry) bool {
		_, err := s.brancher.Prover().Symmetries(ctx, s.part, node.EncodeSymmetries(list))
		return err != nil
	}
	if len(s.Standard.Equations) > 0 {
		list = slices.DeleteFunc(list, func(g node.Symmetry) bool { return ctx.Err() != nil || refused(g) })
	}
	if len(list) == 0 {
		return nil
	}
	return node.EncodeSymmetries(list)
}
