package admm

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Cut says that the sum of its terms is at least Value. A term's Row and Column
// name two sets of indices, and it stands for the sum of Y[a][b] over a in one
// and b in the other. The sets of a cut are disjoint, except that a term may name
// one set twice, and then stands for the sum of its diagonal entries.
type Cut struct {
	Terms []Term
	Value float64
	// Multiplier is nonnegative. It is a guess for [Solver.SetCuts].
	Multiplier float64
	// Group affects speed only. The sets of one group's cuts should seldom overlap
	// unless they are equal.
	Group int
}

const (
	// The projection on the polyhedron with its cuts is inexact, and starts from the
	// last step's multipliers. It makes passes over the groups, and sweeps within each.
	cutPasses, cutSweeps = 2, 4
	// clippedShare is the weight in a sum's slope of an entry that its sign holds at 0.
	clippedShare = 0.2
)

// sum is a sum of stored entries that occurs in cuts.
type sum struct {
	entries []sumEntry
	// In a pass: its value, about how fast that moves with its multiplier, and that multiplier's change.
	value, slope, change float64
}

type sumEntry struct {
	place, row, column int32
	shared             float32 // the number of the group's sums that hold the entry
	weight             float64 // the stored entry's coefficient
}

// cutGroup holds cuts, and the sums that their terms refer to by Row.
type cutGroup struct {
	sums []sum
	cuts []Cut
	from []int // the place of each cut in the caller's list
}

// SetCuts replaces the cuts, which further restrict the program's polyhedron.
// The program must have no symmetries, and a solver with cuts cannot be saved.
func (s *Solver) SetCuts(sets [][]int, cuts []Cut) error {
	if err := s.checkCuts(sets, cuts); err != nil {
		return err
	}
	for i := range s.cuts {
		s.charge(&s.cuts[i], -1)
	}
	order := make([]int, len(cuts))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(cuts[i].Group, cuts[j].Group) })
	s.cuts = nil
	var known map[[2]int]int
	for at, i := range order {
		if at == 0 || cuts[i].Group != cuts[order[at-1]].Group {
			s.cuts, known = append(s.cuts, cutGroup{}), map[[2]int]int{}
		}
		g, cut := &s.cuts[len(s.cuts)-1], cuts[i]
		cut.Terms = slices.Clone(cut.Terms)
		for k, t := range cut.Terms {
			key := [2]int{min(t.Row, t.Column), max(t.Row, t.Column)}
			if _, ok := known[key]; !ok {
				known[key], g.sums = len(g.sums), append(g.sums, s.newSum(sets[t.Row], sets[t.Column], t.Row == t.Column))
			}
			cut.Terms[k].Row = known[key]
		}
		g.cuts, g.from = append(g.cuts, cut), append(g.from, i)
	}
	if len(cuts) > 0 && s.unclipped == nil {
		s.unclipped = make([]float64, s.size())
	}
	s.scaleCuts()
	for i := range s.cuts {
		s.cuts[i].countShared(s.unclipped)
		s.charge(&s.cuts[i], 1)
	}
	return nil
}

func (s *Solver) checkCuts(sets [][]int, cuts []Cut) error {
	if len(cuts) > 0 && (s.group > 1 || s.size() > math.MaxInt32) {
		return errors.New("admm: a program with cuts can have no symmetries, and an order below 65536")
	}
	for _, set := range sets {
		if slices.ContainsFunc(set, func(a int) bool { return a < 0 || a >= s.program.Order }) {
			return errors.New("admm: a set has an index out of range")
		}
	}
	for _, cut := range cuts {
		if !(cut.Multiplier >= 0) || !finite(cut.Multiplier+cut.Value) || slices.ContainsFunc(cut.Terms, func(t Term) bool {
			return min(t.Row, t.Column) < 0 || max(t.Row, t.Column) >= len(sets) || !finite(t.Coefficient)
		}) {
			return errors.New("admm: a cut names no set, or has a number out of range")
		}
	}
	return nil
}

func (s *Solver) newSum(rows, columns []int, diagonal bool) (total sum) {
	for i, a := range rows {
		if diagonal {
			columns = rows[i : i+1]
		}
		for _, b := range columns {
			if place := s.index(0, a, b); s.cost[place] <= math.MaxFloat64 {
				total.entries = append(total.entries, sumEntry{place: int32(place), row: int32(a), column: int32(b)})
			}
		}
	}
	return total
}

// countShared uses count as working storage.
func (g *cutGroup) countShared(count []float64) {
	for _, visit := range []func(*sumEntry){
		func(e *sumEntry) { count[e.place] = 0 },
		func(e *sumEntry) { count[e.place]++ },
		func(e *sumEntry) { e.shared = float32(count[e.place]) },
	} {
		for _, total := range g.sums {
			for i := range total.entries {
				visit(&total.entries[i])
			}
		}
	}
}

