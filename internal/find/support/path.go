package support

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/sparse"
)

// ColumnWork returns the work that an iteration spends on a column with so many entries,
// with its share of the ordering and without the factorisation.
func ColumnWork(entries float64) float64 { return entries * (4000 + 400*entries) }

// path is the central path of the self-dual system Bx = 0, z = −Bᵀy, x ≥ 0, z ≥ 0, from
// x = z = 1. Its residuals fall with xᵀz, so it stays bounded, and it ends where just one
// of xⱼ and zⱼ is positive for each j (Goldman and Tucker). A free unknown is the
// difference of two, which here does no harm.
type path struct {
	columns []sparse.Row[float64]
	scales  []float64 // by which the columns were multiplied
	// The first free columns have a second unknown, for their negatives, after all the others.
	free, rows int
	normal     *sparse.Matrix[float64]
	slots      []*float64 // in normal, of the products of each column's entries
}

// newPath returns nil if an iteration would take more than the work, or too much memory.
func newPath(ctx context.Context, s System, live []int, work float64) *path {
	p, number := &path{columns: make([]sparse.Row[float64], len(live))}, make([]int32, s.Rows) // from 1
	cliques, products := make([][]int32, len(live)), 0.0
	for k, j := range live {
		column := &p.columns[k]
		for _, t := range s.Columns[j] {
			if number[t.Unknown] == 0 {
				p.rows++
				number[t.Unknown] = int32(p.rows)
			}
			column.Index, column.Values = append(column.Index, number[t.Unknown]-1), append(column.Values, t.Value.Float64())
		}
		if cliques[k] = column.Index; j < s.Free {
			p.free++
		}
		length := float64(len(column.Index))
		work, products = work-ColumnWork(length), products+length*(length+1)/2
	}
	if work < 0 || !limit.Fits(ctx, 48*products) {
		return nil
	}
	plan := sparse.AnalyzeUntil(ctx, sparse.Union(p.rows, cliques, math.MaxInt), nil)
	if plan == nil || plan.Flops+100*float64(plan.Entries) > work || !limit.Fits(ctx, 48*products+16*float64(plan.Entries)) {
		return nil
	}
	p.normal, p.slots = sparse.NewMatrix(arith.Until(ctx, arith.Floats()), plan), make([]*float64, 0, int(products))
	for _, column := range p.columns {
		for a, i := range column.Index {
			for _, j := range column.Index[a:] {
				p.slots = append(p.slots, p.normal.At(int(i), int(j)))
			}
		}
	}
	p.equilibrate()
	return p
}

// equilibrate brings the entries near 1, by geometric means of rows and columns.
func (p *path) equilibrate() {
	p.scales = slices.Repeat([]float64{1}, len(p.columns))
	for range 4 {
		low, high := slices.Repeat([]float64{math.Inf(1)}, p.rows), make([]float64, p.rows)
		for _, column := range p.columns {
			for k, i := range column.Index {
				low[i], high[i] = min(low[i], math.Abs(column.Values[k])), max(high[i], math.Abs(column.Values[k]))
			}
		}
		for j, column := range p.columns {
			least, most := math.Inf(1), 0.0
			for k, i := range column.Index {
				column.Values[k] /= middle(low[i], high[i])
				least, most = min(least, math.Abs(column.Values[k])), max(most, math.Abs(column.Values[k]))
			}
			p.scales[j] /= middle(least, most)
			floats.Scale(1/middle(least, most), column.Values)
		}
	}
}

// middle returns a power of two between low and high, not far below high, or 1 if there is none.
func middle(low, high float64) float64 {
	if !(high > 0 && high <= math.MaxFloat64) {
		return 1
	}
	_, a := math.Frexp(max(low, high*0x1p-24))
	_, b := math.Frexp(high)
	return math.Ldexp(0.5, (a+b)>>1)
}

// times sets out = Bx.
func (p *path) times(out, x []float64) {
	clear(out)
	for j, column := range p.columns {
		weight := x[j]
		if j < p.free {
			weight -= x[len(p.columns)+j]
		}
		for k, i := range column.Index {
			out[i] += weight * column.Values[k]
		}
	}
}

// transposed sets out = Bᵀy.
func (p *path) transposed(out, y []float64) {
	for j, column := range p.columns {
		sum := 0.0
		for k, i := range column.Index {
			sum += y[i] * column.Values[k]
		}
		if out[j] = sum; j < p.free {
			out[len(p.columns)+j] = -sum
		}
	}
}

// factor forms and factors B·diag(x/z)·Bᵀ, passing over dependent rows.
func (p *path) factor(x, z []float64) bool {
	p.normal.Clear()
	slots := p.slots
	for j, column := range p.columns {
		weight := x[j] / z[j]
		if twin := len(p.columns) + j; j < p.free {
			weight += x[twin] / z[twin]
		}
		for a, u := range column.Values {
			for b, v := range column.Values[a:] {
				*slots[b] += weight * u * v
			}
			slots = slots[len(column.Values)-a:]
		}
	}
	floor := make([]float64, p.rows)
	for i := range floor {
		floor[i] = 1e-14 * *p.normal.Diagonal(i)
	}
	return p.normal.Factor(floor)
}

// follow runs Mehrotra's method until the end is plain. It returns each column's value,
// with 0 for those that vanish, or nil if all the nonnegative ones do.
func (p *path) follow(ctx context.Context) []float64 {
	const iterations, clearGap = 60, 1e-7
	n := len(p.columns) + p.free
	x, z := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1}, n)
	dx, dz, target, work, dy := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, p.rows)
	residual := 1.0 // each entry of z + Bᵀy
	// direction cuts the residuals by the factor 1 − cut, and adds target to each xⱼzⱼ.
	direction := func(cut float64) (step float64) {
		for j := range work {
			work[j] = -cut*x[j] - (target[j]+cut*residual*x[j])/z[j]
		}
		p.times(dy, work)
		p.normal.Solve(dy)
		p.transposed(dz, dy)
		worst := 0.99
		for j := range dz {
			dz[j] = -cut*residual - dz[j]
			dx[j] = (target[j] - x[j]*dz[j]) / z[j]
			worst = max(worst, -dx[j]/x[j], -dz[j]/z[j])
		}
		return 0.99 / worst
	}
	for range iterations {
		mu, doubt, most := floats.Dot(x, z)/float64(n), 0.0, 0.0
		for j := p.free; j < len(p.columns); j++ {
			doubt, most = max(doubt, min(x[j]/z[j], z[j]/x[j])), max(most, x[j]/z[j])
		}
		if most < 1e-5 || ctx.Err() != nil || math.IsNaN(mu) {
			return nil
		}
		if doubt < clearGap || mu < 1e-13 || !p.factor(x, z) {
			break
		}
		floats.Scale(-1, floats.MulTo(target, x, z))
		centring := max(math.Pow(1-direction(1), 2), 1e-3)
		for j := range target {
			target[j] += centring*mu - dx[j]*dz[j]
		}
		step := direction(1 - centring)
		if !(step > 1e-3) {
			break
		}
		floats.AddScaled(x, step, dx)
		floats.AddScaled(z, step, dz)
		residual *= 1 - step*(1-centring)
	}
	values := make([]float64, len(p.columns))
	for j := range values {
		if j < p.free {
			values[j] = (x[j] - x[len(values)+j]) * p.scales[j]
		} else if x[j] > z[j] {
			values[j] = x[j] * p.scales[j]
		}
		if !(math.Abs(values[j]) < 1e300) {
			return nil
		}
	}
	return values
}
