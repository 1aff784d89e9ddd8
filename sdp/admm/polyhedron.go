package admm

import (
	"fmt"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/parallel"
)

// parts is the number of pieces in a sum that threads share. It is fixed, so
// that the sum does not depend on the number of threads.
const parts = 8

// classes holds the classes of entries whose totals are fixed. With the signs,
// each is a weighted simplex, on which V projects to max(0, V + τ·weight) for
// one number τ.
type classes struct {
	of     []int32   // for each stored entry; the class after the last has no total
	total  []float64 // 0 for a class that is merged into another
	shift  []float64 // τ, kept from step to step
	weight []float64 // that of entry (a, b) is weight[a]·weight[b], times √2 if a ≠ b
	// The total of each class at the present τ, and its derivative, in parts.
	mass, slope [parts][]float64
}

func newClasses(l *layout, p *Program) (*classes, error) {
	count := len(p.Totals)
	c := &classes{
		of: make([]int32, l.size()), total: make([]float64, count),
		shift: make([]float64, count+1), weight: make([]float64, len(l.images)),
	}
	for part := range parts {
		c.mass[part], c.slope[part] = make([]float64, count+1), make([]float64, count+1)
	}
	leader, used := mergeClasses(p), make([]bool, count+1)
	for class, total := range p.Totals {
		c.total[leader[class]] += total
	}
	l.eachEntry(func(place, u, v int, _ float64) {
		class := leader[p.class(u, v)]
		c.of[place], used[class] = int32(class), true
	})
	for class, total := range c.total {
		if total > 0 && !used[class] {
			return nil, fmt.Errorf("admm: class %d has no entry that may be nonzero", class)
		}
	}
	return c, nil
}

// mergeClasses returns for each class the first that the symmetries can map it to.
func mergeClasses(p *Program) []int {
	count := len(p.Totals)
	leader := slices.Repeat([]int{-1}, count+1)
	leader[count] = count
	var spread func(u, v, first int)
	spread = func(u, v, first int) {
		if class := p.class(u, v); leader[class] < 0 {
			leader[class] = first
			for _, g := range p.Symmetries {
				spread(g[u], g[v], first)
			}
		}
	}
	for u := 0; u < p.Order && count > 0 && len(p.Symmetries) > 0; u++ {
		for v := u; v < p.Order; v++ {
			spread(u, v, p.class(u, v))
		}
	}
	for class, first := range leader {
		if first < 0 {
			leader[class] = class
		}
	}
	return leader
}

// projectOnPolyhedron sets y to the projection of W − C/β, and z to the
// reflection 2Y − W. The totals are met well within the method's own residual.
func (s *Solver) projectOnPolyhedron() {
	const maxPasses = 50
	tolerance := 1e-3 * min(max(s.status.Residual, 1e-10), 1)
	for range maxPasses {
		parallel.Range(parts, len(s.w)/2, func(lo, hi int) {
			for part := lo; part < hi; part++ {
				s.clipRows(part)
			}
		})
		if s.correctShifts(tolerance) {
			break
		}
	}
	for _, e := range s.equations {
		e.project(s.y)
		for _, place := range e.places {
			s.z[place] = 2*s.y[place] - s.w[place]
		}
	}
}

// clipRows projects one part of the rows for the present shifts, and adds up each class.
func (s *Solver) clipRows(part int) {
	shift, mass, slope := s.classes.shift, s.classes.mass[part], s.classes.slope[part]
	clear(mass)
	clear(slope)
	s.eachRowOf(part, func(a, lo int) {
		weights := s.classes.weight[a:]
		n := len(weights)
		w, cost, clip, class, y, z := s.w[lo:][:n], s.cost[lo:][:n], s.clip[lo:][:n], s.classes.of[lo:][:n], s.y[lo:][:n], s.z[lo:][:n]
		own, offDiagonal := weights[0], math.Sqrt2*weights[0]
		for i, other := range weights {
			c, weight := class[i], own*other
			own = offDiagonal
			// Signs come in no pattern, so a mask is much faster than a branch.
			bits := int64(math.Float64bits(w[i] - cost[i] + shift[c]*weight))
			keep := uint64(^(bits >> 63 & int64(clip[i])))
			v := math.Float64frombits(uint64(bits) & keep)
			y[i], z[i] = v, v+v-w[i]
			mass[c] += weight * v
			slope[c] += math.Float64frombits(math.Float64bits(weight*weight) & keep)
		}
	})
}

// correctShifts takes a Newton step for each class that misses its total, and
// reports whether none did. A total is convex in τ, so the steps converge.
func (s *Solver) correctShifts(tolerance float64) (met bool) {
	c := s.classes
	var empty []bool // the classes whose entries are all clipped
	met = true
	for class, total := range c.total {
		var mass, slope float64
		for part := range parts {
			mass, slope = mass+c.mass[part][class], slope+c.slope[part][class]
		}
		if math.Abs(total-mass) <= tolerance*total {
			continue
		}
		if met = false; slope > 0 {
			c.shift[class] += (total - mass) / slope
			continue
		}
		if empty == nil {
			empty = make([]bool, len(c.shift))
		}
		empty[class], c.shift[class] = true, math.Inf(1)
	}
	if empty != nil {
		s.reviveClasses(empty)
	}
	return met
}

// reviveClasses lowers the shift of each empty class to the least at which one
// entry alone meets the total.
func (s *Solver) reviveClasses(empty []bool) {
	c := s.classes
	s.eachRow(func(_, a, lo, hi int) {
		for place, b := lo, a; place < hi; place, b = place+1, b+1 {
			if class := c.of[place]; empty[class] {
				weight := s.factor(a, b) * s.inverse[a] * s.inverse[b]
				c.shift[class] = min(c.shift[class], (c.total[class]/weight-s.w[place]+s.cost[place])/weight)
			}
		}
	})
}
