package ipm

import (
	"context"
	"slices"
	"sync"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/sparse"
)

// sparseSlack is a PSD block, in binary64, whose Z has a sparse factor. Products
// with Z⁻¹ are then substitutions, and only X needs a dense factorisation.
type sparseSlack struct {
	*psd[float64]
	plan     *sparse.Plan
	z        *sparse.Matrix[float64]
	inverter *sparse.Substitution
	// minusQ holds −dZ·dX by strips.
	minusQ []sparse.Strip
	strips sync.Pool
}

// leastSparseSlack is the order below which dense products are as quick.
const leastSparseSlack = 96

// exploitSlack returns the best form of a block.
func exploitSlack[T any](ctx context.Context, c *psd[T]) cone[T] {
	block, ok := any(c).(*psd[float64])
	if !ok || c.slack == nil || c.n < leastSparseSlack {
		return c
	}
	graph := make(sparse.Graph, c.n)
	for i, row := range c.slack {
		graph[i] = slices.DeleteFunc(slices.Clone(row), func(j int32) bool { return int(j) == i })
	}
	plan := sparse.AnalyzeUntil(ctx, graph, nil)
	if plan == nil || 6*plan.Entries > c.n*c.n {
		return c
	}
	s := &sparseSlack{psd: block, plan: plan, z: sparse.NewMatrix(block.f, plan)}
	s.strips.New = func() any { pair := make(sparse.Strip, 2*c.n); return &pair }
	s.minusQ = slices.Collect(slices.Chunk(pages.Make[[kernel.Strip]float64]((c.n+kernel.Strip-1)/kernel.Strip*c.n), c.n))
	none := arith.Matrix[float64]{}
	s.cholesky[dual], s.root, s.q, s.work, s.spare = none, none, none, none, none
	return any(s).(cone[T])
}

func (c *sparseSlack) factor(s side, v []float64) bool {
	if s == primal {
		return c.psd.factor(s, v)
	}
	c.z.Clear()
	for i := range c.n {
		c.z.AddRow(i, c.own(v).Row(i))
	}
	return c.z.Factor(nil)
}

// eachStrip calls body, perhaps concurrently, with the first column of each strip and two strips to work in.
func (c *sparseSlack) eachStrip(body func(first int, a, b sparse.Strip)) {
	parallel.Range(len(c.minusQ), c.n*kernel.Strip, func(lo, hi int) {
		pair := c.strips.Get().(*sparse.Strip)
		defer c.strips.Put(pair)
		for k := lo; k < hi && !c.f.Ended(); k++ {
			body(k*kernel.Strip, (*pair)[:c.n], (*pair)[c.n:])
		}
	})
}

func load(strip sparse.Strip, m arith.Matrix[float64], first int) {
	for i := range strip {
		clear(strip[i][copy(strip[i][:], m.Row(i)[first:]):])
	}
}

func store(m arith.Matrix[float64], first int, strip sparse.Strip) {
	for i := range strip {
		copy(m.Row(i)[first:], strip[i][:])
	}
}

func addIdentity(strip sparse.Strip, first int, scale float64) {
	for i := first; i < min(len(strip), first+kernel.Strip); i++ {
		strip[i][i-first] += scale
	}
}

func (c *sparseSlack) scale(x, _, _ []float64) {
	c.x, c.inverter = c.own(x), sparse.NewSubstitution(c.z.Rows())
	c.eachStrip(func(first int, strip, _ sparse.Strip) {
		clear(strip)
		addIdentity(strip, first, 1)
		c.inverter.Solve(strip)
		store(c.inverse, first, strip)
	})
}

// times sets out to the product of a strip with the matrix that has the given values on the pattern of Z.
func (c *sparseSlack) times(out sparse.Strip, values [][]float64, strip sparse.Strip) {
	for i, row := range c.slack {
		kernel.Combine(&out[i], row, values[i], strip)
	}
}

func (c *sparseSlack) predict(dx, dz []float64) {
	values := c.onPattern(dz, -1)
	c.eachStrip(func(first int, strip, _ sparse.Strip) {
		load(strip, c.own(dx), first)
		c.times(c.minusQ[first/kernel.Strip], values, strip)
	})
}

// direction forms Z⁻¹(μI − dZ·X − q) − X a strip at a time.
func (c *sparseSlack) direction(dx []float64, t terms[float64]) {
	out := c.own(dx)
	if t.forImage && c.used != nil && t.dz == nil && !t.q {
		c.directionOnPattern(out, c.q, t)
		return
	}
	var values [][]float64
	if t.dz != nil {
		values = c.onPattern(t.dz, -1)
	}
	c.eachStrip(func(first int, x, sum sparse.Strip) {
		if load(x, c.x, first); t.dz != nil {
			c.times(sum, values, x)
		} else {
			clear(sum)
		}
		if t.q {
			kernel.Axpy(1, sparse.Flat(c.minusQ[first/kernel.Strip]), sparse.Flat(sum))
		}
		if t.x != nil {
			addIdentity(sum, first, t.mu)
		}
		if c.inverter.Solve(sum); t.x != nil {
			kernel.Axpy(-1, sparse.Flat(x), sparse.Flat(sum))
		}
		store(out, first, sum)
	})
	if !t.forImage {
		c.f.Symmetrize(out)
	}
}

func (c *sparseSlack) smallest(s side, d []float64, accuracy float64) float64 {
	if s == primal {
		return c.psd.smallest(s, d, accuracy)
	}
	values, places, byRow := c.onPattern(d, 1), c.plan.Places(), make([]float64, c.n)
	return c.lanczos[s].smallest(c.f, c.n, accuracy, func(out, v []float64) {
		c.z.Backward(v)
		for i, place := range places {
			byRow[i] = v[place]
		}
		for i, place := range places {
			out[place] = c.f.Gather(c.slack[i], values[i], byRow)
		}
		c.z.Forward(out)
	})
}
