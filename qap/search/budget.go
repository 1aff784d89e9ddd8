package search

import (
	"context"
	"math"
	"runtime"
	"time"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
)

// Work is counted in the time of one floating-point operation of a large matrix
// product. The models serve only to plan a run.

// stepWork is that of a solver's step.
func (f footprint) stepWork(order int) float64 {
	n := float64(order)
	return n*n*(4.5*n*f.cubes+1500*f.squares+500*f.entries) + 3e5*f.blocks
}

// assignmentsWork is that of an assignment problem for each row of Y.
func assignmentsWork(n, order int) float64 { return float64(order) * float64(n*n) * float64(1200+20*n) }

// dualWork is that of making and proving a dual witness.
func dualWork(n, order int) float64 {
	size := float64(order)
	return size*size*(1.3*size+2000) + assignmentsWork(n, order)
}

// primalWork is that of making and proving a primal witness.
func primalWork(order int) float64 {
	size := float64(order)
	return size * size * (5*size + 5000)
}

// eigenvalueWork is that of the eigenvalue bound.
func eigenvalueWork(n int) float64 { return float64(n) * float64(n) * (60*float64(n) + 5e4) }

// tabuWork is that of one step of the tabu search.
func tabuWork(n int) float64 { return float64(n) * float64(100*n+600) }

// solverMatrices is the most storage that the solver and a dual witness take, in matrices of Y's order.
func (f footprint) solverMatrices() float64 {
	return 1.1 * (3.4*f.entries + max(4.5*f.squares, 1.5))
}

// primalMatrices is the same for a primal witness.
func (f footprint) primalMatrices() float64 { return 1.1 * (3.4*f.entries + 6) }

// clock predicts how long work takes.
type clock struct {
	deadline time.Time // zero if there is none
	// The seconds that some work took, and its amount.
	seconds, work float64
}

// newClock times a small eigendecomposition, if there is a deadline to plan for.
func newClock(ctx context.Context) *clock {
	c := &clock{seconds: 1, work: 3e10}
	if deadline, ok := ctx.Deadline(); ok {
		const order = 160
		a, vectors, values := dense.New(order, order), dense.New(order, order), make([]float64, order)
		for k := range a.Data {
			a.Data[k] = math.Sin(float64(k * k))
		}
		c.deadline, c.seconds, c.work = deadline, math.Inf(1), footprint{squares: 1, cubes: 1}.stepWork(order)
		for range 3 {
			start := time.Now()
			dense.Eigen(values, vectors, a)
			c.seconds = min(c.seconds, max(time.Since(start).Seconds(), 5e-4)) // some clocks are coarse
		}
		// That ran on one thread. Large problems gain from more, but not in proportion.
		c.seconds /= math.Sqrt(float64(min(parallel.Threads(), runtime.NumCPU(), 4)))
		c.seconds, c.work = 1, c.work/c.seconds // it counts as much as a second of real work
	}
	return c
}

// note learns from work that began at start and has just ended.
func (c *clock) note(work float64, start time.Time) {
	const memory = 5 // seconds
	took := time.Since(start).Seconds()
	kept := math.Exp(-took / memory)
	c.seconds, c.work = kept*c.seconds+took, kept*c.work+work
}

// predict returns the seconds that work should take.
func (c *clock) predict(work float64) float64 { return work * c.seconds / c.work }

// left returns the seconds up to the deadline.
func (c *clock) left() float64 {
	if c.deadline.IsZero() {
		return math.Inf(1)
	}
	return time.Until(c.deadline).Seconds()
}

// fits reports whether work should end before the deadline, with a fair margin.
func (c *clock) fits(work float64) bool { return c.room(1, work) > 0 }

// room returns how many times each can be done, so that the last work still fits.
func (c *clock) room(each, last float64) float64 {
	return (c.left() - 1.5*c.predict(last)) / c.predict(each)
}
