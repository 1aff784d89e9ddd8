package search

import (
	"context"
	"math/bits"
	"slices"

	"github.com/surebound/surebound/qap"
)

// group is a group of commuting involutions of n points. Element g is the
// product of the generators whose bits are set in g.
type group [][]int

func trivialGroup(n int) group {
	identity := make([]int, n)
	for i := range identity {
		identity[i] = i
	}
	return group{identity}
}

// with returns the group with one more generator.
func (g group) with(generator []int) group {
	larger := slices.Clone(g)
	for _, element := range g {
		product := make([]int, len(element))
		for i, j := range element {
			product[i] = generator[j]
		}
		larger = append(larger, product)
	}
	return larger
}

// footprint measures the solver's work against that without symmetry. For a
// product of groups each figure is the product of the factors' figures.
type footprint struct {
	entries float64 // stored in a matrix
	squares float64 // the sum of the squares of the blocks' orders
	cubes   float64 // and of their cubes
	blocks  float64
}

func (g group) footprint() (f footprint) {
	n, size := float64(len(g[0])), float64(len(g))
	f.blocks = size
	fixed := make([]float64, len(g))
	for e, element := range g {
		for i, j := range element {
			if i == j {
				fixed[e]++
			}
		}
	}
	for chi := range g {
		share := 0.0 // of the points, in this character's block
		for e, count := range fixed {
			share += count * float64(1-2*(bits.OnesCount(uint(chi&e))&1)) / (size * n)
		}
		if chi == 0 {
			f.entries = size * share * share
		}
		f.squares, f.cubes = f.squares+share*share, f.cubes+share*share*share
	}
	return f
}

// symmetries are those of the facilities and of the locations. They only speed
// the solver up: no proof relies on them.
type symmetries struct{ facilities, locations group }

func (s symmetries) footprint() footprint {
	a, b := s.facilities.footprint(), s.locations.footprint()
	return footprint{a.entries * b.entries, a.squares * b.squares, a.cubes * b.cubes, a.blocks * b.blocks}
}

// Limits on the group: its order, and the storage that its fixed points waste.
const (
	maxGroupOrder = 1 << 10
	maxEntries    = 1.3
)

// findSymmetries greedily collects involutions for as long as they make a step cheaper.
func findSymmetries(ctx context.Context, f *rounded, order int) symmetries {
	s := symmetries{trivialGroup(f.n), trivialGroup(f.n)}
	sameRow := func(i, j int) bool { return slices.Equal(f.linear.Row(i), f.linear.Row(j)) }
	sameColumn := func(k, l int) bool {
		for i := range f.n {
			if f.linear.At(i, k) != f.linear.At(i, l) {
				return false
			}
		}
		return true
	}
	finders := [2]*involutionFinder{newInvolutionFinder(f.a, sameRow), newInvolutionFinder(f.b, sameColumn)}
	for len(s.facilities)*len(s.locations) < maxGroupOrder {
		best, least := s, 0.97*s.footprint().stepWork(order)
		for _, larger := range []symmetries{
			{finders[0].enlarge(ctx, s.facilities), s.locations},
			{s.facilities, finders[1].enlarge(ctx, s.locations)},
		} {
			if size := larger.footprint(); size.entries <= maxEntries && size.stepWork(order) < least {
				best, least = larger, size.stepWork(order)
			}
		}
		if len(best.facilities)*len(best.locations) == len(s.facilities)*len(s.locations) {
			break
		}
		s = best
	}
	return s
}

// onPairs returns the generators as permutations of the pairs.
func (s symmetries) onPairs(n int, pairs []qap.Pair) (generators [][]int) {
	row := make([]int, n*n)
	for r, u := range pairs {
		row[u.Facility*n+u.Location] = r
	}
	add := func(facility, location []int) {
		images := make([]int, len(pairs))
		for r, u := range pairs {
			images[r] = row[facility[u.Facility]*n+location[u.Location]]
		}
		generators = append(generators, images)
	}
	for bit := 1; bit < len(s.facilities); bit *= 2 {
		add(s.facilities[bit], s.locations[0])
	}
	for bit := 1; bit < len(s.locations); bit *= 2 {
		add(s.facilities[0], s.locations[bit])
	}
	return generators
}
