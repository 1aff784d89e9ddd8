package admm

import "slices"

// Metric is what a solver learns about the scales of a program. With it and
// [Program.Start], a solver for a related program goes on where the first stopped.
type Metric struct {
	// Scale has a positive number for each index, and Penalty is positive.
	Scale   []float64
	Penalty float64
}

// Metric returns the present metric.
func (s *Solver) Metric() Metric {
	m := Metric{make([]float64, len(s.orbit)), s.penalty * s.unit}
	for u, a := range s.orbit {
		m.Scale[u] = s.scale[a]
	}
	return m
}

func (m *Metric) fits(order int) bool {
	return len(m.Scale) == order && !slices.ContainsFunc(append([]float64{m.Penalty}, m.Scale...), func(x float64) bool { return !(x > 0 && finite(x)) })
}

// adopt puts the first iterate, in which D is the identity, into a metric.
func (s *Solver) adopt(m *Metric) {
	for a, images := range s.images {
		s.scale[a] = m.Scale[images[0]]
	}
	s.penalty = m.Penalty / s.unit
	s.eachRow(func(_, a, lo, hi int) {
		for place, b := lo, a; place < hi; place, b = place+1, b+1 {
			c := s.scale[a] * s.scale[b]
			s.y[place], s.z[place], s.cost[place] = s.y[place]*c, s.z[place]/c, s.cost[place]/c
		}
	})
}
