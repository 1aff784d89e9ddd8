package branch

import (
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/leaf"
	"github.com/surebound/surebound/sdp/admm"
)

// Warm is where a solver stopped, for another to start from. It is immutable.
type Warm struct {
	// Variables has the variable of each row, as [Node.Variables] does.
	Variables []int
	Metric    admm.Metric
	// The lower triangles of Y, and of the dual matrix over the penalty.
	primal, dual []float32
	cuts         []cut
}

// NewWarm copies the iterate of a solver that has completed its last step.
func NewWarm(s *admm.Solver, variables []int) *Warm {
	size := len(variables) * (len(variables) + 1) / 2
	w := &Warm{Variables: variables, Metric: s.Metric(), primal: make([]float32, 0, size), dual: make([]float32, 0, size)}
	y, z := make([]float64, len(variables)), make([]float64, len(variables))
	for a := range variables {
		s.PrimalRow(y, a)
		s.DualRow(z, a)
		for b := range a + 1 {
			w.primal, w.dual = append(w.primal, float32(y[b])), append(w.dual, float32(z[b]/w.Metric.Penalty))
		}
	}
	return w
}

// At returns an entry of the primal and of the dual matrix.
func (w *Warm) At(a, b int) (primal, dual float64) {
	place := max(a, b)*(max(a, b)+1)/2 + min(a, b)
	return float64(w.primal[place]), float64(w.dual[place]) * w.Metric.Penalty
}

// Rows returns the row of each of some variables, or nil if one has none.
func (w *Warm) Rows(variables []int) []int {
	known, rows := map[int]int{}, make([]int, len(variables))
	for row, v := range w.Variables {
		known[v] = row + 1
	}
	for i, v := range variables {
		if rows[i] = known[v] - 1; rows[i] < 0 {
			return nil
		}
	}
	return rows
}

// MetricFor returns the metric for some of the rows.
func (w *Warm) MetricFor(rows []int) *admm.Metric {
	m := &admm.Metric{Penalty: w.Metric.Penalty}
	for _, row := range rows {
		m.Scale = append(m.Scale, w.Metric.Scale[row])
	}
	return m
}

func (w *Warm) bytes() int64 { return 8*int64(len(w.primal)) + 40*int64(len(w.cuts)) }

func (w *Warm) encode(e *certfile.Encoder) {
	certfile.WriteList(e, w.Variables, func(v int) { e.Int(max(2*v, -2*v-1)) })
	for _, x := range append([]float64{w.Metric.Penalty}, w.Metric.Scale...) {
		e.Float(x)
	}
	for i, y := range w.primal {
		e.Float(float64(y))
		e.Float(float64(w.dual[i]))
	}
	certfile.WriteList(e, w.cuts, func(c cut) {
		e.Bool(c.family == perimeter)
		for _, sum := range c.sums {
			e.Int(int(sum - nothing))
		}
		e.Float(c.multiplier)
	})
}

// decodeWarm reads a start of up to the given order.
func decodeWarm(d *certfile.Decoder, order int) *Warm {
	w := &Warm{}
	d.Limit(order)
	w.Variables = certfile.ReadList(d, func() int {
		folded := d.Int()
		return folded>>1 ^ -(folded & 1)
	})
	w.Metric.Penalty = d.Float()
	for range w.Variables {
		w.Metric.Scale = append(w.Metric.Scale, d.Float())
	}
	for left := len(w.Variables) * (len(w.Variables) + 1) / 2; left > 0 && d.Err() == nil; left-- {
		w.primal, w.dual = append(w.primal, float32(d.Float())), append(w.dual, float32(d.Float()))
	}
	d.Limit(order * leaf.MaxCuts)
	w.cuts = certfile.ReadList(d, func() (c cut) {
		c.family = shape(d.UpTo(int(perimeter)))
		for i := range c.sums {
			c.sums[i] = sumID(d.Int()) + nothing
		}
		c.multiplier = math.Abs(d.Float())
		return c
	})
	if !(w.Metric.Penalty > 0) || slices.ContainsFunc(w.Metric.Scale, func(x float64) bool { return !(x > 0) }) {
		d.Fail(errors.New("its metric is not positive"))
	}
	return w
}
