package search

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/find/frame"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// firstSize gives row 0 more weight than the others, since every one depends on it.
const firstSize = 0.25

// run is the work on one lifted model, whose data it holds in binary64. Y has
// order n, and X order m.
type run struct {
	*search
	*lift.Model
	n, m   int
	basis  *mat.Dense
	frame  *frame.Frame
	scaled *frame.Frame // nil until it is needed
	cost   dense.Matrix
	// size is the usual magnitude of each row, a power of two.
	size []float64
	// unit is the magnitude of the largest term of the cost, without any penalty.
	unit float64

	shifter
	best, proved float64 // the estimates for the kept multipliers, and for the last that were proved
	kept         multipliers
	repairer     *repairer // nil until it is needed
}

func newRun(s *search, model *lift.Model) *run {
	n, m := len(model.Rows), len(model.Kept)
	r := &run{search: s, Model: model, n: n, m: m, basis: rounded(model.Basis, m), cost: dense.New(n, n), size: make([]float64, n), best: math.Inf(-1), proved: math.Inf(-1)}
	r.frame = frame.New(r.basis, nil)
	addEntries(r.cost, 1, model.Objective)
	r.cost.MirrorUpper()
	for a, row := range model.Rows {
		if r.size[a] = 1; row.Reach.Finite() && !row.Reach.IsZero() {
			r.size[a] = powerOfTwo(row.Reach.Float64())
		}
	}
	for _, k := range model.Equations { // a slack varies far less than its reach
		if last := k[len(k)-1].Index; model.Rows[last].Role == lift.Slack {
			var length float64
			for _, t := range k[:len(k)-1] {
				if t.Index > 0 {
					length = math.Hypot(length, t.Value.Float64()*r.size[t.Index])
				}
			}
			r.size[last] = powerOfTwo(length)
		}
	}
	for _, e := range model.Cost {
		r.unit = max(r.unit, math.Abs(e.Value.Float64())*r.size[e.Row]*r.size[e.Col])
	}
	r.unit, r.size[0] = cmp.Or(r.unit, 1), firstSize
	r.shifter = r.newShifter()
	return r
}

func rounded(rows []echelon.Vector, columns int) *mat.Dense {
	m := mat.NewDense(len(rows), columns, nil)
	for a, row := range rows {
		for _, t := range row {
			m.Set(a, t.Index, t.Value.Float64())
		}
	}
	return m
}

func powerOfTwo(x float64) float64 { return math.Exp2(math.Round(math.Log2(x))) }

// addEntries adds c times the entries to the upper triangle of a.
func addEntries(a dense.Matrix, c float64, entries []sdp.Entry) {
	for _, e := range entries {
		a.Row(e.Row)[e.Col] += c * e.Value.Float64()
	}
}

// product returns the inner product of the entries with the symmetric matrix whose upper triangle is in a.
func product(entries []sdp.Entry, a dense.Matrix) (sum float64) {
	for _, e := range entries {
		sum += weight(e) * e.Value.Float64() * a.At(e.Row, e.Col)
	}
	return sum
}

// weight is the number of times that an entry counts.
func weight(e sdp.Entry) float64 {
	if e.Row == e.Col {
		return 1
	}
	return 2
}

func (r *run) reduce(a dense.Matrix) dense.Matrix {
	s := dense.New(r.m, r.m)
	r.frame.Reduce(s, a)
	return s
}

func (r *run) expand(x dense.Matrix) dense.Matrix {
	y := dense.New(r.n, r.n)
	r.frame.Expand(y, x)
	y.MirrorUpper()
	return y
}

// round starts the local search from row 0 of Y and from another. Row a, over its
// diagonal entry, is the relaxation's point given that variable a is 1; unlike row 0
// it does not average over symmetries.
func (r *run) round(ctx context.Context, y dense.Matrix, work float64) {
	rows, total := []int{0, 0}, 0.0
	for a, row := range r.Rows {
		if share := y.At(a, a); row.Role == lift.Variable && row.Binary && share > 0 {
			if total += share; r.random.Float64()*total <= share {
				rows[1] = a
			}
		}
	}
	for _, a := range rows {
		guess := make([]float64, len(r.standard.Rows))
		for b := range guess {
			guess[b] = y.At(a, b) / y.At(a, a)
		}
		if y.At(a, a) > 0 && !r.costs().Lower.Equal(r.costs().Upper) {
			r.local.improve(ctx, guess, work/2)
		}
	}
}
