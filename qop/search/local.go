package search

import (
	"context"
	"slices"

	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// localSearch looks for feasible points, and adds them to the certificate. A unit
// of work is about one pass of an inner loop.
type localSearch interface {
	// improve starts from a guess at t or, if that is nil, at random.
	improve(ctx context.Context, guess []float64, work float64)
	// firstWork is what to spend before any relaxation is solved.
	firstWork() float64
}

// link is an entry of a sparse row.
type link struct {
	to    int
	value float64
}

// landscape is the standard form in binary64. The cost is
// constant + Σ linear[a]·tₐ + ½ Σ quadratic[a][b]·tₐtᵦ, over the rows after the first.
type landscape struct {
	*search
	rows      []lift.Row
	constant  float64
	linear    []float64
	quadratic [][]link
	terms     int
	rivals    [][]int // the other rows of each row's pairs
}

func newLocalSearch(s *search) localSearch {
	n := len(s.standard.Rows)
	l := &landscape{search: s, rows: s.standard.Rows, linear: make([]float64, n), quadratic: make([][]link, n), rivals: make([][]int, n), terms: len(s.standard.Cost)}
	for _, e := range s.standard.Cost {
		switch a, b, v := e.Row, e.Col, e.Value.Float64(); {
		case b == 0:
			l.constant = v
		case a == 0 || a == b && l.rows[a].Binary:
			l.linear[b] += weight(e) * v
		case a == b:
			l.quadratic[a] = append(l.quadratic[a], link{a, 2 * v})
		default:
			l.quadratic[a], l.quadratic[b] = append(l.quadratic[a], link{b, 2 * v}), append(l.quadratic[b], link{a, 2 * v})
		}
	}
	degrees := make([]int, n)
	for _, pair := range s.standard.Pairs {
		degrees[pair[0]]++
		degrees[pair[1]]++
	}
	for a, degree := range degrees {
		l.rivals[a] = slices.Grow(l.rivals[a], degree)
	}
	for _, pair := range s.standard.Pairs {
		a, b := pair[0], pair[1]
		l.rivals[a], l.rivals[b] = append(l.rivals[a], b), append(l.rivals[b], a)
	}
	if s.standard.AllBinary() {
		if len(s.standard.Equations)+len(s.standard.Quadrics) == 0 && len(s.standard.Pairs) > 0 && !slices.ContainsFunc(l.quadratic, func(row []link) bool { return row != nil }) {
			return packing{l}
		}
		return newTabu(l)
	}
	return newDescent(l)
}

// offer adds the binary point with these rows at 1 to the certificate, unless on is nil.
func (l *landscape) offer(on []bool) {
	if on == nil {
		return
	}
	point := make([]sdp.Number, len(on))
	for a := range point {
		if a == 0 || on[a] {
			point[a] = sdp.Float(1)
		}
	}
	l.addPoint(valuesAt(l.standard, point)) // rounding can make a point seem feasible
}
