package cliques

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/num/sparse"
)

// clique is a node of a clique tree: some rows of its own, and those that it shares with its parent.
type clique struct {
	own, shared []int32
	parent      int // or −1
	// load counts the equations that may touch it: its data, and the overlaps with its parent and children.
	load float64
	// block is its number in the decomposed problem.
	block int
}

func (c *clique) size() int { return len(c.own) + len(c.shared) }

// position returns where a row of the clique is in its block. The shared rows come first.
func (c *clique) position(row int32) int {
	if at, found := slices.BinarySearch(c.shared, row); found {
		return at
	}
	at, _ := slices.BinarySearch(c.own, row)
	return len(c.shared) + at
}

func (c *clique) overlap() float64 { return float64(len(c.shared) * (len(c.shared) + 1) / 2) }

// cost is about the operations that a block of some order, in so many equations, adds to an iteration.
func cost(order int, equations float64) float64 {
	n := float64(order)
	return 2e5 + n*n*(8*n+2000) + equations*equations*(equations/3+200)
}

// tree covers a chordal extension of a block's pattern. Children come before their parents.
type tree struct {
	cliques []clique
	owner   []int // the clique of each row
	widest  int
	cost    float64
}

// newTree returns nil if ctx ends, or a clique would be too wide. users counts the equations that use each row.
func newTree(ctx context.Context, graph sparse.Graph, users []float64) *tree {
	plan, err := sparse.AnalyzeWithin(ctx, graph)
	if err != nil {
		return nil
	}
	row, panels := make([]int32, len(graph)), plan.Panels()
	for i, place := range plan.Places() {
		row[place] = int32(i)
	}
	var cliques []clique
	var at []int // the clique of each place
	add := func(columns []int32, own int) {
		c := clique{parent: -1}
		for k, place := range columns {
			if k < own {
				c.own, c.load, at = append(c.own, row[place]), c.load+users[row[place]], append(at, len(cliques))
			} else {
				c.shared = append(c.shared, row[place])
			}
		}
		cliques = append(cliques, c)
	}
	for _, p := range panels {
		if len(p.Columns) > widestClique {
			return nil
		}
		add(p.Columns, p.Rows)
	}
	for k, p := range panels {
		if c := &cliques[k]; len(c.shared) > 0 {
			c.parent = at[p.Columns[p.Rows]]
			c.load += c.overlap()
			cliques[c.parent].load += c.overlap()
		}
	}
	return merged(cliques, len(graph))
}

// merged joins each clique to its parent if that is cheaper than their overlap.
func merged(cliques []clique, rows int) *tree {
	gone := make([]bool, len(cliques))
	for k := range cliques {
		c := &cliques[k]
		if c.parent < 0 {
			continue
		}
		up := &cliques[c.parent]
		order, load := up.size()+len(c.own), up.load+c.load-2*c.overlap()
		if gone[k] = order <= widestClique && cost(order, load) <= cost(up.size(), up.load)+cost(c.size(), c.load); gone[k] {
			up.own, up.load = append(up.own, c.own...), load
		}
	}
	t, number, count := &tree{owner: make([]int, rows)}, make([]int, len(cliques)), 0
	for k := range cliques {
		if number[k] = count; !gone[k] {
			count++
		}
	}
	for k, c := range slices.Backward(cliques) {
		if gone[k] {
			number[k] = number[c.parent]
		}
	}
	for k, c := range cliques {
		if gone[k] {
			continue
		}
		if c.parent >= 0 {
			c.parent = number[c.parent]
		}
		slices.Sort(c.own)
		slices.Sort(c.shared)
		for _, i := range c.own {
			t.owner[i] = len(t.cliques)
		}
		t.cliques, t.widest, t.cost = append(t.cliques, c), max(t.widest, c.size()), t.cost+cost(c.size(), c.load)
	}
	return t
}
