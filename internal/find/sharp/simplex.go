package sharp

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

// Linear reports whether every coordinate of p is free or nonnegative.
func Linear(p *sdp.Problem) bool {
	return !slices.ContainsFunc(p.Blocks, func(b sdp.Block) bool { return b.Cone > sdp.Nonnegative && b.Size > 1 })
}

// simplex is a basis of the linear program min cᵀx with Ax = b, in rational arithmetic.
type simplex struct {
	problem *sdp.Problem
	columns [][]modular.Entry
	b, c    []*big.Rat
	free    []bool
	// basis spans the columns. A free one never leaves it.
	basis []int
	// stalled says that the last pivot left the value as it was. The next then follows
	// Bland's rule, so that no basis recurs.
	stalled bool
	pivots  int
}

// Vertex offers an optimal vertex of each side of a linear program, or else a ray, and
// returns the number of pivots that it took. It starts from the basis that a solve
// suggests, if there is one. It needs no gap between small and large coordinates.
func (r Rounder) Vertex(ctx context.Context, p *sdp.Problem, solved *ipm.Result, bits uint) (pivots int) {
	s := newSimplex(p)
	order := s.order(NewEstimate(p, sdp.Standard, solved, bits), NewEstimate(p, sdp.LMI, solved, bits))
	var err error
	if s.basis, err = modular.NewSystem(len(s.b), s.columns, order).Independent(ctx); err != nil {
		return 0
	}
	found := s.dual(ctx)
	if found == nil {
		found = s.primal(ctx)
	}
	for _, w := range found {
		r.Accept(ctx, w)
	}
	return s.pivots
}

func zeros(n int) []*big.Rat { return slices.Repeat([]*big.Rat{new(big.Rat)}, n) }

func newSimplex(p *sdp.Problem) *simplex {
	s, first := &simplex{problem: p}, make([]int, len(p.Blocks))
	for k, b := range p.Blocks {
		first[k], s.free = len(s.free), append(s.free, slices.Repeat([]bool{b.Cone == sdp.Free}, b.Size)...)
	}
	s.columns, s.c = make([][]modular.Entry, len(s.free)), zeros(len(s.free))
	for _, e := range p.Objective {
		s.c[first[e.Block]+e.Row] = e.Value.Rat()
	}
	for i, c := range p.Constraints {
		s.b = append(s.b, c.RHS.Rat())
		for _, e := range c.Entries {
			j := first[e.Block] + e.Row
			s.columns[j] = append(s.columns[j], modular.Entry{Row: i, Value: e.Value.Rat()})
		}
	}
	return s
}

func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// order lists the free columns, and then the others by falling xⱼ/zⱼ.
func (s *simplex) order(x, z *Estimate) []int {
	merit, order := make([]float64, len(s.c)), upTo(len(s.c))
	if x != nil && z != nil {
		slacks, noise := slices.Concat(z.inside...), -2*float64(x.bits)
		for j, v := range slices.Concat(x.inside...) {
			merit[j] = max(log2(v), noise) - max(log2(slacks[j]), noise)
		}
	}
	for j, free := range s.free {
		if free {
			merit[j] = math.Inf(1)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(merit[j], merit[i]) })
	return order
}

// solve returns x with Ax = right that is zero outside the basis, or nil.
func (s *simplex) solve(ctx context.Context, right []*big.Rat) []*big.Rat {
	return solution(ctx, s.columns, s.basis, right)
}

func solution(ctx context.Context, columns [][]modular.Entry, order []int, right []*big.Rat) []*big.Rat {
	nonzeros, err := modular.NewSystem(len(right), columns, order).Solve(ctx, right)
	if err != nil {
		return nil
	}
	x := zeros(len(columns))
	for j, value := range nonzeros {
		x[j] = value
	}
	return x
}

// price returns y, and z = cost − Aᵀy that is zero in the basis. They are nil after a failure.
func (s *simplex) price(ctx context.Context, cost []*big.Rat) (y, z []*big.Rat) {
	rows, right := make([][]modular.Entry, len(s.b)), make([]*big.Rat, len(s.basis))
	for k, j := range s.basis {
		right[k] = cost[j]
		for _, e := range s.columns[j] {
			rows[e.Row] = append(rows[e.Row], modular.Entry{Row: k, Value: e.Value})
		}
	}
	if y = solution(ctx, rows, upTo(len(rows)), right); y == nil {
		return nil, nil
	}
	field := algebraic.Rationals()
	for j, column := range s.columns {
		var sum algebraic.Sum
		sum.Add(exactpoint.One, cost[j:j+1])
		for _, e := range column {
			sum.Add(algebraic.Element{new(big.Rat).Neg(e.Value)}, y[e.Row:e.Row+1])
		}
		if z = append(z, field.Total(&sum).At(0)); ctx.Err() != nil {
			return nil, nil
		}
	}
	return y, z
}

