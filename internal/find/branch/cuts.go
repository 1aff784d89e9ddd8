package branch

import (
	"cmp"
	"slices"

	"github.com/surebound/surebound/sdp/admm"
)

// sumID names a sum in the same way at every node. The variables come first,
// and then the sums of each group.
type sumID int32

// nothing is the empty sum.
const nothing sumID = -1

// shape is that of a triangle inequality in three sums a, b and c.
type shape int

const (
	apex      shape = iota // a − ab − ac + bc ≥ 0
	perimeter              // 1 − a − b − c + ab + ac + bc ≥ 0
)

// inequality is a triangle inequality. Sums that play the same part are in descending order.
type inequality struct {
	family shape
	sums   [3]sumID
}

func newInequality(family shape, a, b, c sumID) inequality {
	t := inequality{family, [3]sumID{a, b, c}}
	alike := t.sums[:]
	if family == apex {
		alike = alike[1:]
	}
	slices.SortFunc(alike, func(x, y sumID) int { return cmp.Compare(y, x) })
	return t
}

// given returns what the inequality says when one of its sums is 1.
func (t inequality) given(place int) inequality {
	x, y := t.sums[(place+1)%3], t.sums[(place+2)%3]
	switch {
	case t.family == perimeter:
		return newInequality(apex, nothing, x, y)
	case place == 0:
		return newInequality(perimeter, x, y, nothing)
	}
	return newInequality(apex, t.sums[3-place], t.sums[0], nothing)
}

type cut struct {
	inequality
	multiplier float64
}

// pool holds the cuts of a node.
type pool struct {
	// sets has the rows of each sum, and groups the sums that have rows. Group 0 holds single variables.
	sets    [][]int
	groups  [][]sumID
	weights []float64
	group   []int // of each sum
	cuts    []cut
}

// newPool restricts the sums, and the cuts of an ancestor, to a node.
func newPool(node Node, variables int, groups []SumGroup, inherited []cut) *pool {
	p := &pool{sets: make([][]int, variables), group: make([]int, variables), groups: make([][]sumID, 1+len(groups)), weights: []float64{1}}
	for row, v := range node.Variables() {
		if v >= 0 {
			p.sets[v], p.groups[0] = []int{row}, append(p.groups[0], sumID(v))
		}
	}
	if !node.Products() { // they are the triangle inequalities with an empty sum
		p.groups[0] = append(p.groups[0], nothing)
	}
	used := make([]bool, variables)
	for v := range used {
		used[v] = p.sets[v] == nil && node.Used(v)
	}
	for g, group := range groups {
		p.weights = append(p.weights, group.Weight)
		for _, sum := range group.Sums {
			var rows []int
			for _, v := range sum {
				rows = append(rows, p.sets[v]...)
			}
			if slices.Sort(rows); rows != nil {
				p.groups[g+1] = append(p.groups[g+1], sumID(len(p.sets)))
			}
			p.sets, p.group = append(p.sets, rows), append(p.group, g+1)
			used = append(used, slices.ContainsFunc(sum, func(v int) bool { return used[v] }))
		}
	}
	places := map[inequality]int{}
	for _, c := range inherited {
		if int(slices.Max(c.sums[:])) >= len(p.sets) { // from a checkpoint with other sums
			continue
		}
		if t, ok := p.restrict(c.inequality, used); !ok {
			continue
		} else if at, ok := places[t]; ok {
			p.cuts[at].multiplier += c.multiplier
		} else {
			places[t], p.cuts = len(p.cuts), append(p.cuts, cut{t, c.multiplier})
		}
	}
	return p
}

// restrict puts in the values of the sums that have no rows, and reports whether two others are left.
func (p *pool) restrict(t inequality, used []bool) (inequality, bool) {
	for {
		place := slices.IndexFunc(t.sums[:], func(id sumID) bool { return id != nothing && p.sets[id] == nil })
		switch {
		case place < 0:
			first := slices.Index(t.sums[:], nothing)
			return t, first < 0 || !slices.Contains(t.sums[first+1:], nothing)
		case used[t.sums[place]]:
			t = t.given(place)
		default:
			t.sums[place] = nothing
			t = newInequality(t.family, t.sums[0], t.sums[1], t.sums[2])
		}
	}
}

// install hands the cuts to a solver.
func (p *pool) install(s *admm.Solver) error {
	stated := make([]admm.Cut, len(p.cuts))
	for i, c := range p.cuts {
		to := &stated[i]
		to.Multiplier, to.Group = c.multiplier, p.group[slices.Max(c.sums[:])]
		add := func(coefficient float64, x, y int) {
			if c.sums[x] != nothing && c.sums[y] != nothing {
				to.Terms = append(to.Terms, admm.Term{Row: int(c.sums[x]), Column: int(c.sums[y]), Coefficient: coefficient})
			}
		}
		sign := 1.0
		if c.family == perimeter {
			sign, to.Value = -1, -1
			add(-1, 1, 1)
			add(-1, 2, 2)
		}
		add(sign, 0, 0)
		add(-sign, 0, 1)
		add(-sign, 0, 2)
		add(1, 1, 2)
	}
	return s.SetCuts(p.sets, stated)
}

// active reads the multipliers from the solver. It returns the cuts that have
// one, and what they add to the constant of the cost.
func (p *pool) active(s *admm.Solver) (cuts []cut, constant float64) {
	for i, multiplier := range s.Multipliers() {
		if c := p.cuts[i]; multiplier > 0 {
			if cuts = append(cuts, cut{c.inequality, multiplier}); c.family == perimeter {
				constant -= multiplier
			}
		}
	}
	return cuts, constant
}
