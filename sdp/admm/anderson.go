package admm

import (
	"github.com/surebound/surebound/internal/dense"
)

const (
	// andersonPeriod is the number of steps that count as one map. Single steps
	// are too alike for a short memory to tell much from them.
	andersonPeriod = 3
	andersonMemory = 4
)

// anderson extrapolates a fixed-point iteration x → g, with residuals f = g − x,
// to the combination of recent g whose residuals cancel best (type II).
// Differences need few digits, so they are stored in binary32.
type anderson struct {
	x []float64 // where the period started
	// Rings of the changes in f and in g. The slot to be filled next holds the
	// last f, and x less the last g.
	df, dg   [andersonMemory][]float32
	products [andersonMemory][andersonMemory]float64 // of the df
	moves    [andersonMemory]float64                 // ‖dg‖²
	residual float64                                 // the last ‖f‖²
	steps    int                                     // since the map last changed
}

// before is called with the iterate that a step is about to change.
func (a *anderson) before(w []float64) {
	if a.steps%andersonPeriod == 0 {
		a.x = append(a.x[:0], w...)
	}
}

// after is called with the result of a step, which it may improve.
func (a *anderson) after(w []float64) {
	if a.steps++; a.steps%andersonPeriod != 0 {
		return
	}
	periods := a.steps / andersonPeriod
	var weights []float64
	if periods > 1 {
		slot := (periods - 2) % andersonMemory
		if residual := squaredDistance(w, a.x); !(residual <= 4*a.residual) {
			for i, correction := range a.dg[slot] { // the last extrapolation failed: undo it
				w[i] = a.x[i] - float64(correction)
			}
			a.steps = 0
			return
		}
		weights = a.fit(w, slot, min(periods-1, andersonMemory))
	}
	a.residual = squaredDistance(w, a.x)
	a.extrapolate(w, weights, (periods-1)%andersonMemory)
}

// fit completes a slot, and returns the weights of the count columns df that are nearest to f.
func (a *anderson) fit(g []float64, slot, count int) []float64 {
	df, dg, moved := a.df[slot], a.dg[slot], 0.0
	for i, x := range a.x {
		f := float32(g[i] - x)
		df[i], dg[i] = f-df[i], f+dg[i]
		moved += float64(dg[i]) * float64(dg[i])
	}
	a.moves[slot] = moved
	normal, weights, ridge := dense.New(count, count), make([]float64, count), 0.0
	for j := range count {
		var product, right float64
		for i, d := range a.df[j] {
			product, right = product+float64(d)*float64(df[i]), right+float64(d)*(g[i]-a.x[i])
		}
		a.products[j][slot], a.products[slot][j], weights[j] = product, product, right
	}
	for j := range count {
		ridge += 1e-8 * (a.products[j][j] + a.moves[j])
	}
	for j := range count {
		copy(normal.Row(j), a.products[j][:])
		normal.Row(j)[j] += ridge
	}
	if !dense.Cholesky(normal) {
		return nil
	}
	dense.SolveVectorTransposed(normal, weights)
	dense.SolveVector(normal, weights)
	return weights
}

// extrapolate subtracts the weighted dg from g, and starts the next slot.
func (a *anderson) extrapolate(g, weights []float64, next int) {
	if a.df[next] == nil {
		a.df[next], a.dg[next] = make([]float32, len(g)), make([]float32, len(g))
	}
	df, dg := a.df[next], a.dg[next]
	for i, x := range a.x {
		correction := 0.0
		for j, weight := range weights {
			correction -= weight * float64(a.dg[j][i])
		}
		df[i], dg[i] = float32(g[i]-x), float32(correction)
		g[i] += correction
	}
}

func squaredDistance(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += (v - y[i]) * (v - y[i])
	}
	return sum
}
