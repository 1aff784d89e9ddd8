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
	// vectors has one for each row, in the place of those and of the scale, from the solver on spheres.
	vectors []float32
	cuts    []cut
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

// value returns that of a row's variable.
func (w *Warm) value(row int) (value float64) {
	if w.vectors == nil {
		value, _ = w.At(row, row)
		return value
	}
	rank := len(w.vectors) / len(w.Variables)
	for i, x := range w.vectors[:rank] {
		value += float64(x * w.vectors[row*rank+i])
	}
	return (1 + value) / 2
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

func (w *Warm) bytes() int64 {
	return 8*int64(len(w.primal)) + 4*int64(len(w.vectors)) + 40*int64(len(w.cuts))
}

// The layouts of a cut are a triangle whose first sum is negative, one with none, and a list of terms.
const perimeter, listed = 1, 2

// encode leaves out vectors, which are soon found again.
func (w *Warm) encode(e *certfile.Encoder) {
	if w.vectors != nil {
		w = &Warm{Metric: w.Metric, cuts: w.cuts}
	}
	certfile.WriteList(e, w.Variables, func(v int) { e.Int(max(2*v, -2*v-1)) })
	for _, x := range append([]float64{w.Metric.Penalty}, w.Metric.Scale...) {
		e.Float(x)
	}
	for i, y := range w.primal {
		e.Float(float64(y))
		e.Float(float64(w.dual[i]))
	}
	certfile.WriteList(e, w.cuts, func(c cut) {
		e.Int(listed)
		certfile.WriteList(e, c.terms(), func(x term) { e.Int(int(x)) })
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
		var terms []term
		if layout := d.UpTo(listed); layout == listed {
			for range d.UpTo(mostTerms) {
				terms = append(terms, term(d.Int()))
			}
		} else {
			for range 3 {
				terms = append(terms, term(2*d.UpTo(math.MaxInt32/2)))
			}
			terms[0] += term(perimeter - layout)
		}
		return cut{newInequality(terms...), math.Abs(d.Float())}
	})
	if !(w.Metric.Penalty > 0) || slices.ContainsFunc(w.Metric.Scale, func(x float64) bool { return !(x > 0) }) {
		d.Fail(errors.New("its metric is not positive"))
	}
	return w
}
