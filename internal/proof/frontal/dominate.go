package frontal

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/sparse"
)

const (
	unit = 0x1p-53
	// slop covers the factor 1/(1 − tu) in γₜ, and the rounding of sums and products
	// of magnitudes: none has 2³² terms. underflow exceeds 2¹⁰⁰ errors from underflow.
	slop, underflow = 1 + 0x1p-18, 0x1p-900
)

// elimination forms E = M − RᵀR, a panel of R's rows at a time. Row i of R has
// entries only in the columns of its panel, and none left of column i.
type elimination struct {
	matrix
	until  dense.Until
	panels []sparse.Panel
	owner  []int32 // the panel of each row
	// sums holds each panel's rows of E so far, from their first use until they are tested.
	sums []dense.Matrix
	// Over the rows of R so far: terms[i] counts those with column i, and size[i] is
	// Σⱼ(|M| + |R|ᵀ|R|)ᵢⱼ. spill[i] takes in the |Eᵢⱼ| that are finished, for j ≠ i.
	terms, size []float64

	factor, update, shifts, gained []float64
	relative                       []int32
}

// A chooser sets a panel's rows of R, given its rows of E so far, or gives up.
type chooser func(e *elimination, factor, sum dense.Matrix, columns []int32) bool

// dominates returns true only if every M + F is positive definite. It spoils m.
//
// For any R, that holds if E + F is strictly diagonally dominant with a positive diagonal.
// If column i of R has k entries, each Eᵢⱼ is a sum of k + 1 terms. Summed in binary64 in any
// order, it errs by at most γₖ₊₁(|M| + |R|ᵀ|R|)ᵢⱼ and by underflow. A row of E is finished
// with its own panel, so that panel and its part of R are then dropped.
func (m matrix) dominates(ctx context.Context, panels []sparse.Panel, choose chooser) bool {
	n := len(m.rows)
	e := &elimination{
		matrix: m, until: dense.Until{Context: ctx}, panels: panels, sums: make([]dense.Matrix, len(panels)),
		terms: make([]float64, n), size: make([]float64, n),
	}
	if !e.assignRows() {
		return false
	}
	for i, row := range m.rows {
		for k, j := range row.Index {
			if e.size[i] += math.Abs(row.Values[k]); k > 0 {
				e.size[j] += math.Abs(row.Values[k])
			}
		}
	}
	for k := range panels {
		if !e.eliminate(k, choose) || e.until.Ended() { // a product may have been cut short
			return false
		}
	}
	return true
}

// assignRows returns true only if the panels take the rows in turn, and each has
// ascending columns that begin with its own rows.
func (e *elimination) assignRows() bool {
	for k, p := range e.panels {
		if p.Rows < 1 || p.Rows > len(p.Columns) {
			return false
		}
		for c, j := range p.Columns {
			if c < p.Rows && int(j) != len(e.owner)+c || c > 0 && j <= p.Columns[c-1] || int(j) >= len(e.rows) {
				return false
			}
		}
		for range p.Rows {
			e.owner = append(e.owner, int32(k))
		}
	}
	return len(e.owner) == len(e.rows)
}

func (e *elimination) sum(k int) dense.Matrix {
	if e.sums[k].Data == nil {
		e.sums[k] = dense.New(e.panels[k].Rows, len(e.panels[k].Columns))
	}
	return e.sums[k]
}

// eliminate chooses a panel's rows of R, takes their product from E, and tests its rows of E.
func (e *elimination) eliminate(k int, choose chooser) bool {
	w, columns, sum := e.panels[k].Rows, e.panels[k].Columns, e.sum(k)
	e.sums[k] = dense.Matrix{}
	for r, i := range columns[:w] {
		for at, j := range e.rows[i].Index {
			c, found := slices.BinarySearch(columns, j)
			if !found {
				return false
			}
			sum.Row(r)[c] += e.rows[i].Values[at]
		}
	}
	factor := dense.View(w, len(columns), grow(&e.factor, w*len(columns)))
	if !choose(e, factor, sum, columns) {
		return false
	}
	for r := range w {
		clear(factor.Row(r)[:r])
	}
	for c, gain := range e.gains(factor) {
		e.terms[columns[c]] += float64(w)
		e.size[columns[c]] += gain
	}
	square := factor.Slice(0, 0, w, w)
	dense.Product{TransA: true, ShapeA: dense.Lower, Negate: true, Add: true, UpperOnly: true, Until: e.until}.Do(sum, square, factor)
	for r, i := range columns[:w] {
		row, rest := sum.Row(r), e.spill[i]
		for c := r + 1; c < len(row); c++ {
			rest += math.Abs(row[c])
			e.spill[columns[c]] += math.Abs(row[c])
		}
		if !(row[r] > slop*(rest+(e.terms[i]+1)*unit*e.size[i])+underflow) {
			return false
		}
	}
	return len(columns) == w || e.pass(factor.Slice(0, w, w, len(columns)-w), columns[w:])
}

