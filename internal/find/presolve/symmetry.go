package presolve

import (
	"context"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
)

// MayMerge reports whether the equations are so many that a search for symmetry is cheap beside a solve.
func MayMerge(p *sdp.Problem) bool {
	m := len(p.Constraints)
	return m >= 2*leastRows && !slices.ContainsFunc(p.Blocks, func(b sdp.Block) bool {
		return b.Cone.IsExponential() || b.Cone == sdp.PSD && 2*b.Size > m
	}) && slices.ContainsFunc(p.Blocks, func(b sdp.Block) bool { return b.Cone == sdp.PSD && b.Size > 1 })
}

// Merged returns a solver for p that takes equations which a symmetry exchanges as one, and
// leaves out those which it negates. It returns nil unless at least a third of them go.
func Merged(ctx context.Context, p *sdp.Problem) *Solver {
	s := findInvariant(ctx, p, 2*len(p.Constraints)/3)
	if s == nil || s.equations.count == 0 {
		return nil
	}
	solver := &Solver{}
	solver.merged = s.rewriting(func() uint { return solver.asked })
	solver.scaled = solver.merged.then(equilibrate(solver.merged.problem))
	return solver
}

// single reports whether a block's coordinates are independent, so that a class of them is one variable.
func single(b sdp.Block) bool { return b.Cone == sdp.Free || b.Cone == sdp.Nonnegative }

// rewriting returns the problem with one equation for each class: the signed sum of its members.
// Its X is averaged over the classes, at the precision that bits then returns, to meet them all.
func (s *invariant) rewriting(bits func() uint) rewriting {
	p := s.problem
	q := &sdp.Problem{Offset: p.Offset, Constraints: make([]sdp.Constraint, s.equations.count)}
	blocks, variables := s.layOut(q)
	move := func(to, entries []sdp.Entry, sign int64) []sdp.Entry {
		for _, e := range entries {
			number, own := s.coordinates.class(s.place(e))
			switch {
			case number == 0:
				continue
			case single(p.Blocks[e.Block]):
				at := variables[number]
				e.Block, e.Row, e.Col = at.Block, at.Row, at.Row
			default:
				e.Block, own = blocks[e.Block], 1
			}
			e.Value = signed(e.Value, own*sign)
			to = append(to, e)
		}
		return to
	}
	q.Objective = sdp.Canonical(move(nil, p.Objective, 1))
	for i, c := range p.Constraints {
		if number, sign := s.equations.class(i); number > 0 {
			sum := &q.Constraints[number-1]
			sum.Entries, sum.RHS = move(sum.Entries, c.Entries, sign), sum.RHS.Add(signed(c.RHS, sign))
		}
	}
	for i, c := range q.Constraints {
		q.Constraints[i].Entries = sdp.Canonical(c.Entries)
	}
	lift := func(point sdp.Point) sdp.Point {
		var means []sdp.Number
		if bits() <= arith.DoubleDouble {
			means = average(arith.DoubleDoubles(), s, blocks, point.X)
		} else {
			means = average(arith.Bigs(bits()), s, blocks, point.X)
		}
		for number, at := range variables {
			means[number] = point.X[at.Block][at.Row]
		}
		out := sdp.Point{X: sdp.NewVector(p.Blocks), Y: make([]sdp.Number, len(p.Constraints))}
		for k, x := range out.X {
			s.coordinates.spread(x, s.first[k], means[1:])
		}
		s.equations.spread(out.Y, 0, point.Y)
		return out
	}
	note := fmt.Sprintf("symmetry merges %d equations into %d", len(p.Constraints), len(q.Constraints))
	return rewriting{problem: q, lift: lift, notes: []string{note}}
}

// layOut gives q its blocks. It returns the new number of each that stays whole, and the variable for each other class.
func (s *invariant) layOut(q *sdp.Problem) (blocks []int, variables map[int32]sdp.Entry) {
	blocks, variables = make([]int, len(s.problem.Blocks)), map[int32]sdp.Entry{}
	for k, b := range s.problem.Blocks {
		if blocks[k] = len(q.Blocks); single(b) {
			length := b.Size
			b.Size = 0
			for i := range length {
				number, _ := s.coordinates.class(s.first[k] + i)
				if _, known := variables[number]; number > 0 && !known {
					variables[number] = sdp.Entry{Block: len(q.Blocks), Row: b.Size}
					b.Size++
				}
			}
		}
		if b.Size > 0 {
			q.Blocks = append(q.Blocks, b)
		}
	}
	return blocks, variables
}

func signed(x sdp.Number, sign int64) sdp.Number {
	if sign < 0 {
		return x.Neg()
	}
	return x
}

// spread sets v, which holds the elements from first on, from a value for each class.
func (c *classes) spread(v []sdp.Number, first int, values []sdp.Number) {
	for k := range v {
		if number, sign := c.class(first + k); number > 0 {
			v[k] = signed(values[number-1], sign)
		}
	}
}

// average returns the mean of x in each class of the blocks that stay whole. That keeps a point in its cone.
func average[T any](f arith.Field[T], s *invariant, blocks []int, x sdp.Vector) []sdp.Number {
	sums, counts := make([]T, s.coordinates.count+1), make([]float64, s.coordinates.count+1)
	for k, b := range s.problem.Blocks {
		for i := 0; i < b.Len() && !single(b); i++ {
			number, sign := s.coordinates.class(s.first[k] + i)
			sums[number] = f.Add(sums[number], f.FromNumber(signed(x[blocks[k]][i], sign)))
			counts[number]++
		}
	}
	means := make([]sdp.Number, len(sums))
	for number, count := range counts {
		if count > 0 {
			means[number] = f.Number(f.Div(sums[number], f.FromFloat(count)))
		}
	}
	return means
}
