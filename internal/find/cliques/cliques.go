// Package cliques replaces a sparse PSD block by the cliques of a chordal extension of its
// pattern, with equations that make them agree where they overlap (Fukuda, Kojima, Murota and
// Nakata). It completes a solution to a factor as wide as the widest clique. It is a finder.
package cliques

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/internal/proof/frontal"
	"github.com/surebound/surebound/sdp"
)

// widestClique keeps the overlaps' equations few, and the factor within what a certificate may hold.
const widestClique = 120

// Decomposition is a problem with some blocks replaced by their cliques. Its first
// constraints are the original's, so the start of its y is a y of that.
type Decomposition struct {
	Problem  *sdp.Problem
	original *sdp.Problem
	// trees is nil for a block that stays whole, and blocks then has its new number.
	trees  []*tree
	blocks []int
}

// New decomposes those blocks of a valid p for which that should make an iteration
// at least gain times as fast. It returns nil if there are none, or if ctx ends.
func New(ctx context.Context, p *sdp.Problem, gain float64) *Decomposition {
	d := &Decomposition{original: p, trees: make([]*tree, len(p.Blocks)), blocks: make([]int, len(p.Blocks))}
	for k, pattern := range patterns(p) {
		t := newTree(ctx, pattern.graph, pattern.users)
		if t != nil && gain*t.cost < cost(p.Blocks[k].Size, pattern.equations) {
			d.trees[k] = t
		}
	}
	if ctx.Err() != nil || !slices.ContainsFunc(d.trees, func(t *tree) bool { return t != nil }) {
		return nil
	}
	d.build()
	return d
}

// pattern is where the data of a block lie. Each equation that uses the block is shared out among users, by rows.
type pattern struct {
	graph     sparse.Graph
	users     []float64
	equations float64
}

// patterns returns those of the sparse blocks whose rows are all in use.
func patterns(p *sdp.Problem) map[int]*pattern {
	data := append(slices.Clip(p.Constraints), sdp.Constraint{Entries: p.Objective})
	entries, found := make([]int, len(p.Blocks)), map[int]*pattern{}
	for _, c := range data {
		for _, e := range c.Entries {
			entries[e.Block]++
		}
	}
	for k, b := range p.Blocks {
		if frontal.Suits(b, entries[k]) && 2*entries[k] >= b.Size {
			found[k] = &pattern{graph: make(sparse.Graph, b.Size), users: make([]float64, b.Size)}
		}
	}
	for i := 0; i < len(data) && len(found) > 0; i++ {
		for at, e := range data[i].Entries {
			s := found[e.Block]
			if s == nil {
				continue
			}
			if e.Row != e.Col {
				s.graph[e.Row], s.graph[e.Col] = append(s.graph[e.Row], int32(e.Col)), append(s.graph[e.Col], int32(e.Row))
			}
			if i < len(p.Constraints) && (at == 0 || data[i].Entries[at-1].Block != e.Block) {
				s.users[e.Row]++
				s.equations++
			}
		}
	}
	for _, s := range found {
		for i, row := range s.graph {
			slices.Sort(row)
			s.graph[i] = slices.Compact(row)
		}
	}
	return found
}

func (d *Decomposition) build() {
	p, q := d.original, *d.original
	q.Blocks, q.Constraints, d.Problem = nil, make([]sdp.Constraint, len(p.Constraints)), &q
	for k, b := range p.Blocks {
		if d.blocks[k] = len(q.Blocks); d.trees[k] == nil {
			q.Blocks = append(q.Blocks, b)
			continue
		}
		for at := range d.trees[k].cliques {
			c := &d.trees[k].cliques[at]
			c.block, q.Blocks = len(q.Blocks), append(q.Blocks, sdp.Block{Cone: sdp.PSD, Size: c.size()})
		}
	}
	q.Objective = d.move(p.Objective)
	for i, c := range p.Constraints {
		q.Constraints[i] = sdp.Constraint{Entries: d.move(c.Entries), RHS: c.RHS}
	}
	for _, t := range d.trees {
		for k := 0; t != nil && k < len(t.cliques); k++ {
			c := &t.cliques[k]
			for a, i := range c.shared {
				for _, j := range c.shared[a:] {
					link := []sdp.Entry{c.entry(i, j, sdp.Float(1)), t.cliques[c.parent].entry(i, j, sdp.Float(-1))}
					q.Constraints = append(q.Constraints, sdp.Constraint{Entries: link})
				}
			}
		}
	}
}

func (c *clique) entry(i, j int32, value sdp.Number) sdp.Entry {
	a, b := c.position(i), c.position(j)
	return sdp.Entry{Block: c.block, Row: min(a, b), Col: max(a, b), Value: value}
}

// move gives each entry to the clique nearest the root that has it.
func (d *Decomposition) move(entries []sdp.Entry) []sdp.Entry {
	moved := slices.Clone(entries)
	for k, e := range entries {
		if t := d.trees[e.Block]; t != nil {
			moved[k] = t.cliques[min(t.owner[e.Row], t.owner[e.Col])].entry(int32(e.Row), int32(e.Col), e.Value)
		} else {
			moved[k].Block = d.blocks[e.Block]
		}
	}
	return sdp.Canonical(moved)
}

// Cliques returns their number, and the order of the widest.
func (d *Decomposition) Cliques() (count, widest int) {
	for _, t := range d.trees {
		if t != nil {
			count, widest = count+len(t.cliques), max(widest, t.widest)
		}
	}
	return count, widest
}
