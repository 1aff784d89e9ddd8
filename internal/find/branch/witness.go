package branch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/sdp/admm"
)

// dual is a dual solution in floating point, before it is cut down to a witness.
type dual struct {
	semidefinite dense.Matrix
	multipliers  [][]float64
	cuts         []cut
	sets         [][]int
}

func newDual(ctx context.Context, s *admm.Solver, node Node, cuts []cut, sets [][]int) (*dual, error) {
	factor, face, err := s.Witness(ctx)
	if err != nil {
		return nil, err
	}
	order, _ := factor.Dims()
	d := &dual{semidefinite: dense.New(order, order), multipliers: node.Multipliers(rowsOf(face)), cuts: cuts, sets: sets}
	r := dense.View(order, order, factor.RawMatrix().Data)
	dense.Product{TransA: true, ShapeB: dense.Upper, UpperOnly: true}.Do(d.semidefinite, r, r)
	d.semidefinite.MirrorUpper()
	return d, nil
}

func rowsOf(m *mat.Dense) (rows [][]float64) {
	for r := 0; m != nil && r < m.RawMatrix().Rows; r++ {
		rows = append(rows, m.RawRowView(r))
	}
	return rows
}

func (d *dual) diagonal() []float64 {
	diagonal := make([]float64, d.semidefinite.Rows)
	for a := range diagonal {
		diagonal[a] = d.semidefinite.At(a, a)
	}
	return diagonal
}

// witness rounds the dual to as low a rank and as few bits as leave an error of
// about noise in each entry, or to as many as the format allows.
func (d *dual) witness(noise float64) *leaf.Witness {
	var mean, largest, weights float64
	for _, v := range d.diagonal() {
		mean, largest = mean+v/float64(d.semidefinite.Rows), max(largest, v)
	}
	for _, row := range d.multipliers {
		for _, v := range row {
			largest = max(largest, math.Abs(v))
		}
	}
	for _, c := range d.cuts {
		weights += c.multiplier
	}
	// Rounding R to multiples of δ leaves an error of δ·√(mean/6) in an entry of RᵀR. The unit is δ².
	unit := max(min(6*noise*noise/mean, noise/16), 4*largest/leaf.Limit, 2*weights/leaf.WeightLimit)
	w := &leaf.Witness{Exponent: int(min(max(math.Round(math.Log2(unit)), -leaf.MaxExponent), leaf.MaxExponent))}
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
		stated := make([]int, len(c.sums))
		for i, id := range c.sums {
			if _, ok := places[id]; !ok {
				if places[id], w.Sums = len(w.Sums), append(w.Sums, nil); id != nothing {
					w.Sums[places[id]] = d.sets[id]
				}
			}
			stated[i] = places[id]
		}
		minus := 0
		if c.family == apex {
			minus = 1
		}
		w.Cuts, w.Weights = append(w.Cuts, leaf.Cut{Plus: stated[minus:], Minus: stated[:minus]}), append(w.Weights, weight)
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
