package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qap/internal/lap"
)

// runLength is the number of steps in one run of the tabu search, over the size.
const runLength = 40

// tabu is Taillard's robust tabu search, restarted after each short run.
type tabu struct {
	*rounded
	random *rand.Rand
	steps  int // so far

	best     []int
	bestCost float64

	p []int
	// placed[i][k] is what facility i would cost at location k if the others stayed.
	placed dense.Matrix
	// until[i*n+k] is the step up to which facility i may not go back to location k.
	until []int
	// aBoth and bBoth are A + Aᵀ and B + Bᵀ, and bT is Bᵀ.
	aBoth, bBoth, bT dense.Matrix
	// folded says that one matrix is symmetric, so that only aBoth and bBoth matter.
	folded bool
	change []float64
}

func newTabu(f *rounded, seed uint64) *tabu {
	n := f.n
	t := &tabu{
		rounded: f, random: rand.New(rand.NewPCG(seed, 0)), bestCost: math.Inf(1),
		placed: dense.New(n, n), until: make([]int, n*n), change: make([]float64, n),
		aBoth: dense.New(n, n), bBoth: dense.New(n, n), bT: dense.New(n, n),
	}
	aSymmetric, bSymmetric := true, true
	for i := range n {
		for j := range n {
			t.aBoth.Set(i, j, f.a.At(i, j)+f.a.At(j, i))
			t.bBoth.Set(i, j, f.b.At(i, j)+f.b.At(j, i))
			t.bT.Set(i, j, f.b.At(j, i))
			aSymmetric, bSymmetric = aSymmetric && f.a.At(i, j) == f.a.At(j, i), bSymmetric && f.b.At(i, j) == f.b.At(j, i)
		}
	}
	t.folded = aSymmetric || bSymmetric
	t.offer(t.shake())
	return t
}

// offer makes p the best permutation if it is cheaper, and returns its cost.
func (t *tabu) offer(p []int) float64 {
	cost := t.cost(p)
	if cost < t.bestCost {
		t.best, t.bestCost = slices.Clone(p), cost
	}
	return cost
}

// shake returns an allowed permutation that keeps a random share of the best one.
func (t *tabu) shake() []int {
	costs, keep := make([]float64, t.n*t.n), 0.9*t.random.Float64()
	for k := range costs {
		if costs[k] = t.random.Float64(); math.IsInf(t.linear.Data[k], 1) {
			costs[k] = math.Inf(1)
		}
	}
	for i, k := range t.best {
		if t.random.Float64() < keep {
			costs[i*t.n+k] = -1
		}
	}
	solver := lap.New(t.n)
	solver.Solve(costs)
	return solver.Column
}

// search does the given number of steps, in runs from start, unless that is nil,
// and from the shaken best permutation. It stops early if ctx ends, or once the
// cost is down to enough.
func (t *tabu) search(ctx context.Context, start []int, steps int, enough float64) {
	for ; steps > 0 && t.n > 1 && t.bestCost > enough && ctx.Err() == nil; steps, start = steps-runLength*t.n, nil {
		if start == nil {
			start = t.shake()
		}
		t.run(ctx, start, min(steps, runLength*t.n))
	}
}

func (t *tabu) run(ctx context.Context, start []int, steps int) {
	n := t.n
	t.p = slices.Clone(start)
	t.evaluate()
	clear(t.until)
	cost := t.offer(t.p)
	least, found := cost, slices.Clone(t.p)
	for step := 1; step <= steps && (step%16 != 0 || ctx.Err() == nil); step++ {
		r, s, delta := t.bestSwap(step, least-cost)
		if r < 0 {
			continue
		}
		for _, i := range []int{r, s} { // mostly short tenures, and now and then a long one
			u := t.random.Float64()
			t.until[i*n+t.p[i]] = step + 2 + int(u*u*u*float64(4*n))
		}
		t.swap(r, s)
		if cost += delta; cost < least {
			least = cost
			copy(found, t.p)
		}
	}
	t.steps += steps
	t.offer(found)
}

// evaluate sets placed for p.
func (t *tabu) evaluate() {
	t.placed.Copy(t.linear)
	moved := dense.New(t.n, t.n)
	for side, b := range []dense.Matrix{t.bT, t.b} {
		for j, l := range t.p {
			copy(moved.Row(j), b.Row(l))
		}
		dense.Product{TransA: side == 1, Add: true}.Do(t.placed, t.a, moved)
	}
}

// bestSwap returns the exchange that adds least to the cost, or r = −1. One that
// sends both facilities back to recent places must add less than aspiration.
func (t *tabu) bestSwap(step int, aspiration float64) (r, s int, least float64) {
	n, p, own := t.n, t.p, t.change
	for i, k := range p {
		own[i] = t.placed.At(i, k)
	}
	r, least = -1, math.Inf(1)
	for i, k := range p {
		a, b, mine, column := t.aBoth.Row(i), t.bBoth.Row(k), t.placed.Row(i), t.placed.Data[k:]
		for j, l := range p[:i] {
			delta := mine[l] + column[j*n] - own[i] - own[j] + a[j]*b[l]
			if delta < least && (delta < aspiration || t.until[i*n+l] < step || t.until[j*n+k] < step) {
				r, s, least = i, j, delta
			}
		}
	}
	return r, s, least
}

// swap exchanges two facilities, which changes placed by a matrix of rank one or two.
func (t *tabu) swap(r, s int) {
	k, l := t.p[r], t.p[s]
	t.p[r], t.p[s] = l, k
	update := func(b dense.Matrix, a func(i int) float64) {
		copy(t.change, b.Row(l))
		kernel.Axpy(-1, b.Row(k), t.change)
		for i := range t.n {
			if c := a(i); c != 0 {
				kernel.Axpy(c, t.change, t.placed.Row(i))
			}
		}
	}
	if t.folded {
		update(t.bBoth, func(i int) float64 { return (t.aBoth.At(r, i) - t.aBoth.At(s, i)) / 2 })
		return
	}
	update(t.bT, func(i int) float64 { return t.a.At(i, r) - t.a.At(i, s) })
	update(t.b, func(i int) float64 { return t.a.At(r, i) - t.a.At(s, i) })
}
