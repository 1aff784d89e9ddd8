package branch

import (
	"context"
	"slices"
)

// Automorphisms returns generators of the group of permutations that keep the
// colours of an n×n matrix, stored by rows. It may miss some, within a budget.
// There are fewer than n.
func Automorphisms(ctx context.Context, n int, colours []uint64) [][]int {
	g := &graph{n: n, colours: colours, orbit: make([]int, n), budget: min(20*n, 16+300_000_000/(n*n+1))}
	cells := make([]uint64, n)
	for v := range n {
		g.orbit[v], cells[v] = v, mix(colours[v*n+v])
	}
	g.stabilise(ctx, g.refine(cells))
	return g.generators
}

// graph is the state of a search by individualisation and refinement. A
// partition gives each point a hash, which is equal within a cell.
type graph struct {
	n          int
	colours    []uint64
	generators [][]int
	orbit      []int // the least point in the orbit of each
	budget     int   // of refinements
}

func mix(x uint64) uint64 {
	x = (x ^ x>>31 + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	return (x ^ x>>29) * 0x94d049bb133111eb
}

// refine splits cells until the points of each see the others alike.
func (g *graph) refine(cells []uint64) []uint64 {
	count := func(cells []uint64) int { return len(slices.Compact(slices.Sorted(slices.Values(cells)))) }
	for g.budget--; ; {
		next := make([]uint64, g.n)
		for v := range next {
			next[v] = mix(cells[v])
			for w, cell := range cells {
				next[v] += mix(mix(cell+g.colours[v*g.n+w]) + g.colours[w*g.n+v])
			}
		}
		if count(next) <= count(cells) {
			return next
		}
		cells = next
	}
}

// single puts a point in a cell of its own.
func (g *graph) single(cells []uint64, v int) []uint64 {
	cells = slices.Clone(cells)
	cells[v] = mix(cells[v] + 1)
	return g.refine(cells)
}

// crowded returns the first point that shares its cell, or −1.
func crowded(cells []uint64) int {
	for v, cell := range cells {
		if slices.Contains(cells[v+1:], cell) {
			return v
		}
	}
	return -1
}

// stabilise finds the automorphisms that keep a partition: first those that also
// fix one more point, and then one for each other place that the point can go to.
func (g *graph) stabilise(ctx context.Context, cells []uint64) {
	v := crowded(cells)
	if v < 0 || g.budget <= 0 || ctx.Err() != nil {
		return
	}
	from := g.single(cells, v)
	g.stabilise(ctx, from)
	for w := v + 1; w < g.n && g.budget > 0 && ctx.Err() == nil; w++ {
		if cells[w] != cells[v] || g.orbit[w] != w {
			continue
		}
		if images := g.match(ctx, from, g.single(cells, w)); images != nil {
			g.generators = append(g.generators, images)
			for a, b := range images {
				g.join(g.orbit[a], g.orbit[b])
			}
		}
	}
}

func (g *graph) join(a, b int) {
	for v, least := range g.orbit {
		if least == max(a, b) {
			g.orbit[v] = min(a, b)
		}
	}
}

// match returns an automorphism that maps one partition to another, or nil.
func (g *graph) match(ctx context.Context, from, to []uint64) []int {
	// Pairing the points of like cells often works at once, as for twins.
	images, taken := make([]int, g.n), make([]bool, g.n)
	for v := range images {
		taken[v], images[v] = from[v] == to[v], v
	}
	for v := range images {
		for w := 0; from[v] != to[images[v]]; w++ {
			if w == g.n {
				return nil
			} else if !taken[w] && to[w] == from[v] {
				images[v], taken[w] = w, true
			}
		}
	}
	if g.keeps(images) {
		return images
	}
	v := crowded(from)
	if v < 0 {
		return nil
	}
	finer := g.single(from, v)
	for w := 0; w < g.n && g.budget > 0 && ctx.Err() == nil; w++ {
		if to[w] == from[v] {
			if images := g.match(ctx, finer, g.single(to, w)); images != nil {
				return images
			}
		}
	}
	return nil
}

func (g *graph) keeps(images []int) bool {
	for v, gv := range images {
		for w, gw := range images {
			if g.colours[v*g.n+w] != g.colours[gv*g.n+gw] {
				return false
			}
		}
	}
	return true
}
