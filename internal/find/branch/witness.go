package branch

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
)

// dual is a dual solution in floating point, before it is cut down to a witness.
type dual struct {
	semidefinite dense.Matrix
	multipliers  [][]float64
	cuts         []cut
	sets         [][]int
	// fine says that the prover takes a fine witness.
	fine bool
}

func (d *dual) diagonal() []float64 {
	diagonal := make([]float64, d.semidefinite.Rows)
	for a := range diagonal {
		diagonal[a] = d.semidefinite.At(a, a)
	}
	return diagonal
}

// witness rounds the dual to as low a rank and as few bits as leave an error of
// about noise in each entry, or to as many as the format allows, for a fine witness or another.
func (d *dual) witness(noise float64, fine bool) *leaf.Witness {
	var mean, largest, weights, heaviest float64
	for _, v := range d.diagonal() {
		mean, largest = mean+v/float64(d.semidefinite.Rows), max(largest, v)
	}
	for _, row := range d.multipliers {
		for _, v := range row {
			largest = max(largest, math.Abs(v))
		}
	}
	for _, c := range d.cuts {
		weights, heaviest = weights+c.multiplier*float64(c.count*(c.count-1))/6, max(heaviest, c.multiplier)
	}
	// Rounding R to multiples of δ leaves an error of δ·√(mean/6) in an entry of RᵀR. The unit is δ².
	unit, least := min(6*noise*noise/mean, noise/16), max(2*largest/leaf.Limit, weights/leaf.WeightLimit)
	w := &leaf.Witness{Fine: fine && unit < least}
	unit = max(unit, least/float64(w.Room()), heaviest/certfile.MaxWhole)
	w.Exponent = int(min(max(math.Round(math.Log2(unit)), -leaf.MaxExponent), leaf.MaxExponent))
	unit = math.Ldexp(1, w.Exponent)
	whole := func(x, precision float64) int64 {
		shift := int(min(max(math.Log2(precision/unit), 0), 40))
		return int64(math.Round(x/math.Ldexp(unit, shift))) << shift
	}
	rows, pivots := pivotedCholesky(d.semidefinite.Clone(), 2*noise)
	w.Pivots = pivots
	for _, row := range rows {
		to, scale := make([]int64, len(row)), 1/math.Sqrt(unit)
		for j, v := range row {
			to[j] = int64(math.Round(v * scale))
		}
		w.Factor = append(w.Factor, to)
	}
	for _, row := range d.multipliers {
		to := make([]int64, len(row))
		for j, v := range row {
			to[j] = whole(v, noise)
		}
		w.Multipliers = append(w.Multipliers, to)
	}
	places := map[sumID]int{}
	for _, c := range d.cuts {
		weight := whole(c.multiplier/2, noise/8)
		if weight == 0 {
			continue
		}
		var stated leaf.Cut
		for _, x := range c.terms() {
			id := x.sum()
			if _, ok := places[id]; !ok {
				if places[id], w.Sums = len(w.Sums), append(w.Sums, nil); id != nothing {
					w.Sums[places[id]] = d.sets[id]
				}
			}
			if x.sign() > 0 {
				stated.Plus = append(stated.Plus, places[id])
			} else {
				stated.Minus = append(stated.Minus, places[id])
			}
		}
		if len(stated.Plus) < len(stated.Minus) { // a triangle then suits version 1
			stated.Plus, stated.Minus = stated.Minus, stated.Plus
		}
		w.Cuts, w.Weights = append(w.Cuts, stated), append(w.Weights, weight)
	}
	return w
}

// pivotedCholesky returns rows R such that S − RᵀR has no diagonal entry above
// floor. Each row is zero at the pivots before it. It spoils S.
func pivotedCholesky(s dense.Matrix, floor float64) (rows [][]float64, pivots []int) {
	const panelRows = 48
	n := s.Rows
	left := make([]float64, n)
	for a := range left {
		left[a] = s.At(a, a)
	}
	for {
		panel := dense.New(panelRows, n)
		for r := range panelRows {
			pivot := slices.Index(left, slices.Max(left))
			if pivot < 0 || !(left[pivot] > floor) {
				return rows, pivots
			}
			row, scale := panel.Row(r), 1/math.Sqrt(left[pivot])
			kernel.Axpy(scale, s.Row(pivot), row)
			for earlier := range r {
				kernel.Axpy(-scale*panel.At(earlier, pivot), panel.Row(earlier), row)
			}
			for _, a := range pivots {
				row[a] = 0
			}
			for a, v := range row {
				limit := math.Sqrt(max(left[a], 0)) // what rounding adds beyond this is noise
				row[a] = min(max(v, -limit), limit)
				left[a] -= row[a] * row[a]
			}
			rows, pivots, left[pivot] = append(rows, row), append(pivots, pivot), 0
		}
		dense.Product{TransA: true, Negate: true, Add: true}.Do(s, panel, panel)
	}
}