// gains returns the row sums of |R|ᵀ|R| for a panel.
func (e *elimination) gains(factor dense.Matrix) []float64 {
	gains := grow(&e.gained, factor.Cols)
	clear(gains)
	for r := range factor.Rows {
		row, norm := factor.Row(r)[r:], 0.0
		for _, x := range row {
			norm += math.Abs(x)
		}
		for c, x := range row {
			gains[r+c] += math.Abs(x) * norm
		}
	}
	return gains
}

// pass takes BᵀB from the later panels, for the part B of R in the given columns.
// It reports false if an entry has no place there.
func (e *elimination) pass(border dense.Matrix, columns []int32) bool {
	n := len(columns)
	update, relative := dense.View(n, n, grow(&e.update, n*n)), grow(&e.relative, n)
	dense.Product{TransA: true, UpperOnly: true, Until: e.until}.Do(update, border, border)
	for from, to := 0, 0; from < n; from = to {
		k := int(e.owner[columns[from]])
		target, sum, at := e.panels[k].Columns, e.sum(k), 0
		for c := from; c < n; c, at = c+1, at+1 {
			if at == len(target) || target[at] != columns[c] {
				leap, found := slices.BinarySearch(target[at:], columns[c])
				if at += leap; !found {
					return false
				}
			}
			if relative[c] = int32(at); at < sum.Rows {
				to = c + 1
			}
		}
		if rows := to - from; rows*(n-from) < 10000 {
			subtract(sum, update, relative, from, to)
		} else {
			first := from
			parallel.Range(rows, n-from, func(lo, hi int) { subtract(sum, update, relative, first+lo, first+hi) })
		}
	}
	return true
}

// subtract takes some rows of update's upper triangle from their places in sum.
func subtract(sum, update dense.Matrix, place []int32, lo, hi int) {
	for r := lo; r < hi; r++ {
		row, values := sum.Row(int(place[r])), update.Row(r)[r:]
		for c, at := range place[r:] {
			row[at] -= values[c]
		}
	}
}

// cholesky sets factor to the Cholesky factor of a panel whose diagonal is lowered by
// what the test of its rows should need. Nothing depends on its being right.
func cholesky(e *elimination, factor, sum dense.Matrix, columns []int32) bool {
	w := factor.Rows
	shifts := grow(&e.shifts, w)
	need := func(r int, gain float64) float64 {
		i := columns[r]
		return 1.01*e.spill[i] + 1.125*(e.terms[i]+float64(w)+5)*unit*(e.size[i]+gain)
	}
	for r := range shifts {
		shifts[r] = need(r, 4*math.Sqrt(float64(len(columns))))
	}
	for range 3 {
		factor.Copy(sum)
		for r, shift := range shifts {
			factor.Row(r)[r] -= shift
		}
		if !e.until.Cholesky(factor.Slice(0, 0, w, w), nil) {
			return false
		}
		if factor.Cols > w {
			e.until.SolveTransposed(factor.Slice(0, 0, w, w), factor.Slice(0, w, w, factor.Cols-w))
		}
		enough := true
		for r, gain := range e.gains(factor)[:w] {
			if shifts[r] < need(r, gain) {
				shifts[r], enough = need(r, 1.25*gain), false
			}
		}
		if enough {
			break
		}
	}
	return true
}

// grow returns n elements of a buffer, which it replaces if it is too short.
func grow[T any](buffer *[]T, n int) []T {
	if len(*buffer) < n {
		*buffer = make([]T, max(n, len(*buffer)*5/4))
	}
	return (*buffer)[:n]
}
