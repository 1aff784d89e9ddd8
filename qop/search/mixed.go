package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/admm"
)

const (
	// leastGap is the relative gap below which no continuous variable is divided.
	leastGap = 1e-6
	// solverGap is that below which the first-order solver is of no help.
	solverGap = 1e-4
	// Up to fewChoices binary variables, branching on tangents is cheaper than the solver for a convex cost.
	fewChoices = 12
	// Up to fewTerms in the cost, a tangent is proved even if the solver follows.
	fewTerms = 200
	// One node in improveEvery starts the local search from its tangent's point.
	improveEvery = 8
)

// mixed is a [branch.Mixed]. Its subproblem is lifted only if the solver is to work on it.
type mixed struct {
	*subproblem
	bends            echelon.Vector
	isConvex, lifted bool
	// point has the rows at the last relaxation's solution, or is nil, and errors about what
	// that relaxation gains from each row.
	point  []sdp.Number
	errors []float64
}

func (b *brancher) newMixed(ctx context.Context, part tree.Part, s *lift.Standard) *mixed {
	m := &mixed{subproblem: b.newSubproblem(part, &node.Node{Standard: s, Rows: s.Rows})}
	m.bends, m.isConvex = leastBends(s)
	if !m.wantsSolver() || !b.options.Branch && !b.options.Cuts && part == (tree.Part{}) { // the root's relaxation was solved
		return m
	}
	if n, err := b.root.Lift(ctx, part, s); err == nil {
		m.subproblem, m.lifted = b.newSubproblem(part, n), true
	}
	return m
}

// wantsSolver reports whether the lifted relaxation is worth its cost.
func (m *mixed) wantsSolver() bool {
	return len(m.Standard.Rows) > 1 && (!m.isConvex || m.bends != nil || !tangentsSuffice(m.Standard, m.brancher.options.Branch))
}

// tangentsSuffice reports whether they leave too little to the lifted relaxation, if the cost is convex.
func tangentsSuffice(s *lift.Standard, branching bool) bool {
	choices := len(node.FreeBinaries(s))
	switch {
	case len(s.Quadrics) > 0 || float64(len(s.Equations))*float64(len(s.Rows)+len(s.Equations)) > mostCells:
		return false
	case !branching:
		return choices+len(s.Pairs) == 0
	}
	return choices <= fewChoices || curvedRows(s) == nil
}

// tangentsComeFirst reports whether the root should do without its lifted relaxation, as that would take long and add nothing.
func (s *search) tangentsComeFirst() bool {
	const fewRows = 40
	if !s.automatic() || s.standard.AllBinary() || len(s.standard.Rows) <= fewRows || !tangentsSuffice(s.standard, s.options.Branch) {
		return false
	}
	_, isConvex := bendsOn(s.standard, func(int) bool { return false })
	return isConvex
}

func (m *mixed) Easy() bool { return !m.lifted }

// cutoff returns about the bound that closes a node.
func (b *brancher) cutoff() float64 {
	if b.target != nil {
		return min(b.target.Float64(), b.Best().Float64())
	}
	return b.Best().Float64()
}

// gapAt returns how far a bound is below the cutoff, in relative terms.
func (b *brancher) gapAt(bound float64) float64 {
	cutoff := b.cutoff()
	if math.IsInf(cutoff, 1) && bound < cutoff {
		return cutoff
	} else if bound == cutoff {
		return 0
	}
	return (cutoff - bound) / max(1, min(math.Abs(cutoff), math.MaxFloat64))
}

// unbounded returns the rows of the variables that lack a limit.
func unbounded(s *lift.Standard) (rows []lift.Row) {
	for _, row := range s.Rows {
		if row.Role == lift.Variable && !row.Reach.Finite() {
			rows = append(rows, row)
		}
	}
	return rows
}

