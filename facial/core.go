package facial

import (
	"context"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// core is the part of a problem in which an exposing vector can be nonzero. For a sum of
// squares that is the terms of highest degree. The auxiliary problem of the core is
// smaller and better posed than that of the whole, and has the same solutions.
type core struct {
	whole *sdp.Problem
	side  sdp.Side
	// zero marks the rows of each block in which the vector vanishes, as it must in an
	// exponential one, and unused the constraints that have no part in it.
	zero   [][]bool
	unused []bool
	// rows lists for each block those that are left.
	rows [][]int
}

func newCore(ctx context.Context, p *sdp.Problem, side sdp.Side) *core {
	c := &core{whole: p, side: side, zero: make([][]bool, len(p.Blocks)), unused: make([]bool, len(p.Constraints)), rows: make([][]int, len(p.Blocks))}
	for k, b := range p.Blocks {
		c.zero[k] = slices.Repeat([]bool{b.Cone == sdp.Free && side == sdp.Standard || b.Cone.IsExponential()}, b.Size)
	}
	sieve := c.sievePoint
	if side == sdp.Standard {
		sieve = c.sieveSlack
	}
	const passes = 64 // each is linear in the data, and any number gives a valid core
	for range passes {
		if ctx.Err() != nil || !sieve() {
			break
		}
	}
	for k := range p.Blocks {
		for i, zero := range c.zero[k] {
			if !zero {
				c.rows[k] = append(c.rows[k], i)
			}
		}
	}
	return c
}

func (c *core) vanishes(e sdp.Entry) bool { return c.zero[e.Block][e.Row] || c.zero[e.Block][e.Col] }

// clear notes that the vector is zero at an entry of the identity, and so in its row or its cone.
func (c *core) clear(e sdp.Entry) {
	zero := c.zero[e.Block]
	zero[e.Row] = true
	for i := 0; i < len(zero) && c.whole.Blocks[e.Block].Cone == sdp.SecondOrder; i++ {
		zero[i] = true
	}
}

// sieveSlack clears the rows of A*(u) whose diagonal no constraint reaches, and drops each
// constraint that is alone at an entry that must vanish, or at two of the diagonal with
// opposite signs. It reports whether it did either.
func (c *core) sieveSlack() (changed bool) {
	p := c.whole
	users := map[[3]int]int{}
	for i, row := range p.Constraints {
		for k := 0; k < len(row.Entries) && !c.unused[i]; k++ {
			if e := row.Entries[k]; e.Row == e.Col || c.vanishes(e) {
				users[[3]int{e.Block, e.Row, e.Col}]++
			}
		}
	}
	for i, row := range p.Constraints {
		var barred [3]bool // the signs that uᵢ cannot have
		for k := 0; k < len(row.Entries) && !c.unused[i]; k++ {
			e := row.Entries[k]
			if zero := c.vanishes(e); (zero || onIdentity(p.Blocks[e.Block], e.Row, e.Col)) && users[[3]int{e.Block, e.Row, e.Col}] == 1 {
				barred[1-e.Value.Sign()] = true
				if zero || barred[0] && barred[2] {
					c.unused[i], changed = true, true
				}
			}
		}
	}
	for _, e := range identityEntries(p.Blocks) {
		if !c.vanishes(e) && users[[3]int{e.Block, e.Row, e.Col}] == 0 {
			c.clear(e)
			changed = true
		}
	}
	return changed
}

// sievePoint clears the rows of S that occur in a constraint, or the objective, which has
// only diagonal entries of one sign left. It reports whether there were any.
func (c *core) sievePoint() (changed bool) {
	p := c.whole
	for i := range len(p.Constraints) + 1 {
		sign := 0
		if i == len(p.Constraints) {
			sign = 1
		}
		mixed := slices.ContainsFunc(dataRow(p, i), func(e sdp.Entry) bool {
			if c.vanishes(e) {
				return false
			}
			if sign == 0 {
				sign = e.Value.Sign()
			}
			return !onIdentity(p.Blocks[e.Block], e.Row, e.Col) || sign*e.Value.Sign() <= 0
		})
		for k := 0; !mixed && k < len(dataRow(p, i)); k++ {
			if e := dataRow(p, i)[k]; !c.vanishes(e) {
				c.clear(e)
				changed = true
			}
		}
	}
	return changed
}

// within reports whether the core is much smaller than the whole, and an iteration on it takes no more than the work.
func (c *core) within(ctx context.Context, work float64) bool {
	before, after := 0, 0
	for k, b := range c.whole.Blocks {
		if b.Cone != sdp.Free {
			before, after = before+b.Size, after+len(c.rows[k])
		}
	}
	if 4*after > 3*before {
		return false
	}
	// Dependent equations count only on the lmi side, and are dear to find.
	return iterationWork(c.restricted()) <= work || c.side == sdp.LMI && iterationWork(c.problem(ctx)) <= work
}

// empty reports whether no exposing vector is left.
func (c *core) empty() bool {
	for k, b := range c.whole.Blocks {
		if b.Cone != sdp.Free && len(c.rows[k]) > 0 {
			return false
		}
	}
	return true
}

// restricted returns a problem with the same exposing vectors for the side. On the standard
// side a last free block holds the entries that must vanish.
func (c *core) restricted() *sdp.Problem {
	p, q := c.whole, &sdp.Problem{}
	number := make([]int, len(p.Blocks))
	for k, b := range p.Blocks {
		if number[k], b.Size = len(q.Blocks), len(c.rows[k]); b.Size > 0 {
			q.Blocks = append(q.Blocks, b)
		}
	}
	free := numbering{}
	move := func(entries []sdp.Entry) (moved []sdp.Entry) {
		for _, e := range entries {
			switch {
			case !c.vanishes(e):
				row, _ := slices.BinarySearch(c.rows[e.Block], e.Row)
				col, _ := slices.BinarySearch(c.rows[e.Block], e.Col)
				moved = append(moved, sdp.Entry{Block: number[e.Block], Row: row, Col: col, Value: e.Value})
			case c.side == sdp.Standard:
				at := free.term(e.Block, e).Unknown
				moved = append(moved, sdp.Entry{Block: len(q.Blocks), Row: at, Col: at, Value: e.Value})
			}
		}
		return sdp.Canonical(moved)
	}
	for i, row := range p.Constraints {
		if c.side == sdp.LMI {
			row.RHS = sdp.Number{}
		}
		if !c.unused[i] {
			q.Constraints = append(q.Constraints, sdp.Constraint{Entries: move(row.Entries), RHS: row.RHS})
		}
	}
	if c.side == sdp.LMI {
		q.Objective = move(p.Objective)
	} else if len(free) > 0 {
		q.Blocks = append(q.Blocks, sdp.Block{Cone: sdp.Free, Size: len(free)})
	}
	return q
}

// problem is restricted without dependent equations. Only those of the other side can
// have become so, and their right sides are zero.
func (c *core) problem(ctx context.Context) *sdp.Problem {
	q := c.restricted()
	chain, err := Start(q)
	if err != nil || Dimension(q.Blocks) == Dimension(c.whole.Blocks) {
		return q
	}
	return chain.DropDependent(ctx, sdp.Both&^c.side).Prover.Problem()
}

// restore turns a guess for the core into one for the whole.
func (c *core) restore(g guess) guess {
	s, u := sdp.NewVector(c.whole.Blocks), make([]sdp.Number, len(c.unused))
	for k, b := range c.whole.Blocks {
		rows := c.rows[k]
		if len(rows) == 0 {
			continue
		}
		values := g.s[0]
		for a, i := range rows {
			for d := a; d == a || d < len(rows) && b.Cone == sdp.PSD; d++ {
				s[k][b.Index(i, rows[d])], values = values[0], values[1:]
			}
		}
		g.s = g.s[1:]
	}
	for i := 0; i < len(u) && len(g.u) > 0; i++ {
		if !c.unused[i] {
			u[i], g.u = g.u[0], g.u[1:]
		}
	}
	g.s, g.u = s, u
	return g
}
