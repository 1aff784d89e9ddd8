package search

import (
	"context"
	"math"
	"slices"
)

// packing is a tabu search for weighted stable sets. A move brings in one vertex
// and drops its neighbours, which may then not return for a while.
type packing struct{ *landscape }

func (p packing) firstWork() float64 { return min(math.Pow(float64(len(p.rows)), 3), 1e8) }

func (p packing) improve(ctx context.Context, guess []float64, work float64) {
	n := len(p.rows)
	on, until, change, cost := make([]bool, n), make([]int, n), slices.Clone(p.linear), p.constant
	flip := func(a int) {
		weight := p.linear[a]
		if on[a] = !on[a]; !on[a] {
			weight = -weight
		}
		cost += weight
		for _, b := range p.rivals[a] {
			change[b] -= weight
		}
	}
	enter := func(a, barredUntil int) {
		for _, b := range p.rivals[a] {
			if on[b] {
				flip(b)
				until[b] = barredUntil
			}
		}
		flip(a)
	}
	for a := 1; a < len(guess); a++ {
		if guess[a] > 0.3 && !slices.ContainsFunc(p.rivals[a], func(b int) bool { return on[b] && guess[b] >= guess[a] }) {
			enter(a, 0)
		}
	}
	record, floor, best := p.costs().Upper.Float64(), p.costs().Lower.Float64(), []bool(nil)
	for step := 1; step <= max(int(work)/n, n) && record > floor && (step%256 != 0 || ctx.Err() == nil); step++ {
		chosen, least, ties := 0, math.Inf(1), 0
		for a := 1; a < n; a++ {
			if change[a] > least || on[a] || p.linear[a] >= 0 || until[a] > step && cost+change[a] >= record {
				continue
			}
			if ties++; change[a] < least {
				least, ties = change[a], 1
			}
			if p.random.IntN(ties) == 0 {
				chosen = a
			}
		}
		if a := 1 + p.random.IntN(n-1); p.random.IntN(200) == 0 && !on[a] && p.linear[a] < 0 { // a kick
			chosen = a
		}
		if chosen > 0 {
			enter(chosen, step+2+p.random.IntN(10))
		}
		if cost < record {
			record, best = cost, slices.Clone(on)
		}
	}
	p.offer(best)
}