// violated returns a coordinate of v that is negative and should not be, or −1.
func (s *simplex) violated(v []*big.Rat) int {
	worst := -1
	for j, x := range v {
		if x.Sign() < 0 && !s.free[j] && (worst < 0 || !s.stalled && x.Cmp(v[worst]) < 0) {
			worst = j
		}
	}
	return worst
}

// blocking returns the first coordinate that v + t·step takes below zero as t grows, or −1.
func (s *simplex) blocking(v, step []*big.Rat) int {
	first, most := -1, new(big.Rat)
	for j, d := range step {
		if d.Sign() < 0 && !s.free[j] {
			if ratio := new(big.Rat).Quo(v[j], d); first < 0 || ratio.Cmp(most) > 0 {
				first, most = j, ratio
			}
		}
	}
	s.stalled = most.Sign() == 0
	return first
}

func (s *simplex) exchange(leaving, entering int) {
	s.basis[slices.Index(s.basis, leaving)] = entering
	s.pivots++
}

// dual makes the basis feasible, by the dual method for a cost that it is optimal for.
// It returns a ray of the lmi side if there is no feasible point.
func (s *simplex) dual(ctx context.Context) []witness.Witness {
	_, cost := s.price(ctx, s.c)
	for j, z := range cost {
		cost[j] = new(big.Rat).Abs(z)
	}
	for cost != nil {
		leaving := s.violated(s.solve(ctx, s.b))
		if leaving < 0 {
			break
		}
		unit := zeros(len(s.c))
		unit[leaving] = big.NewRat(-1, 1)
		ray, step := s.price(ctx, unit) // outside the basis, step is the slack of the ray
		_, z := s.price(ctx, cost)
		if step == nil || z == nil {
			break
		}
		entering := s.blocking(z, step)
		if entering < 0 {
			return []witness.Witness{s.witness(witness.Ray, sdp.LMI, ray)}
		}
		s.exchange(leaving, entering)
	}
	return nil
}

// primal makes a feasible basis optimal, and returns its points. It returns a ray of the
// standard side if the value falls without limit.
func (s *simplex) primal(ctx context.Context) []witness.Witness {
	for {
		x := s.solve(ctx, s.b)
		y, z := s.price(ctx, s.c)
		if x == nil || z == nil || s.violated(x) >= 0 {
			return nil
		}
		entering := s.violated(z)
		if entering < 0 {
			return []witness.Witness{s.witness(witness.Exact, sdp.Standard, x), s.witness(witness.Exact, sdp.LMI, y)}
		}
		column := zeros(len(s.b))
		for _, e := range s.columns[entering] {
			column[e.Row] = new(big.Rat).Neg(e.Value)
		}
		step := s.solve(ctx, column)
		if step == nil {
			return nil
		}
		step[entering] = big.NewRat(1, 1)
		leaving := s.blocking(x, step)
		if leaving < 0 {
			return []witness.Witness{s.witness(witness.Exact, sdp.Standard, x), s.witness(witness.Ray, sdp.Standard, step)}
		}
		s.exchange(leaving, entering)
	}
}

// witness returns x, or y, as an exact point or as a ray that needs no correction.
func (s *simplex) witness(kind witness.Kind, side sdp.Side, v []*big.Rat) witness.Witness {
	point, elements := &exactpoint.Point{Side: side, Field: algebraic.Rationals()}, make([]algebraic.Element, len(v))
	for j := range v {
		elements[j] = v[j : j+1]
	}
	if side == sdp.LMI {
		point.Y = elements
	} else {
		for _, b := range s.problem.Blocks {
			point.X, elements = append(point.X, elements[:b.Size]), elements[b.Size:]
		}
	}
	point.Value = point.Field.Total(point.Objective(s.problem))
	w := asWitness(point, s.problem.Blocks, arith.DoubleDouble)
	if w.Kind = kind; kind != witness.Exact {
		w.Sharp = nil
	}
	return w
}
