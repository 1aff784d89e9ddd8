package search

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/sdp"
)

const (
	// mostCurved is the most rows with a quadratic cost, and mostCells the largest tableau, for a tangent.
	mostCurved, mostCells = 600, 4e6
	// pairRounds is how often the pairs that a point breaks are added.
	pairRounds = 12
)

// convex is the relaxation behind a [node.Tangent]: a standard form without its whole numbers,
// whose cost is bent until it is convex. Each pair in use has an equation and a slack of its own.
type convex struct {
	*lift.Standard
	bends     echelon.Vector
	cost      []sdp.Entry // with the bends
	pairs     []int
	rows      []lift.Row
	equations []echelon.Vector

	tableau *tableau
	// value is about the least cost: +Inf if no point is feasible, and −Inf if nothing is known.
	value float64
}

// curvedRows returns those that occur in a product of the cost.
func curvedRows(s *lift.Standard) (rows []int) {
	for _, e := range s.Cost {
		if e.Row > 0 {
			rows = append(rows, e.Row, e.Col)
		}
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

// bendsOn returns about the least bends, of equal depth and on the allowed rows, that make the cost convex.
func bendsOn(s *lift.Standard, allowed func(a int) bool) (bends echelon.Vector, ok bool) {
	rows := curvedRows(s)
	if len(rows) == 0 || len(rows) > mostCurved {
		return nil, len(rows) == 0
	}
	h, size, largest := dense.New(len(rows), len(rows)), slices.Repeat([]float64{1}, len(s.Rows)), 0.0
	for _, a := range rows {
		if node.Boxed(s.Rows[a]) {
			size[a] = s.Rows[a].Reach.Float64()
		}
	}
	for _, e := range s.Cost {
		if i, curved := slices.BinarySearch(rows, e.Row); curved {
			j, _ := slices.BinarySearch(rows, e.Col)
			h.Set(i, j, e.Value.Float64()*size[e.Row]*size[e.Col])
			largest = max(largest, math.Abs(h.At(i, j)))
		}
	}
	bent := func(a int) bool { return node.Boxed(s.Rows[a]) && allowed(a) }
	suffices := func(depth float64) bool {
		m := h.Clone()
		for i, a := range rows {
			if m.Row(i)[i] = m.At(i, i)*(1+1e-13) + 1e-300; bent(a) {
				m.Row(i)[i] += depth
			}
		}
		return dense.Cholesky(m)
	}
	low, high := 1e-9*largest, 1e4*largest
	if convex := suffices(0); convex || !suffices(high) {
		return nil, convex
	}
	for high > 1.05*low {
		if middle := math.Sqrt(low) * math.Sqrt(high); suffices(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	for _, a := range rows {
		if bend := sdp.Float(float64(float32(1.001 * high / size[a] / size[a]))); !bend.Exact() {
			return nil, false
		} else if bent(a) {
			bends = append(bends, echelon.Term{Index: a, Value: bend})
		}
	}
	return bends, true
}

// leastBends spares the continuous rows if it can.
func leastBends(s *lift.Standard) (echelon.Vector, bool) {
	if bends, ok := bendsOn(s, func(a int) bool { return s.Rows[a].Binary }); ok {
		return bends, true
	}
	return bendsOn(s, func(int) bool { return true })
}

// solveConvex solves the relaxation with some bends. Unless they make the cost convex, it
// only finds out whether a point is feasible.
func solveConvex(ctx context.Context, s *lift.Standard, bends echelon.Vector, isConvex bool) *convex {
	c := &convex{Standard: s, bends: bends, cost: slices.Clone(s.Cost), rows: slices.Clone(s.Rows), equations: slices.Clone(s.Equations), value: math.Inf(-1)}
	for _, b := range bends {
		c.cost = append(c.cost, sdp.Entry{Row: b.Index, Col: b.Index, Value: b.Value}, sdp.Entry{Col: b.Index, Value: b.Value.Mul(s.Rows[b.Index].Reach).Mul(sdp.Float(-0.5))})
	}
	for round := 0; round < pairRounds && (round == 0 || c.addBrokenPairs()); round++ {
		n := len(c.rows)
		if cells := float64(len(c.equations)) * float64(n+len(c.equations)); cells > mostCells || !limit.Fits(ctx, 8*cells) {
			c.tableau, c.value = nil, math.Inf(-1)
			break
		}
		t, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
		for a, row := range c.rows {
			if upper[a] = row.Reach.Float64(); row.Signless {
				lower[a] = math.Inf(-1)
			}
		}
		t[0], lower[0], c.value = 1, 1, math.Inf(-1)
		if c.tableau = newTableau(c.equations, t, lower, upper); c.tableau.meet(ctx) != 0 {
			c.value = math.Inf(1)
			break
		}
		if f := entriesObjective(c.cost); isConvex && c.tableau.descend(ctx, f) == nil {
			c.value = f.bend(c.tableau.t) / 2
		}
	}
	if ctx.Err() != nil || c.tableau != nil && slices.ContainsFunc(c.tableau.t, func(x float64) bool { return !(math.Abs(x) < 1e300) }) {
		c.tableau, c.value = nil, math.Inf(-1)
	}
	return c
}

// entriesObjective returns tᵀ·entries·t.
func entriesObjective(entries []sdp.Entry) objective {
	values := make([]float64, len(entries))
	for i, e := range entries {
		values[i] = weight(e) * e.Value.Float64()
	}
	return objective{work: float64(2 * len(entries)), gradient: func(dst, t []float64) {
		clear(dst)
		for i, e := range entries {
			dst[e.Row] += values[i] * t[e.Col]
			dst[e.Col] += values[i] * t[e.Row]
		}
		dst[0] = 0
	}, bend: func(d []float64) (sum float64) {
		for i, e := range entries {
			sum += 2 * values[i] * d[e.Row] * d[e.Col]
		}
		return sum
	}}
}

// addBrokenPairs reports whether the point breaks any.
func (c *convex) addBrokenPairs() bool {
	before, t, one := len(c.pairs), c.tableau.t, sdp.Float(1)
	for i, pair := range c.Pairs {
		a, b := min(pair[0], pair[1]), max(pair[0], pair[1])
		first, second := c.Rows[a], c.Rows[b]
		if node.Boxed(first) && node.Boxed(second) && len(c.pairs)-before < len(c.Rows) && t[a]/first.Reach.Float64()+t[b]/second.Reach.Float64() > 1+1e-6 {
			c.equations = append(c.equations, echelon.Vector{
				{Value: one.Neg()}, {Index: a, Value: echelon.Quotient(one, first.Reach)}, {Index: b, Value: echelon.Quotient(one, second.Reach)}, {Index: len(c.rows), Value: one},
			})
			c.pairs, c.rows = append(c.pairs, i), append(c.rows, lift.Row{Role: lift.Slack, Reach: one})
		}
	}
	return len(c.pairs) > before
}

// solution returns the rows, and then the multipliers of the equations, as the tableau has them.
func (c *convex) solution() []sdp.Number {
	x := make([]sdp.Number, len(c.rows)+len(c.equations))
	for a, row := range c.rows {
		if x[a] = sdp.Float(c.tableau.t[a]); c.tableau.t[a] == c.tableau.upper[a] {
			x[a] = row.Reach
		}
	}
	for i := range c.equations {
		if y := sdp.Float(c.tableau.multiplier(i)); y.Exact() {
			x[len(c.rows)+i] = y
		}
	}
	return x
}

// exactSolution returns a solution that meets the equations exactly, and at which the Lagrangian
// is exactly level along each row that is basic or between its bounds. It reports whether there is one.
func (c *convex) exactSolution(ctx context.Context) ([]sdp.Number, bool) {
	n, x, empty := len(c.rows), c.solution(), c.value > math.MaxFloat64
	level, unknown := make([]bool, len(x)), make([]bool, len(x))
	for _, column := range c.tableau.basic {
		level[column] = true
	}
	for a := 1; a < len(x); a++ {
		if unknown[a] = !level[a]; a < n {
			level[a] = level[a] || c.tableau.between(a)
			unknown[a] = level[a]
		}
	}
	slopes := make([]echelon.Vector, n)
	for i, k := range c.equations {
		for _, t := range k {
			slopes[t.Index] = append(slopes[t.Index], echelon.Term{Index: n + i, Value: t.Value.Neg()})
		}
	}
	var conditions []echelon.Vector
	if !empty {
		conditions = slices.Clone(c.equations)
		for _, e := range c.cost {
			slopes[e.Row] = append(slopes[e.Row], echelon.Term{Index: e.Col, Value: lift.Coefficient(e)})
			slopes[e.Col] = append(slopes[e.Col], echelon.Term{Index: e.Row, Value: lift.Coefficient(e)})
		}
	}
	for a, slope := range slopes {
		if level[a] {
			conditions = append(conditions, slope)
		}
	}
	system, sum := echelon.New(len(x)), echelon.NewSum(len(x))
	for _, k := range conditions {
		for _, t := range k {
			if !unknown[t.Index] {
				t = echelon.Term{Value: t.Value.Mul(x[t.Index])}
			}
			sum.Add(sdp.Float(1), echelon.Vector{t})
		}
		if _, err := system.Add(ctx, sum.Take()); err != nil || system.IsPivot(0) {
			return x, false
		}
	}
	system.Solve(x)
	return x, true
}

// tangent returns the witness for a solution, or nil.
func (c *convex) tangent(x []sdp.Number) []byte {
	w := node.Tangent{Empty: c.value > math.MaxFloat64}
	add := func(to *echelon.Vector, index int, value sdp.Number) {
		if !value.IsZero() {
			*to = append(*to, echelon.Term{Index: index, Value: value})
		}
	}
	y := x[len(c.rows):]
	for i := range c.Equations {
		add(&w.Equations, i, y[i])
	}
	for i, pair := range c.pairs {
		if multiplier := y[len(c.Equations)+i]; multiplier.Sign() < 0 {
			add(&w.Pairs, pair, multiplier.Neg())
		}
	}
	slices.SortFunc(w.Pairs, func(a, b echelon.Term) int { return a.Index - b.Index })
	if !w.Empty {
		w.Bends = c.bends
		for _, a := range curvedRows(c.Standard) {
			add(&w.Point, a, x[a])
		}
	}
	data, err := w.Encode()
	if err != nil {
		return nil
	}
	return data
}
