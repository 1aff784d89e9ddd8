package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qop/internal/echelon"
)

// tableau holds a point within bounds, and the equations that moves must keep,
// each solved for one basic column. The last columns are artificial, one for each equation.
type tableau struct {
	dense.Matrix
	basic             []int
	t, lower, upper   []float64
	scales            []float64 // what each equation was multiplied by
	gradient, reduced []float64 // where the last descent ended
	steepest          float64   // about the largest entry of a recent gradient
	work              float64   // done so far
}

// objective gives the gradient at a point, and the second derivative along a direction.
type objective struct {
	gradient func(dst, t []float64)
	bend     func(d []float64) float64
	work     float64
}

func linearObjective(c []float64) objective {
	return objective{gradient: func(dst, _ []float64) { copy(dst, c) }, bend: func([]float64) float64 { return 0 }}
}

// newTableau returns one for some equations, with a point within bounds for the columns
// that they have. Its artificial columns make up what the equations then lack.
func newTableau(equations []echelon.Vector, t, lower, upper []float64) *tableau {
	n, count := len(t), len(equations)
	more := make([]float64, count)
	b := &tableau{Matrix: dense.New(count, n+count), t: slices.Concat(t, more), lower: slices.Concat(lower, more), upper: slices.Concat(upper, more)}
	for i, k := range equations {
		row := b.Row(i)
		for _, term := range k {
			row[term.Index] = term.Value.Float64()
		}
		residual, largest := floats.Dot(row, b.t), floats.Norm(row[1:], math.Inf(1))
		b.scales = append(b.scales, -math.Copysign(1/largest, residual))
		floats.Scale(b.scales[i], row)
		row[n+i], b.t[n+i], b.upper[n+i] = 1, math.Abs(residual)/largest, math.Inf(1)
		b.basic = append(b.basic, n+i)
	}
	return b
}

// meet makes the artificial columns as small as it can. It returns their sum, or 0 if they are
// negligible, and then holds them at 0.
func (b *tableau) meet(ctx context.Context) (excess float64) {
	n, artificial := b.Cols-b.Rows, make([]float64, b.Cols)
	floats.AddConst(1, artificial[n:])
	b.descend(ctx, linearObjective(artificial))
	if excess = floats.Sum(b.t[n:]); !(excess <= 1e-10*floats.Norm(b.t[:n], math.Inf(1))) {
		return excess
	}
	clear(b.t[n:])
	clear(b.upper[n:])
	return 0
}

// multiplier returns that of an equation as it was stated, for the last descent.
func (b *tableau) multiplier(i int) float64 {
	artificial := b.Cols - b.Rows + i
	return (b.gradient[artificial] - b.reduced[artificial]) * b.scales[i]
}

// descend is the convex simplex method: it moves one column at a time, with the basic ones in
// tow, as far as pays. Columns that are between their bounds move together, along conjugate
// directions. It returns a direction that pays without end, or nil.
func (b *tableau) descend(ctx context.Context, f objective) []float64 {
	b.gradient, b.reduced, b.steepest = make([]float64, b.Cols), make([]float64, b.Cols), 0
	d, last := make([]float64, b.Cols), 0.0 // last is the squared slope behind d, if that can be continued
	for step := 0; ctx.Err() == nil; step++ {
		b.work += f.work + float64((b.Rows/4+6)*b.Cols)
		entering := b.price(f)
		if entering < 0 || step >= 200+30*b.Cols {
			break
		}
		moving, squares := b.direct(d, entering, last)
		slope := -floats.Dot(b.reduced, d)
		if last = 0; !(slope > 0) { // rounding has spoilt the conjugate direction
			continue
		}
		length, blocked, leaving := math.Inf(1), -1, -1
		for _, j := range moving {
			if d[j] != 0 && b.room(j, d[j]) < length {
				length, blocked = b.room(j, d[j]), j
			}
		}
		for i, column := range b.basic {
			if d[column] != 0 && b.room(column, d[column]) < length {
				length, blocked, leaving = b.room(column, d[column]), column, i
			}
		}
		if bend := f.bend(d); bend > 0 && slope/bend < length {
			length, blocked, leaving, last = slope/bend, -1, -1, squares
		}
		if math.IsInf(length, 1) {
			return d
		}
		for j, v := range d {
			b.t[j] = min(max(b.t[j]+length*v, b.lower[j]), b.upper[j])
		}
		if blocked >= 0 {
			if b.t[blocked] = b.lower[blocked]; d[blocked] > 0 {
				b.t[blocked] = b.upper[blocked]
			}
		}
		if leaving >= 0 {
			b.pivot(leaving, slices.MaxFunc(moving, func(i, j int) int { return cmp.Compare(math.Abs(b.At(leaving, i)), math.Abs(b.At(leaving, j))) }))
		}
	}
	return nil
}

// price sets the gradient and the reduced one, and returns the column that pays most to move, or −1.
func (b *tableau) price(f objective) int {
	f.gradient(b.gradient, b.t)
	copy(b.reduced, b.gradient)
	for i, column := range b.basic {
		kernel.Axpy(-b.gradient[column], b.Row(i), b.reduced)
	}
	for _, column := range b.basic {
		b.reduced[column] = 0
	}
	b.steepest = max(b.steepest/2, floats.Norm(b.gradient, math.Inf(1)))
	entering, steepest := -1, 1e-12*b.steepest
	for j, slope := range b.reduced {
		if slope < -steepest && b.t[j] < b.upper[j] || slope > steepest && b.t[j] > b.lower[j] {
			entering, steepest = j, math.Abs(slope)
		}
	}
	return entering
}

func (b *tableau) between(j int) bool { return b.lower[j] < b.t[j] && b.t[j] < b.upper[j] }

// direct replaces d by the next direction. It returns the columns that lead the move, and their
// squared slope if the direction can be continued. So was the old one, if last is positive.
func (b *tableau) direct(d []float64, entering int, last float64) (moving []int, squares float64) {
	old := slices.Clone(d)
	clear(d)
	if !b.between(entering) {
		moving, d[entering] = []int{entering}, -math.Copysign(1, b.reduced[entering])
	} else {
		for j, slope := range b.reduced {
			if b.between(j) && !slices.Contains(b.basic, j) {
				moving, squares, d[j] = append(moving, j), squares+slope*slope, -slope
			}
		}
		for i := 0; last > 0 && i < len(moving); i++ {
			d[moving[i]] += squares / last * old[moving[i]]
		}
	}
	tiny := 1e-11 * floats.Norm(d, math.Inf(1))
	for i, column := range b.basic {
		for _, j := range moving {
			d[column] -= d[j] * b.At(i, j)
		}
		if math.Abs(d[column]) < tiny {
			d[column] = 0
		}
	}
	return moving, squares
}

// room returns how far column j can move at the given rate.
func (b *tableau) room(j int, rate float64) float64 {
	if rate > 0 {
		return (b.upper[j] - b.t[j]) / rate
	}
	return (b.lower[j] - b.t[j]) / rate
}

func (b *tableau) pivot(row, entering int) {
	floats.Scale(1/b.At(row, entering), b.Row(row))
	for i := range b.Rows {
		if i != row {
			kernel.Axpy(-b.At(i, entering), b.Row(row), b.Row(i))
		}
	}
	b.basic[row] = entering
}
