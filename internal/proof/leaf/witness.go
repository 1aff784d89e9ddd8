// Package leaf holds the witnesses that bound the nodes of a tree. A witness
// states, in integers, a quadratic form that is nonnegative at every solution: a
// sum of squares, plus multiples of gap inequalities. A prover takes it off
// the cost, and bounds what is left by cruder means.
//
// All arithmetic on a witness is exact, so it proves the same on every processor.
package leaf

import (
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
)

const (
	// Limit bounds the squared length of a column of the factor, and each multiplier.
	// WeightLimit bounds the sum of the weights of triangles. Longer cuts count for more: see [Cut.Load].
	Limit, WeightLimit = 1 << 50, 1 << 46
	// FineFactor multiplies both for a fine witness, but not for its multipliers.
	FineFactor = 1 << 10
	// fineMark stands before the exponent of such a witness.
	fineMark = 2*MaxExponent + 2
	// MaxExponent bounds the magnitude of an exponent.
	MaxExponent = 900
	// MaxSums and MaxCuts bound those lists, in multiples of the number of variables.
	MaxSums, MaxCuts = 16, 64
)

// Witness states the form ‖Rx‖² + 2 Σ weight·cut(x), in units of 2^Exponent.
type Witness struct {
	// Fine says that it has more digits than [Witness.Form] can take. Package exact takes them.
	Fine     bool
	Exponent int
	// Factor holds the rows of R. Each is zero at the pivots of the rows before it.
	Factor [][]int64
	Pivots []int
	// Multipliers mean what the problem's prover says. There may be none.
	Multipliers [][]int64
	// Sums are ascending lists of variables.
	Sums    [][]int
	Cuts    []Cut
	Weights []int64
}

// Room returns what its limits are multiplied by.
func (w *Witness) Room() int64 {
	if w.Fine {
		return FineFactor
	}
	return 1
}

// Shape is what a witness for a node must fit.
type Shape struct {
	// Order is the number of variables.
	Order int
	// Rows and Columns are those of the multipliers.
	Rows, Columns int
	// Fine allows a fine witness.
	Fine bool
	// Exclusive reports true only if the sum of some distinct variables is 0 or 1 at every solution.
	Exclusive func(variables []int) bool
}

// Longest returns the most bytes in a witness of up to this shape.
func (s Shape) Longest() int {
	order := float64(s.Order)
	return int(min(math.MaxInt32, 1024+8*order*(order+4*MaxCuts)+8*float64(s.Rows)*float64(s.Columns+2)))
}

// Encode returns the bytes for a witness.
func (w *Witness) Encode() ([]byte, error) {
	return certfile.Encode(func(e *certfile.Encoder) {
		if w.Fine {
			e.Int(fineMark)
		}
		e.Int(w.Exponent + MaxExponent)
		certfile.WriteList(e, w.Pivots, e.Int)
		var rest []int64
		var skip []bool
		for r, row := range w.Factor {
			if rest = rest[:0]; skip == nil {
				skip = make([]bool, len(row))
			}
			for j, v := range row {
				if !skip[j] {
					rest = append(rest, v)
				}
			}
			e.Integers(rest)
			skip[w.Pivots[r]] = true
		}
		e.Bool(len(w.Multipliers) > 0)
		for _, row := range w.Multipliers {
			e.Integers(row)
		}
		certfile.WriteList(e, w.Sums, func(sum []int) {
			previous := -1
			certfile.WriteList(e, sum, func(v int) {
				e.Int(v - previous - 1)
				previous = v
			})
		})
		certfile.WriteList(e, w.Cuts, func(c Cut) { c.encode(e) })
		e.Integers(w.Weights)
	})
}

// Decode reads a witness. It fails unless that has the given shape, keeps to
// the limits, and has valid cuts only. No bytes stand for the form 0.
func Decode(p []byte, s Shape) (*Witness, error) {
	w := &Witness{}
	if len(p) == 0 {
		return w, nil
	}
	d := certfile.Decode(p)
	if w.Fine = s.Fine && certfile.Decode(p).Int() == fineMark; w.Fine {
		d.Int()
	}
	w.Exponent = d.UpTo(2*MaxExponent) - MaxExponent
	w.decodeFactor(d, s.Order)
	if d.Bool() {
		for r := 0; r < s.Rows && d.Err() == nil; r++ {
			w.Multipliers = append(w.Multipliers, d.Integers(s.Columns))
			if slices.ContainsFunc(w.Multipliers[r], func(v int64) bool { return v < -Limit || v > Limit }) {
				d.Fail(errors.New("a multiplier is too large"))
			}
		}
	}
	w.decodeCuts(d, s)
	if err := d.Close(); err != nil {
		return nil, err
	}
	return w, nil
}

func (w *Witness) decodeFactor(d *certfile.Decoder, order int) {
	const largest = 1 << 30 // its square is the limit for a fine witness
	d.Limit(order)
	w.Pivots = certfile.ReadList(d, func() int { return d.UpTo(order - 1) })
	passed, squares := make([]bool, order), make([]int64, order)
	for r, pivot := range w.Pivots {
		rest := d.Integers(order - r)
		if passed[pivot] {
			d.Fail(errors.New("a pivot is repeated"))
		}
		if d.Err() != nil {
			return
		}
		row := make([]int64, order)
		for j := range row {
			if passed[j] {
				continue
			}
			row[j], rest = rest[0], rest[1:]
			if squares[j] += row[j] * row[j]; row[j] < -largest || row[j] > largest || squares[j] > Limit*w.Room() {
				d.Fail(errors.New("the factor is too large"))
				return
			}
		}
		w.Factor, passed[pivot] = append(w.Factor, row), true
	}
}

func (w *Witness) decodeCuts(d *certfile.Decoder, s Shape) {
	d.Limit(s.Order * (MaxSums + s.Order))
	w.Sums = certfile.ReadList(d, func() []int {
		previous := -1
		sum := certfile.ReadList(d, func() int {
			if previous += 1 + d.UpTo(s.Order); previous >= s.Order {
				d.Fail(errors.New("a sum names no variable"))
			}
			return previous
		})
		if d.Err() == nil && len(sum) > 0 && !s.Exclusive(sum) {
			d.Fail(errors.New("a cut is not valid: one of its sums need not be 0 or 1"))
		}
		return sum
	})
	d.Limit(s.Order * MaxCuts)
	w.Cuts = certfile.ReadList(d, func() Cut { return decodeCut(d, len(w.Sums)) })
	w.Weights = d.Integers(len(w.Cuts))
	total := int64(0)
	for i, weight := range w.Weights {
		if total += weight * w.Cuts[i].Load(); weight < 0 || total > 6*WeightLimit*w.Room() {
			d.Fail(errors.New("a cut is not valid: its weight is negative or too large"))
			return
		}
	}
}
