package record

import (
	"errors"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lange"
)

func (w *Witness) encode(e *certfile.Encoder) {
	e.Int(int(w.Kind))
	if w.Kind == Lange {
		w.Lange.Encode(e)
	}
	if w.Kind == Dual {
		e.Int(len(w.Factor))
	}
	for _, row := range slices.Concat(w.Vectors[:], w.Factor, w.Multipliers) {
		for _, x := range row {
			e.Float(x)
		}
	}
	if w.Kind == Primal {
		e.Float(float64(w.Denominator))
		for _, y := range w.Numerators {
			e.Float(float64(y))
		}
	}
}

// decode reads the fields of w's kind. It allocates little more than it has read.
func (w *Witness) decode(d *certfile.Decoder, q *qap.Instance) {
	n := q.Size()
	switch {
	case w.Kind == GilmoreLawler:
		return
	case w.Kind == Eigenvalue:
		for side := range w.Vectors {
			for r := 0; r < n-1 && d.Err() == nil; r++ {
				w.Vectors[side] = append(w.Vectors[side], floats(d, n)...)
			}
		}
		return
	case w.Kind == Lange:
		w.Lange = lange.Decode(d, n)
		return
	case n > MaxDNNSize:
		d.Fail(fmt.Errorf("its witness is limited to size %d", MaxDNNSize))
		return
	}
	order := len(q.Pairs())
	if w.Kind == Dual {
		for r, rows := 0, d.UpTo(order); r < rows && d.Err() == nil; r++ {
			w.Factor = append(w.Factor, floats(d, order-r))
		}
		for r := 0; r < order && d.Err() == nil; r++ {
			w.Multipliers = append(w.Multipliers, floats(d, 2*n))
		}
		return
	}
	w.Denominator = whole(d)
	for r := 0; r < order && d.Err() == nil; r++ {
		for range order - r {
			w.Numerators = append(w.Numerators, whole(d))
		}
	}
}

func floats(d *certfile.Decoder, count int) []float64 {
	x := make([]float64, count)
	for i := range x {
		x[i] = d.Float()
	}
	return x
}

var errNotWhole = errors.New("a number of the primal witness is not a whole number from 0 to 2^52")

func whole(d *certfile.Decoder) int64 {
	x := d.Float()
	if x < 0 || x > MaxDenominator || float64(int64(x)) != x {
		d.Fail(errNotWhole)
		return 0
	}
	return int64(x)
}
