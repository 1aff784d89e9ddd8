package search

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// tableau holds a point within bounds, and the equations that moves must keep,
// each solved for one basic column. The last columns are artificial, one for each equation.
type tableau struct {
	dense.Matrix
	basic           []int
	t, lower, upper []float64
	work            float64 // done so far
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

// descend is the convex simplex method: it moves one column at a time, with the
// basic ones in tow, as far as pays. It returns a direction that pays without end, or nil.
func (b *tableau) descend(ctx context.Context, f objective) []float64 {
	gradient, reduced, d := make([]float64, b.Cols), make([]float64, b.Cols), make([]float64, b.Cols)
	for step := 0; step < 200+30*b.Cols && ctx.Err() == nil; step++ {
		b.work += f.work + float64((b.Rows/4+6)*b.Cols)
		f.gradient(gradient, b.t)
		copy(reduced, gradient)
		for i, column := range b.basic {
			kernel.Axpy(-gradient[column], b.Row(i), reduced)
		}
		entering, steepest := -1, 1e-12*floats.Norm(gradient, math.Inf(1))
		for j, slope := range reduced {
			if slope < -steepest && b.t[j] < b.upper[j] || slope > steepest && b.t[j] > b.lower[j] {
				entering, steepest = j, math.Abs(slope)
			}
		}
		if entering < 0 {
			break
		}
		clear(d)
		d[entering] = -math.Copysign(1, reduced[entering])
		length, leaving := b.room(entering, d[entering]), -1
		for i, column := range b.basic {
			if d[column] = -d[entering] * b.At(i, entering); math.Abs(d[column]) < 1e-11 {
				d[column] = 0
			} else if room := b.room(column, d[column]); room < length {
				length, leaving = room, i
			}
		}
		if bend := f.bend(d); bend > 0 && steepest/bend < length {
			length, leaving = steepest/bend, -1
		}
		if math.IsInf(length, 1) {
			return d
		}
		for j, v := range d {
			b.t[j] = min(max(b.t[j]+length*v, b.lower[j]), b.upper[j])
		}
		if leaving >= 0 {
			b.pivot(leaving, entering, d)
		}
	}
	return nil
}

// room returns how far column j can move at the given rate.
func (b *tableau) room(j int, rate float64) float64 {
	if rate > 0 {
		return (b.upper[j] - b.t[j]) / rate
	}
	return (b.lower[j] - b.t[j]) / rate
}

func (b *tableau) pivot(row, entering int, d []float64) {
	leaving := b.basic[row]
	if b.t[leaving] = b.lower[leaving]; d[leaving] > 0 {
		b.t[leaving] = b.upper[leaving]
	}
	floats.Scale(1/b.At(row, entering), b.Row(row))
	for i := range b.Rows {
		if i != row {
			kernel.Axpy(-b.At(i, entering), b.Row(row), b.Row(i))
		}
	}
	b.basic[row] = entering
}