// Witness returns a tangent. Its numbers are exact where the last digit matters: along a row with
// no limit, at the cutoff, and at a point that may be feasible.
func (m *mixed) Witness(ctx context.Context) []byte {
	b, s := m.brancher, m.Standard
	c := solveConvex(ctx, s, m.bends, m.isConvex)
	if c.tableau == nil || c.value < -math.MaxFloat64 {
		return nil
	}
	if c.bends != nil && b.gapAt(c.value) > 0 { // a bend costs nothing on a row that stays at a bound
		if bends, ok := bendsOn(s, func(a int) bool { return !c.tableau.between(a) }); ok {
			if other := solveConvex(ctx, s, bends, true); other.value > c.value {
				c = other
			}
		}
	}
	x, empty := c.solution(), c.value > math.MaxFloat64
	m.point = x[:len(s.Rows)]
	_, breach := m.worstBreach()
	candidate := !empty && breach < 1e-6 && b.gapAt(entriesObjective(s.Cost).bend(c.tableau.t)/2) > -1e-9
	if candidate || unbounded(s) != nil || math.Abs(b.gapAt(c.value)) < 1e-7 && !empty {
		x, _ = c.exactSolution(ctx)
		m.point = x[:len(s.Rows)]
	}
	if empty {
		return c.tangent(x)
	}
	if candidate {
		b.finding(func() { _ = b.result.Certificate.AddPoint(valuesAt(s, m.point)) }) // it may not be feasible
	}
	if b.gapAt(c.value) > 0 && b.tangents.Add(1)%improveEvery == 1 {
		m.ImproveFrom(ctx, c.tableau.t, c.tableau.work)
	}
	m.errors = make([]float64, len(s.Rows))
	for _, bend := range c.bends {
		t := c.tableau.t[bend.Index]
		m.errors[bend.Index] = bend.Value.Float64() * t * (c.tableau.upper[bend.Index] - t)
	}
	if m.lifted = m.lifted && b.gapAt(c.value) > solverGap; m.lifted && len(s.Cost) > fewTerms {
		return nil
	}
	return c.tangent(x)
}

// valuesAt returns the problem's variables at t.
func valuesAt(s *lift.Standard, t []sdp.Number) []sdp.Number {
	x := make([]sdp.Number, len(s.Values))
	for j, v := range s.Values {
		x[j] = v.Dot(t)
	}
	return x
}

// worstBreach returns how far the point is from whole values and complementary pairs, and a limit
// that parts it from both sides. For a binary variable that stands for a split.
func (m *mixed) worstBreach() (worst tree.Limit, breach float64) {
	s := m.Standard
	for _, j := range slices.Concat(m.free, s.Problem.Statement().Integers) {
		x := s.Values[j].Dot(m.point)
		floor := math.Floor(x.Float64())
		if x.Sub(sdp.Float(floor)).Sign() < 0 {
			floor--
		}
		if distance := min(x.Sub(sdp.Float(floor)).Float64(), sdp.Float(floor+1).Sub(x).Float64()); distance > breach && math.Abs(floor) < 1<<52 {
			worst, breach = tree.Limit{Variable: j, Value: floor}, distance
		}
	}
	share := func(a int) float64 {
		t := m.point[a].Float64()
		return t / min(s.Rows[a].Reach.Float64(), 1+math.Abs(t))
	}
	for _, pair := range s.Pairs {
		if both := min(share(pair[0]), share(pair[1])); both > breach {
			worst, breach = tree.Limit{Variable: s.Rows[pair[0]].Of}, both
		}
	}
	return worst, breach
}

// Improve also notes where the solver's products differ most from those of its point.
func (m *mixed) Improve(ctx context.Context, solver *admm.Solver, steps int) {
	m.subproblem.Improve(ctx, solver, steps)
	if m.brancher.options.Branch && len(m.free) == 0 {
		t, y, at := make([]float64, len(m.Rows)), make([]float64, len(m.Rows)), 0
		solver.PrimalRow(t, 0)
		m.errors = make([]float64, len(m.Standard.Rows))
		for _, e := range m.Cost {
			if e.Row == 0 {
				continue
			} else if e.Row != at {
				at = e.Row
				solver.PrimalRow(y, at)
			}
			gain := math.Abs(e.Value.Float64() * (y[e.Col] - t[e.Row]*t[e.Col]))
			m.errors[e.Row] += gain
			m.errors[e.Col] += gain
		}
	}
}

// Choices are the binary variable that is furthest from whole, unless the solver can tell better.
func (m *mixed) Choices() []branch.Choice {
	if !m.lifted && m.point != nil {
		if l, breach := m.worstBreach(); breach > 0 && slices.Contains(m.free, l.Variable) {
			return []branch.Choice{{tree.One(l.Variable), tree.One(l.Variable).Not()}}
		}
	}
	return m.subproblem.Choices()
}

