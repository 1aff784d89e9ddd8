package branch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/leaf"
)

const (
	// leastViolation is that of a cut worth adding.
	leastViolation = 1e-3
	// newCuts times the order is the most that a round adds in single variables, and again in sums.
	newCuts = 3
)

// violated is a cut with how much it promises.
type violated struct {
	inequality
	score float64
}

func (p *pool) known() map[inequality]bool {
	known := make(map[inequality]bool, len(p.cuts))
	for _, c := range p.cuts {
		known[c.inequality] = true
	}
	return known
}

// add takes up to count of the best new cuts, as far as a witness of the given order has room.
func (p *pool) add(list []violated, known map[inequality]bool, count, order int) {
	slices.SortFunc(list, func(a, b violated) int { return cmp.Compare(b.score, a.score) })
	room := min(count, leaf.MaxCuts*order*3/4-len(p.cuts))
	for _, c := range list {
		if room > 0 && !known[c.inequality] {
			p.cuts, known[c.inequality], room = append(p.cuts, cut{inequality: c.inequality}), true, room-1
		}
	}
}

// addTriangles adds those that a matrix of products violates most.
func (p *pool) addTriangles(ctx context.Context, y dense.Matrix) {
	known, found := p.known(), make([][]violated, len(p.groups))
	parallel.For(len(p.groups), func(g int) {
		found[g] = triangles(ctx, p.products(y, p.groups[g]), p.groups[g], math.Sqrt(p.weights[g]), known)
	})
	p.add(slices.Concat(found[1:]...), known, newCuts*y.Rows, y.Rows)
	p.add(found[0], known, newCuts*y.Rows, y.Rows)
}

// products returns the relaxation's values for the products of some sums.
func (p *pool) products(y dense.Matrix, sums []sumID) dense.Matrix {
	z := dense.New(len(sums), len(sums))
	for a, first := range sums {
		if first == nothing { // it is the last
			break
		}
		to := z.Row(a)
		for _, u := range p.sets[first] {
			from := y.Row(u)
			for b, second := range sums[:a] {
				for _, v := range p.sets[second] {
					to[b] += from[v]
				}
			}
			to[a] += from[u]
		}
		for b := range a {
			z.Set(b, a, to[b])
		}
	}
	return z
}

// triangles returns for each two sums the most violated new cut with a negative sign, and with none.
//
// If a − ab − ac + bc < 0 then ab or ac is above a/2. If a + b + c − ab − ac − bc > 1
// then a + b − 2ab, or its like, is above 2/3. Few pairs pass those tests.
func triangles(ctx context.Context, z dense.Matrix, sums []sumID, weight float64, known map[inequality]bool) (found []violated) {
	diagonal := make([]float64, len(sums))
	for a := range diagonal {
		diagonal[a] = z.At(a, a)
	}
	for a := 0; a < len(sums) && ctx.Err() == nil; a++ {
		first := z.Row(a)
		for b, ab := range first {
			second := z.Row(b)
			var best violated
			offer := func(first term, c int, violation float64) float64 {
				if t := newInequality(first, plus(sums[b]), plus(sums[c])); c != a && c != b && !known[t] {
					best = violated{t, violation}
				}
				return max(best.score, leastViolation)
			}
			if b != a && 2*ab-diagonal[a] > leastViolation {
				least := leastViolation
				for c, ac := range first {
					if violation := ab + ac - second[c] - diagonal[a]; violation > least {
						least = offer(minus(sums[a]), c, violation)
					}
				}
			}
			if best.score > 0 {
				found, best = append(found, violated{best.inequality, best.score * weight}), violated{}
			}
			if b < a && diagonal[a]+diagonal[b]-2*ab > 2.0/3 {
				least, base := leastViolation, diagonal[a]+diagonal[b]-ab-1
				for c, ac := range first {
					if violation := base + diagonal[c] - ac - second[c]; violation > least {
						least = offer(plus(sums[a]), c, violation)
					}
				}
			}
			if best.score > 0 {
				found = append(found, violated{best.inequality, best.score * weight})
			}
		}
	}
	return found
}
