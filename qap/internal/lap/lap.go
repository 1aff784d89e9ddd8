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
	distance          []float64
}

// New returns a solver for n×n costs.
func New(n int) *Solver {
	return &Solver{
		Column: make([]int, n), Price: make([]float64, n),
		owner: make([]int, n), from: make([]int, n), open: make([]int, n), distance: make([]float64, n),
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
		for k, c := range cost[i*n:][:n] {
			if c < s.Price[k] {
				s.Price[k], s.from[k] = c, i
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
		distance[k], open[k] = math.Inf(1), k
	}
	for i, left, base := start, n, 0.0; ; {
		row, nearest, least := cost[i*n:][:n], -1, math.Inf(1)
		for place, k := range open[:left] {
			d := distance[k]
			if through := base + row[k] - price[k]; through < d {
				d, distance[k], from[k] = through, through, i
			}
			if d < least {
				nearest, least = place, d
			}
		}
		if nearest < 0 {
			return false
		}
		k := open[nearest]
		left--
		open[nearest], open[left] = open[left], k
		if i = s.owner[k]; i >= 0 {
			base = least - (cost[i*n+k] - price[k])
			continue
		}
		for _, l := range open[left:] {
			price[l] += distance[l] - least
		}
		for k >= 0 {
			i = from[k]
			s.owner[k] = i
			k, s.Column[i] = s.Column[i], k
		}
		return true
	}
}
