package confirm

import (
	"context"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// Scaled confirms the form of a node: a standard form, but with row a divided by scales[a] in all
// but its Values. Each row after the first must be in just one of its groups, or else alone.
func Scaled(ctx context.Context, p *qop.Problem, s lift.Standard, scales []float64, alone []int, conflict func(a, b int) bool) (*Facts, error) {
	factor := func(a int) *big.Rat { return new(big.Rat).SetFloat64(scales[a]) }
	s.Rows, s.Equations, s.Cost = slices.Clone(s.Rows), slices.Clone(s.Equations), slices.Clone(s.Cost)
	seen := slices.Concat(append([][]int{{0}, alone}, s.Groups...)...)
	slices.Sort(seen)
	for a, row := range s.Rows {
		if len(seen) != len(s.Rows) || seen[a] != a || !(scales[a] > 0) || (a == 0 || row.Binary) && scales[a] != 1 || row.Signless || !row.Reach.Finite() ||
			row.Binary && row.Reach.Rat().Cmp(one) != 0 {
			return nil, fault(ctx, "row %d of a node is out of place, or out of scale", a)
		}
		s.Rows[a].Reach = sdp.Rational(mul(row.Reach.Rat(), factor(a)))
	}
	for i, k := range s.Equations {
		s.Equations[i] = slices.Clone(k)
		for j, t := range k {
			s.Equations[i][j].Value = sdp.Rational(quo(t.Value.Rat(), factor(t.Index)))
		}
	}
	for i, e := range s.Cost {
		s.Cost[i].Value = sdp.Rational(quo(e.Value.Rat(), mul(factor(e.Row), factor(e.Col))))
	}
	groups := s.Groups
	s.Groups = nil
	f, err := Standard(ctx, p, &s)
	if err != nil {
		return nil, err
	}
	for _, k := range f.equations { // the groups that overlap others also give conflicts
		if rows := slices.Sorted(maps.Keys(k)); len(rows) > 1 && !slices.ContainsFunc(rows[1:], func(a int) bool { return !f.binary[a] || add(k[a], k.at(0)).Sign() != 0 }) {
			groups = append(slices.Clip(groups), rows[1:])
		}
	}
	if slices.ContainsFunc(groups, func(rows []int) bool { return !f.addGroup(rows) }) {
		return nil, fault(ctx, "a group of a node does not follow")
	}
	for a := range s.Rows {
		for b := range s.Rows {
			if conflict(a, b) && !f.Conflict(a, b) {
				return nil, fault(ctx, "rows %d and %d of a node may both be positive", a, b)
			}
		}
	}
	return f, nil
}
