package relax

import (
	"context"
	"errors"
	"slices"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
)

// Primal is a [Witness] for an upper bound on the value of the doubly
// nonnegative relaxation: a feasible matrix Y, as fractions with one denominator.
// It must have the greatest rank that the restrictions allow.
type Primal struct {
	// Denominator is from 1 to 2⁵².
	Denominator int64
	// Numerators holds the upper triangle by rows.
	Numerators []int64
}

// at returns the numerator of entry (a, b) of a matrix of the given order.
func (w *Primal) at(order, a, b int) int64 {
	a, b = min(a, b), max(a, b)
	return w.Numerators[a*order-a*(a+1)/2+b]
}

// prove shows that Y is feasible, and finds u such that the relaxation's value
// is at most u. That says nothing about the cost of any permutation.
func (w *Primal) prove(ctx context.Context, q *qap.Instance) (finding, error) {
	r, err := newDNN(q)
	if err != nil {
		return finding{}, err
	}
	order := len(r.pairs)
	switch {
	case w == nil || len(w.Numerators) != order*(order+1)/2 || w.Denominator < 1 || w.Denominator > record.MaxDenominator:
		return finding{}, errors.New("the primal witness does not fit the instance")
	case !r.linearlyFeasible(w):
		return finding{}, errors.New("the primal witness breaks a linear constraint")
	case ctx.Err() != nil:
		return finding{}, ctx.Err()
	case !interval.ProvePositiveDefinite(r.core(w)):
		return finding{}, errors.New("the primal witness is not proved positive semidefinite")
	}
	var sum interval.Accumulator
	for row, a := range r.pairs {
		sum.AddProduct(r.linear[r.cell(a)].Sup(), float64(w.at(order, row, row)))
		for column := row + 1; column < order; column++ {
			i, k, j, l := a.Facility, a.Location, r.pairs[column].Facility, r.pairs[column].Location
			both := r.a[i*r.n+j].Mul(r.b[k*r.n+l]).Add(r.a[j*r.n+i].Mul(r.b[l*r.n+k]))
			sum.AddProduct(both.Sup(), float64(w.at(order, row, column)))
		}
	}
	upper := sum.Interval().Div(interval.Point(float64(w.Denominator))).Sup()
	return finding{qap.DNN, interval.New(-inf, upper), 0}, nil
}

// core returns the upper triangle of a matrix M such that Y is semidefinite if M
// is, given that Y meets the linear constraints.
//
// Border Y with a first row and column that hold 1 and then its diagonal. Each
// row of the result is a number s followed by an n×n matrix whose rows and
// columns all sum to s. Take the pairs as the edges of a graph on facilities and
// locations: s and the entries outside a spanning forest determine the others,
// leaf by leaf. So the bordered matrix is WMWᵀ, where M is its principal
// submatrix without the forest.
func (r *dnn) core(w *Primal) *interval.Matrix {
	tree := make([]int, 2*r.n) // of each facility and location
	for v := range tree {
		tree[v] = v
	}
	var kept []int
	for row, a := range r.pairs {
		from, to := tree[a.Facility], tree[r.n+a.Location]
		if from == to {
			kept = append(kept, row)
			continue
		}
		for v := range tree {
			if tree[v] == from {
				tree[v] = to
			}
		}
	}
	order, m := len(r.pairs), interval.NewMatrix(len(kept)+1, len(kept)+1)
	m.SetMidRad(0, 0, float64(w.Denominator), 0)
	for i, a := range kept {
		m.SetMidRad(0, i+1, float64(w.at(order, a, a)), 0)
		for j := i; j < len(kept); j++ {
			m.SetMidRad(i+1, j+1, float64(w.at(order, a, kept[j])), 0)
		}
	}
	return m
}

// linearlyFeasible checks every constraint but semidefiniteness. No sum
// overflows: it has at most 256 terms up to 2⁵².
func (r *dnn) linearlyFeasible(w *Primal) bool {
	n, order := r.n, len(r.pairs)
	allEqual := func(sums []int64, want int64) bool {
		return !slices.ContainsFunc(sums, func(sum int64) bool { return sum != want })
	}
	diagonal, sums := make([]int64, 2*n), make([]int64, 2*n)
	for row, a := range r.pairs {
		clear(sums)
		for column, b := range r.pairs {
			y := w.at(order, row, column)
			if y < 0 || y > w.Denominator || y != 0 && a.Conflicts(b) {
				return false
			}
			sums[b.Facility] += y
			sums[n+b.Location] += y
		}
		own := w.at(order, row, row)
		if !allEqual(sums, own) {
			return false
		}
		diagonal[a.Facility] += own
		diagonal[n+a.Location] += own
	}
	return allEqual(diagonal, w.Denominator)
}

func (w *Primal) stored(*qap.Instance) record.Witness {
	return record.Witness{Kind: record.Primal, Denominator: w.Denominator, Numerators: w.Numerators}
}