// Division mends a breach if there is one, and else shrinks the range that costs the bound most.
func (m *mixed) Division(bound float64) (tree.Limit, bool) {
	s := m.Standard
	if m.point != nil && (!m.lifted || len(m.free) == 0) {
		if l, breach := m.worstBreach(); breach > 0 {
			return l, !slices.Contains(m.free, l.Variable)
		}
	}
	if len(m.free) > 0 {
		return tree.Limit{}, false
	}
	if len(s.Pairs) > 0 && m.point == nil {
		return tree.Limit{Variable: s.Rows[s.Pairs[0][0]].Of}, true
	}
	best, most, gains := tree.Limit{}, 0.0, m.errors
	if gains == nil { // there is no tangent yet, but fixing the whole factors of products may give one
		gains = make([]float64, len(s.Rows))
		for _, a := range curvedRows(s) {
			gains[a] = s.Rows[a].Reach.Float64()
		}
	}
	for a, gain := range gains {
		row := s.Rows[a]
		if !(gain > most) || !node.Boxed(row) {
			continue
		}
		lower, upper := s.Lower[row.Of].Float64(), s.Upper[row.Of].Float64()
		middle := lower/2 + upper/2
		if _, whole := slices.BinarySearch(s.Problem.Statement().Integers, row.Of); whole && math.Abs(middle) < 1<<52 ||
			m.errors != nil && m.brancher.gapAt(bound) > leastGap && upper-lower > 1e-12*math.Abs(middle) && m.brancher.gapAt(m.brancher.cutoff()-gain) > leastGap/1e3 {
			best, most = tree.Limit{Variable: row.Of, Value: middle}, gain
		}
	}
	return best, most > 0
}

// Confine cuts off the far end of each variable that has no limit, with a tangent that shows
// that nothing there is feasible or better than the cutoff. It returns nil unless all get one.
func (m *mixed) Confine(ctx context.Context) tree.Steps {
	b, s, part := m.brancher, m.Standard, m.part
	if unbounded(s) == nil || !m.wantsSolver() {
		return nil
	}
	var before, after tree.Steps // the open leaf
	for tried := 0; unbounded(s) != nil; tried++ {
		rows := unbounded(s)
		if tried >= len(rows) || !part.Divisible() {
			return nil
		}
		l, witness := b.farEnd(ctx, part, s, rows[tried].Of)
		if witness == nil {
			continue
		}
		if before = before.Divide(l.Variable, l.Value); l.Above {
			after = append(tree.Steps{}.Bound(witness).Leaf(), after...)
		} else {
			before = before.Bound(witness).Leaf()
		}
		var err error
		part, tried = part.Within(l.Not()), -1
		if s, err = b.root.Standardize(ctx, part); err != nil {
			return append(before.Bound(nil).Leaf(), after...) // it is empty
		}
	}
	return append(before.Leaf(), after...)
}

// farEnd returns a limit that holds towards an open end of a variable's range, and a witness that
// closes that part, or nil. It bisects the logarithm of the limit's distance.
func (b *brancher) farEnd(ctx context.Context, part tree.Part, s *lift.Standard, j int) (tree.Limit, []byte) {
	const nearest, farthest, precision = -12, 24, 0.25
	origin, direction := 0.0, 1.0
	switch {
	case s.Lower[j].Finite():
		origin = s.Lower[j].Float64()
	case s.Upper[j].Finite():
		origin, direction = s.Upper[j].Float64(), -1
	}
	at := func(exponent float64) tree.Limit {
		return tree.Limit{Variable: j, Value: float64(float32(origin + direction*max(1, math.Abs(origin))*math.Exp2(exponent))), Above: direction > 0}
	}
	beyond := func(l tree.Limit) (c *convex, closed bool) {
		far, err := b.root.Standardize(ctx, part.Within(l))
		if err != nil {
			return nil, errors.Is(err, node.ErrEmpty)
		}
		bends, ok := leastBends(far)
		c = solveConvex(ctx, far, bends, ok)
		return c, c.value > math.MaxFloat64 || b.gapAt(c.value) < -leastGap
	}
	low, high := float64(nearest), float64(farthest)
	c, closed := beyond(at(high))
	if !closed {
		return tree.Limit{}, nil
	}
	for high-low > precision {
		if nearer, closed := beyond(at((low + high) / 2)); closed {
			c, high = nearer, (low+high)/2
		} else {
			low = (low + high) / 2
		}
	}
	witness := []byte{}
	if c != nil {
		x, _ := c.exactSolution(ctx)
		witness = c.tangent(x)
	}
	if bound, err := b.Prover().Bound(ctx, part.Within(at(high)), witness); err != nil || b.gapAt(bound.Lower.Float64()) > 0 {
		return tree.Limit{}, nil
	}
	return at(high), witness
}
