package format

import (
	"cmp"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// cell is a coordinate in the comparison of a stored slack Z with the problem.
type cell struct {
	place
	sum  float64 // Z + Σ yᵢAᵢ
	cost float64 // C
	size float64 // the magnitudes of the terms in sum
	slop float64 // what printing may have done to sum
}

func (s *solutionReader) addSlack(at place, z sdp.Number, field string) {
	s.slackStyle.note(field)
	s.slack = append(s.slack, cell{place: at, sum: z.Float64(), size: math.Abs(z.Float64())})
}

// slackTolerance is the misfit, relative to the size of the terms, that is put
// down to a solver's perturbations and rounding errors.
const slackTolerance = 2e-3

// checkSlack returns an error if the stored slack does not belong to the problem.
// It guards against a mix-up of files, and no proof depends on it.
//
// The solvers start from y = 0 and a multiple of the identity, and each step
// shrinks the residual without turning it. So at every iterate, and in a scaled
// ray of infeasibility, Z + Σ yᵢAᵢ = αC + βI with 0 ≤ α ≤ 1. This fits α, and a β
// for each block, by least squares, and looks at what is left.
func (s *solutionReader) checkSlack() error {
	if s.slack == nil || s.Point.Y == nil {
		return nil
	}
	cells := s.cells()
	sumMean, costMean := make([]float64, len(s.p.Blocks)), make([]float64, len(s.p.Blocks))
	for _, c := range cells {
		if n := float64(s.p.Blocks[c.block].Size); c.row == c.col {
			sumMean[c.block] += c.sum / n
			costMean[c.block] += c.cost / n
		}
	}
	var product, square float64
	for i := range cells {
		c := &cells[i]
		if c.row == c.col {
			c.sum, c.cost = c.sum-sumMean[c.block], c.cost-costMean[c.block]
		}
		product, square = product+c.sum*c.cost, square+c.cost*c.cost
	}
	alpha := 1.0
	if square > 0 {
		alpha = min(max(product/square, 0), 1)
	}
	var misfit, allowed, largest float64
	var worst place
	for _, c := range cells {
		r := math.Abs(c.sum - alpha*c.cost)
		a := slackTolerance*(c.size+math.Abs(c.cost)) + 2*c.slop + 1e-7
		misfit, allowed = misfit+r*r, allowed+a*a
		if r > largest {
			largest, worst = r, c.place
		}
	}
	if misfit > allowed && largest > 4*s.admitted { // false after an overflow
		return textio.Errorf(s.Name(), 0, "the solution's slack matrix does not follow from its vector and the problem's data: "+
			"entry (%d,%d) of block %d is off by %.3g"+otherProblem, worst.row+1, worst.col+1, worst.block+1, largest)
	}
	return nil
}

// cells returns one cell for each coordinate that the slack or the problem uses.
func (s *solutionReader) cells() []cell {
	byPlace := func(a, b cell) int {
		return cmp.Or(cmp.Compare(a.block, b.block), cmp.Compare(a.row, b.row), cmp.Compare(a.col, b.col))
	}
	slices.SortFunc(s.slack, byPlace)
	cells := slices.CompactFunc(s.slack, func(a, b cell) bool { return a.place == b.place }) // both triangles may be stored
	for i := range cells {
		cells[i].slop = s.slackStyle.slop(cells[i].sum)
	}
	for _, e := range s.p.Objective {
		cells = append(cells, cell{place: placeOf(e), cost: e.Value.Float64()})
	}
	for i, c := range s.p.Constraints {
		y := s.Point.Y[i].Float64()
		slop := s.yStyle.slop(y)
		for _, e := range c.Entries {
			a := e.Value.Float64()
			cells = append(cells, cell{place: placeOf(e), sum: y * a, size: math.Abs(y * a), slop: slop * math.Abs(a)})
		}
	}
	slices.SortFunc(cells, byPlace)
	merged := cells[:0]
	for _, c := range cells {
		if last := len(merged) - 1; last >= 0 && merged[last].place == c.place {
			m := &merged[last]
			*m = cell{c.place, m.sum + c.sum, m.cost + c.cost, m.size + c.size, m.slop + c.slop}
		} else if s.unreliable == nil || !s.unreliable(int(c.block)) {
			merged = append(merged, c)
		}
	}
	return merged
}

func placeOf(e sdp.Entry) place { return place{int32(e.Block), int32(e.Row), int32(e.Col)} }
