// Package gram views one side of a conic problem as linear equations, and forms
// their Gram matrix in binary64 with a bound on its error.
package gram

import (
	"context"
	"errors"
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/num/sparse"
)

// Component is a set of equations that shares no unknown with the others, so
// that the Gram matrix is block diagonal.
type Component struct {
	Rows []int
	// Matrix holds the upper triangle of the computed Gram matrix of the scaled rows.
	// If there is a Plan for factoring it, Sparse does instead, with the diagonal
	// entry first in each row. Sparse may go on beyond Rows, with links that stand for
	// long columns. Whenever it is definite after a change within Rows, so is the
	// matrix without links, after the same change.
	Matrix dense.Matrix
	Sparse []sparse.Row[float64]
	Plan   *sparse.Plan

	diagonal []float64
}

// Linked reports whether the component has links.
func (c *Component) Linked() bool { return len(c.Sparse) > len(c.Rows) }

// Diagonal returns about the squared norm of row k.
func (c *Component) Diagonal(k int) float64 {
	if c.Plan != nil {
		return c.diagonal[k]
	}
	return c.Matrix.At(k, k)
}

// Gram describes the rows DA of a system, where D = diag(2^Exponent) brings the
// largest coefficient of each row near 1. Let Ã be DA rounded to binary64, G
// the computed matrix, and let norms and inner products use the system's weights.
// Then ÃÃᵀ ⪰ G − diag(Slack), and ‖DA − Ã‖_F ≤ Distance for all data in range.
// Both may be infinite or NaN.
type Gram struct {
	Components []Component
	Exponent   []int
	Slack      []float64
	Distance   float64
}

// scaled is the matrix Ã, by rows and by columns.
type scaled struct {
	weights       []uint8
	rows, columns [][]element
}

type element struct {
	index int32
	value float64
}

// Gram computes the Gram matrix of the system, with links if split is set and they
// make it sparse. It fails if ctx ends or its memory budget is too small.
func (s *System) Gram(ctx context.Context, split bool) (*Gram, error) {
	g := &Gram{Exponent: make([]int, len(s.Rows)), Slack: make([]float64, len(s.Rows))}
	a := g.scale(s)
	g.boundErrors(a)
	position := make([]int32, len(s.Rows))
	for _, rows := range s.components() {
		for k, i := range rows {
			position[i] = int32(k)
		}
		c, ok := g.sparseComponent(ctx, a, rows, position, split)
		if !ok {
			if err := errors.Join(limit.Err(ctx), limit.Afford(ctx, "the Gram matrix of the equations", 8*float64(len(rows))*float64(len(rows)))); err != nil {
				return nil, err
			}
			c = Component{Rows: rows, Matrix: a.product(dense.Until{Context: ctx}, rows, position)}
		}
		g.Components = append(g.Components, c)
	}
	if err := limit.Err(ctx); err != nil {
		return nil, err
	}
	return g, nil
}

func (g *Gram) scale(s *System) scaled {
	a := scaled{s.Weights, make([][]element, len(s.Rows)), make([][]element, len(s.Weights))}
	counts, total := make([]int32, len(s.Weights)), 0
	for _, row := range s.Rows {
		for _, t := range row {
			counts[t.Unknown]++
		}
		total += len(row)
	}
	storage := make([]element, 2*total)
	for k, n := range counts {
		a.columns[k], storage = storage[:0:n], storage[n:]
	}
	squares := 0.0
	for i, row := range s.Rows {
		largest := 0.0
		for _, t := range row {
			largest = max(largest, math.Abs(t.Value.Float64()))
		}
		_, exponent := math.Frexp(largest)
		g.Exponent[i] = -max(-1000, min(exponent, 1000))
		factor := math.Ldexp(1, g.Exponent[i])
		a.rows[i], storage = storage[:len(row)], storage[len(row):]
		for k, t := range row {
			head, tail, err := t.Value.Parts()
			value := head * factor
			a.rows[i][k] = element{int32(t.Unknown), value}
			a.columns[t.Unknown] = append(a.columns[t.Unknown], element{int32(i), value})
			if tail != 0 || err != 0 {
				off := round.MulUp(round.AddUp(math.Abs(tail), err), factor)
				squares = round.AddUp(squares, round.MulUp(2*off, off))
			}
		}
	}
	g.Distance = round.AddUp(round.SqrtUp(squares), underflow) // scaling may underflow
	return a
}

// underflow exceeds the sum of 2¹⁰⁰ errors from underflow.
const underflow = 0x1p-900

// boundErrors sets Slack. An entry in row i of G is a sum of at most k rounded
// products, where k is the length of row i of Ã, so in any order of summation it
// errs by at most γₖ(|Ã||Ã|ᵀ)ᵢⱼ, with γₖ < 2k·2⁻⁵³. A symmetric matrix plus the
// diagonal of its absolute row sums is PSD. The row sums are themselves rounded,
// by a factor far below the 2 that is added for it.
func (g *Gram) boundErrors(a scaled) {
	for i, total := range a.rowSums() {
		g.Slack[i] = total*float64(len(a.rows[i]))*0x1p-51 + underflow
	}
}

// rowSums returns the row sums of |Ã||Ã|ᵀ, rounded.
func (a scaled) rowSums() []float64 {
	sums, totals := make([]float64, len(a.columns)), make([]float64, len(a.rows))
	for k, column := range a.columns {
		for _, e := range column {
			sums[k] += math.Abs(e.value)
		}
	}
	for i, row := range a.rows {
		for _, e := range row {
			totals[i] += math.Abs(e.value) * sums[e.index] * float64(a.weights[e.index])
		}
	}
	return totals
}

// product returns the Gram matrix of one component, whose rows have the given
// positions. Long columns go through a dense product.
func (a scaled) product(until dense.Until, rows []int, position []int32) dense.Matrix {
	m := len(rows)
	g := dense.New(m, m)
	isLong := func(column []element) bool { return m >= 32 && 6*len(column) > m }
	var long []int32
	work := 0
	for _, i := range rows {
		for _, e := range a.rows[i] {
			if column := a.columns[e.index]; !isLong(column) {
				work += len(column)
			} else if int(column[0].index) == i {
				long = append(long, e.index)
			}
		}
	}
	parallel.Range(m, work/m/2, func(lo, hi int) {
		for p := lo; p < hi && !until.Ended(); p++ {
			out, i := g.Row(p), int32(rows[p])
			for _, e := range a.rows[i] {
				column := a.columns[e.index]
				if isLong(column) {
					continue
				}
				weighted := e.value * float64(a.weights[e.index])
				for k := len(column) - 1; k >= 0 && column[k].index >= i; k-- {
					out[position[column[k].index]] += weighted * column[k].value
				}
			}
		}
	})
	const depth = 256
	for ; len(long) > 0 && !until.Ended(); long = long[min(depth, len(long)):] {
		panel := dense.New(min(depth, len(long)), m)
		weighted := dense.New(panel.Rows, m)
		for r, k := range long[:panel.Rows] {
			for _, e := range a.columns[k] {
				panel.Set(r, int(position[e.index]), e.value)
				weighted.Set(r, int(position[e.index]), e.value*float64(a.weights[k]))
			}
		}
		dense.Product{TransA: true, Add: true, UpperOnly: true, Until: until}.Do(g, weighted, panel)
	}
	return g
}
