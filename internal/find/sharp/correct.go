package sharp

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/exactpoint"
)

// corrector makes a point satisfy a system exactly, by changing few of its unknowns.
//
// Over a field of degree d each unknown and each equation stands for d rational ones,
// one for each power of the generator.
type corrector struct {
	*system
	rational *modular.System
}

func newCorrector(ctx context.Context, s *system) (*corrector, error) {
	order, err := s.pivotOrder(ctx)
	if err != nil {
		return nil, err
	}
	d := s.field.Degree()
	columns, alpha := make([][]modular.Entry, d*len(s.unknowns)), algebraic.Element{new(big.Rat), big.NewRat(1, 1)}
	for i, e := range s.equations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, t := range e.terms {
			for power := range d {
				if power > 0 {
					t.value = s.field.Mul(t.value, alpha)
				}
				for k, c := range t.value {
					if j := d*t.index + power; c.Sign() != 0 {
						columns[j] = append(columns[j], modular.Entry{Row: d*i + k, Value: c})
					}
				}
			}
		}
	}
	var expanded []int
	for _, j := range order {
		for power := range d {
			expanded = append(expanded, d*j+power)
		}
	}
	return &corrector{s, modular.NewSystem(d*len(s.equations), columns, expanded)}, nil
}

// correct returns a solution near x.
func (c *corrector) correct(ctx context.Context, x []algebraic.Element) ([]algebraic.Element, error) {
	d := c.field.Degree()
	var excess []*big.Rat
	for _, e := range c.equations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		residual := c.apply(e.terms, x, e.right)
		for k := range d {
			excess = append(excess, residual.At(k))
		}
	}
	changes, err := c.rational.Solve(ctx, excess)
	x = slices.Clone(x)
	for j, change := range changes {
		var sum algebraic.Sum
		sum.Add(exactpoint.One, x[j/d])
		sum.Add(exactpoint.MinusOne, append(slices.Repeat(algebraic.Element{new(big.Rat)}, j%d), change))
		x[j/d] = c.field.Total(&sum)
	}
	return x, err
}

// pivotOrder lists the unknowns so that the first independent ones can absorb a residual
// with the least harm: by elimination with complete pivoting, with each unknown measured
// by its room. Rounding errors here can only make a poorer choice.
func (s *system) pivotOrder(ctx context.Context) (order []int, err error) {
	if err := limit.Afford(ctx, "rounding to an exact point", 24*float64(len(s.equations))*float64(len(s.unknowns))); err != nil {
		return nil, err
	}
	const negligible = 1e-11
	rows, chosen := s.scaledRows(), make([]bool, len(s.unknowns))
	largest := func(row []float64) (at int) {
		for j, x := range row {
			if math.Abs(x) > math.Abs(row[at]) {
				at = j
			}
		}
		return at
	}
	type candidate struct {
		row []float64
		at  int
	}
	var left []candidate
	for _, row := range rows {
		left = append(left, candidate{row, largest(row)})
	}
	size := func(c candidate) float64 { return math.Abs(c.row[c.at]) }
	for len(left) > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		best := slices.MaxFunc(left, func(a, b candidate) int { return cmp.Compare(size(a), size(b)) })
		pivot, j := slices.Clone(best.row), best.at
		order, chosen[j] = append(order, j), true
		for i, c := range left {
			if factor := c.row[j] / pivot[j]; factor != 0 {
				for k, x := range pivot {
					c.row[k] -= factor * x
				}
				c.row[j] = 0
				left[i].at = largest(c.row)
			}
		}
		left = slices.DeleteFunc(left, func(c candidate) bool { return !(size(c) > negligible) })
	}
	var rest []int
	for j := range s.unknowns {
		if !chosen[j] {
			rest = append(rest, j)
		}
	}
	slices.SortStableFunc(rest, func(a, b int) int { return cmp.Compare(s.unknowns[b].room, s.unknowns[a].room) })
	return append(order, rest...), nil
}

// scaledRows returns the left sides that are not zero, in binary64, each with a largest entry of 1.
func (s *system) scaledRows() (rows [][]float64) {
	const bonus = 8 // bits by which an unknown with no limit counts for more than any other
	r := recogniser{floats: s.floats}
	r.adopt(s.field)
	most := 0.0
	for _, u := range s.unknowns {
		if !math.IsInf(u.room, 1) {
			most = max(most, u.room)
		}
	}
	for _, e := range s.equations {
		logs, signs, top := make([]float64, len(e.terms)), make([]int, len(e.terms)), math.Inf(-1)
		for i, t := range e.terms {
			value := s.zero()
			for k, c := range t.value {
				value.Add(value, s.mul(r.powers[k], s.rat(c)))
			}
			logs[i], signs[i] = magnitude(value)+min(s.unknowns[t.index].room, most+bonus), value.Sign()
			top = max(top, logs[i])
		}
		if math.IsInf(top, -1) {
			continue
		}
		row := make([]float64, len(s.unknowns))
		for i, t := range e.terms {
			row[t.index] = float64(signs[i]) * math.Exp2(logs[i]-top)
		}
		rows = append(rows, row)
	}
	return rows
}