// scaleCuts brings the cuts in line with D.
func (s *Solver) scaleCuts() {
	for _, g := range s.cuts {
		for _, total := range g.sums {
			for i, e := range total.entries {
				total.entries[i].weight = s.inverse[e.row] * s.inverse[e.column] / s.factor(int(e.row), int(e.column))
			}
		}
	}
}

// charge takes the group's cuts, times their multipliers and a sign, off the cost.
func (s *Solver) charge(g *cutGroup, sign float64) {
	for _, cut := range g.cuts {
		for _, t := range cut.Terms {
			g.sums[t.Row].change += sign * cut.Multiplier * t.Coefficient / (s.penalty * s.unit)
		}
	}
	s.spread(g)
}

// spread hands the changes of the sums' multipliers on to their entries.
func (s *Solver) spread(g *cutGroup) {
	for i := range g.sums {
		if total := &g.sums[i]; total.change != 0 {
			for _, e := range total.entries {
				s.cost[e.place] -= total.change * e.weight
				s.unclipped[e.place] += total.change * e.weight
			}
			total.change = 0
		}
	}
}

// projectOnCuts improves the multipliers by Hildreth's method, which is
// coordinate ascent on the dual of the projection. Within a group it works on
// the sums alone, so a cut costs the same however many entries it has.
func (s *Solver) projectOnCuts() {
	s.eachRow(func(_, a, lo, hi int) {
		for place, b := lo, a; place < hi; place, b = place+1, b+1 {
			if s.unclipped[place] = s.y[place]; s.y[place] == 0 && s.clip[place] != 0 {
				s.unclipped[place] = s.w[place] - s.cost[place] + s.classes.shift[s.classes.of[place]]*s.factor(a, b)*s.inverse[a]*s.inverse[b]
			}
		}
	})
	for range cutPasses {
		for i := range s.cuts {
			g := &s.cuts[i]
			s.gather(g)
			for range cutSweeps {
				g.sweep(s.penalty * s.unit)
			}
			s.spread(g)
		}
	}
}

func (s *Solver) gather(g *cutGroup) {
	for i := range g.sums {
		var value, slope, all float64
		for _, e := range g.sums[i].entries {
			v, square := s.unclipped[e.place], float64(e.shared)*e.weight*e.weight
			keep := uint64(^(int64(math.Float64bits(v)) >> 63 & int64(s.clip[e.place])))
			value += e.weight * math.Float64frombits(math.Float64bits(v)&keep)
			slope += math.Float64frombits(math.Float64bits(square) & keep)
			all += square
		}
		g.sums[i].value, g.sums[i].slope = value, slope+clippedShare*(all-slope)
	}
}

func (g *cutGroup) sweep(beta float64) {
	for i := range g.cuts {
		cut := &g.cuts[i]
		shortfall, slope := cut.Value, 0.0
		for _, t := range cut.Terms {
			total := &g.sums[t.Row]
			shortfall, slope = shortfall-t.Coefficient*total.value, slope+t.Coefficient*t.Coefficient*total.slope
		}
		if slope == 0 || shortfall <= 0 && cut.Multiplier == 0 {
			continue
		}
		next := max(0, cut.Multiplier+beta*shortfall/slope)
		step := (next - cut.Multiplier) / beta
		cut.Multiplier = next
		for _, t := range cut.Terms {
			total := &g.sums[t.Row]
			total.change += step * t.Coefficient
			total.value += step * t.Coefficient * total.slope
		}
	}
}

// cutConstant returns the sum of the cuts' values times their multipliers.
func (s *Solver) cutConstant() (constant float64) {
	for _, g := range s.cuts {
		for _, cut := range g.cuts {
			constant += cut.Multiplier * cut.Value
		}
	}
	return constant
}

// Multipliers returns those of the cuts, in the order in which they were set.
func (s *Solver) Multipliers() []float64 {
	count := 0
	for _, g := range s.cuts {
		count += len(g.cuts)
	}
	multipliers := make([]float64, count)
	for _, g := range s.cuts {
		for i, cut := range g.cuts {
			multipliers[g.from[i]] = cut.Multiplier
		}
	}
	return multipliers
}

// ReducedRow sets dst to row a of C − Z, less the left side of each cut times its
// multiplier. An entry where Y is zero is +Inf.
func (s *Solver) ReducedRow(dst []float64, a int) {
	u, g := s.orbit[a], s.element[a]
	c := s.penalty * s.unit * s.scale[u]
	for b, v := range s.orbit {
		place := s.index(g^s.element[b], u, v)
		dst[b] = c * s.scale[v] / s.factor(u, v) * (s.cost[place] - s.z[place])
	}
}
