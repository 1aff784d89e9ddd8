package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// Triangle inequalities in "facility i is in the set S" say that the relaxation
// respects the metric that is 1 across the boundary of S. They help most for the
// sets from whose metrics the distances are made up, so those are what is looked for.

// Sums takes its sets from the matrix that is more like a distance.
func (b *brancher) Sums(ctx context.Context) (groups []branch.SumGroup) {
	f := b.tabu.rounded
	sets, fit := explain(ctx, f.b)
	variable := func(other, member int) int { return other*f.n + member }
	if others, otherFit := explain(ctx, f.a); otherFit > fit {
		sets, variable = others, func(other, member int) int { return member*f.n + other }
	}
	for _, set := range sets {
		g := branch.SumGroup{Sums: make([][]int, f.n), Weight: set.weight / sets[0].weight}
		for other := range f.n {
			for _, member := range set.members {
				g.Sums[other] = append(g.Sums[other], variable(other, member))
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// boundary is a set of up to half of the points, with the weight of its metric.
type boundary struct {
	members []int
	weight  float64
	metric  []float64 // balanced, and of length 1
	length  float64   // before that scaling
}

// explain fits a matrix by a nonnegative sum of such metrics, by matching
// pursuit. Terms of one index do not count, as they are linear costs. It returns
// the sets, the heaviest first, and the share of the matrix that they explain.
func explain(ctx context.Context, m dense.Matrix) (sets []*boundary, fit float64) {
	n := m.Rows
	if n < 4 {
		return nil, 0
	}
	distance := m.Clone()
	distance.Symmetrize()
	rest := distance.Clone()
	projectBalanced(rest)
	size := floats.Norm(rest.Data, 2)
	if size == 0 {
		return nil, 0
	}
	floats.Scale(1/size, rest.Data)
	candidates := candidateSets(distance)
	for len(sets) < n && ctx.Err() == nil {
		best, most := -1, 1e-3
		for at, members := range candidates {
			// The rest is balanced, so its sum across the boundary is minus that within.
			within, k := 0.0, float64(len(members))
			for _, i := range members {
				for _, j := range members {
					within += rest.At(i, j)
				}
			}
			if score := -within / math.Sqrt(k*(k-1)*(float64(n)-k)*(float64(n)-k-1)/float64((n-1)*(n-2))); score > most {
				best, most = at, score
			}
		}
		if best < 0 {
			break
		}
		sets = append(sets, newBoundary(n, candidates[best]))
		candidates = slices.Delete(candidates, best, best+1)
		for range 30 { // coordinate descent
			for _, set := range sets {
				step := max(-set.weight, kernel.Dot(set.metric, rest.Data))
				set.weight += step
				kernel.Axpy(-step, set.metric, rest.Data)
			}
		}
	}
	for _, set := range sets {
		set.weight /= set.length
	}
	slices.SortStableFunc(sets, func(a, b *boundary) int { return cmp.Compare(b.weight, a.weight) })
	sets = slices.DeleteFunc(sets, func(set *boundary) bool { return !(set.weight > 0) })
	return sets, 1 - kernel.Dot(rest.Data, rest.Data)
}

func newBoundary(n int, members []int) *boundary {
	metric := dense.New(n, n)
	for _, i := range members {
		for _, j := range members {
			metric.Set(i, j, -2)
		}
	}
	projectBalanced(metric)
	length := floats.Norm(metric.Data, 2)
	floats.Scale(1/length, metric.Data)
	return &boundary{members: members, metric: metric.Data, length: length}
}

// candidateSets returns the clusters of average linkage, and for each two points
// those that are nearer to one than to the other. Each stands for its complement too.
func candidateSets(distance dense.Matrix) (sets [][]int) {
	n, seen := distance.Rows, map[string]bool{}
	add := func(inside func(point int) bool) {
		var sides [2][]int
		for point := range n {
			if inside(point) == inside(0) {
				sides[0] = append(sides[0], point)
			} else {
				sides[1] = append(sides[1], point)
			}
		}
		smaller := slices.MinFunc(sides[:], func(a, b []int) int { return len(a) - len(b) })
		if key := fmt.Sprint(smaller); len(smaller) > 1 && !seen[key] {
			sets, seen[key] = append(sets, smaller), true
		}
	}
	clusters := make([][]int, n)
	for point := range clusters {
		clusters[point] = []int{point}
	}
	for len(clusters) > 2 {
		first, second, least := 0, 1, math.Inf(1)
		for a, these := range clusters {
			for b, those := range clusters[:a] {
				total := 0.0
				for _, i := range these {
					for _, j := range those {
						total += distance.At(i, j)
					}
				}
				if mean := total / float64(len(these)*len(those)); mean < least {
					first, second, least = b, a, mean
				}
			}
		}
		clusters[first] = append(clusters[first], clusters[second]...)
		add(func(point int) bool { return slices.Contains(clusters[first], point) })
		clusters = slices.Delete(clusters, second, second+1)
	}
	for i := range n {
		for j := range i {
			add(func(point int) bool { return distance.At(point, i) < distance.At(point, j) })
		}
	}
	return sets
}
