// Package lap solves linear assignment problems in floating point. A prover may
// use its prices, since any prices give a valid bound.
package lap

import "math"

// Solver solves problems of one size, and holds the last solution.
type Solver struct {
	// Column is the column of each row.
	Column []int
	// Price is the dual variable of each column.
	Price []float64
	// Stop, if not nil, is asked now and then whether to give up.
	Stop func() bool

	owner, from, open []int
	distance          []uint64 // the bits of nonnegative numbers, which order as those do
}

// New returns a solver for n×n costs.
func New(n int) *Solver {
	return &Solver{
		Column: make([]int, n), Price: make([]float64, n),
		owner: make([]int, n), from: make([]int, n), open: make([]int, n), distance: make([]uint64, n),
	}
}

// Solve returns the least cost of an assignment, by shortest augmenting paths.
// cost is stored by rows, with +Inf for a pair that is not allowed. If there is
// no assignment of finite cost, or Stop says so, the result is +Inf and Column
// means nothing.
func (s *Solver) Solve(cost []float64) float64 {
	n := len(s.Column)
	for k := range n {
		s.Column[k], s.owner[k], s.Price[k], s.from[k] = -1, -1, math.Inf(1), 0
	}
	for i := range n {
		row, least := cost[i*n:][:n], math.Inf(1)
		for _, c := range row {
			if c < least {
				least = c
			}
		}
		for k, c := range row {
			if c-least < s.Price[k] {
				s.Price[k], s.from[k] = c-least, i
			}
		}
	}
	for k, i := range s.from {
		if math.IsInf(s.Price[k], 0) {
			clear(s.Price)
			return math.Inf(1)
		}
		if s.Column[i] < 0 {
			s.Column[i], s.owner[k] = k, i
		}
	}
	for i := range n {
		if s.Column[i] < 0 && (s.Stop != nil && s.Stop() || !s.augment(cost, i)) {
			return math.Inf(1)
		}
	}
	total := 0.0
	for i, k := range s.Column {
		total += cost[i*n+k]
	}
	return total
}

// augment gives a column to the row start, by Dijkstra's method on reduced costs.
func (s *Solver) augment(cost []float64, start int) bool {
	n := len(s.Column)
	price, distance, from, open := s.Price, s.distance, s.from, s.open
	for k := range n {
		distance[k], open[k] = unreached, k
	}
	base := math.Inf(-1) // makes the least distance 0
	for k, c := range cost[start*n:][:n] {
		base = max(base, price[k]-c)
	}
	for i, left := start, n; ; {
		nearest := s.scan(cost[i*n:][:n], i, base, open[:left])
		if nearest < 0 {
			return false
		}
		k := open[nearest]
		least := math.Float64frombits(distance[k])
		left--
		open[nearest], open[left] = open[left], k
		if i = s.owner[k]; i >= 0 {
			base = least - (cost[i*n+k] - price[k])
			continue
		}
		for _, l := range open[left:] {
			price[l] += math.Float64frombits(distance[l]) - least
		}
		for k >= 0 {
			i = from[k]
			s.owner[k] = i
			k, s.Column[i] = s.Column[i], k
		}
		return true
	}
}

// unreached is the bits of +Inf.
const unreached = 0x7ff << 52

// scan shortens the paths to the open columns through row i, and returns the
// place of the nearest, or −1. It compares integers so as to compile without branches.
//
//go:noinline
func (s *Solver) scan(row []float64, i int, base float64, open []int) (nearest int) {
	price, distance, from := s.Price[:len(row)], s.distance[:len(row)], s.from[:len(row)]
	nearest, least := -1, uint64(unreached)
	for place, k := range open {
		d, via := distance[k], from[k]
		through := math.Float64bits(base+row[k]-price[k]) &^ (1 << 63) // only rounding makes it negative
		if through < d {
			via = i
		}
		d = min(d, through)
		distance[k], from[k] = d, via
		if d < least {
			nearest = place
		}
		least = min(least, d)
	}
	return nearest
}
