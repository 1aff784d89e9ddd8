package relax

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/sdp"
)

// entries encloses the entries of a square matrix.
type entries func(i, j int) interval.Interval

func enclose(m func(i, j int) sdp.Number) entries {
	return func(i, j int) interval.Interval { return m(i, j).Interval() }
}

// GilmoreLawler is the [Witness] for the Gilmore-Lawler bound, which needs no
// data and takes O(n³) operations.
type GilmoreLawler struct{}

// prove encloses the bound, which is at most the cost of every allowed permutation.
//
// With facility i at location k, Σⱼ A[i][j]·B[k][p(j)] over j ≠ i is at least the
// product of the two rows, without their diagonals, sorted in opposite orders.
// What is left is a linear assignment problem.
func (GilmoreLawler) prove(ctx context.Context, q *qap.Instance) (finding, error) {
	n := q.Size()
	least, whole := leastProducts(n, enclose(q.A), enclose(q.B)), integers(n, q.A) && integers(n, q.B)
	bound := leastAssignment(ctx, q, func(i, k int) interval.Interval {
		product := least(i, k)
		if whole {
			product = interval.New(math.Ceil(product.Inf()), math.Floor(product.Sup()))
		}
		return product.Add(q.Linear(i, k).Interval())
	})
	room := roundingRoom(q)
	if whole && room < 0.25 { // every processor finds the products exactly
		room = 0
	}
	return finding{qap.GilmoreLawler, bound, room}, nil
}

func (GilmoreLawler) stored(*qap.Instance) record.Witness {
	return record.Witness{Kind: record.GilmoreLawler}
}

// integers reports true only if all entries are integers.
func integers(n int, m func(i, j int) sdp.Number) bool {
	for k := range n * n {
		if head, tail, err := m(k/n, k%n).Parts(); tail != 0 || err != 0 || head != math.Trunc(head) {
			return false
		}
	}
	return true
}

// leastProducts encloses, at (i, k), the least scalar product of a rearrangement
// of row i of A with row k of B, both without the diagonal.
func leastProducts(n int, a, b entries) entries {
	if n == 1 {
		return func(int, int) interval.Interval { return interval.Interval{} }
	}
	negated := func(k, l int) interval.Interval { return b(k, l).Neg() }
	product, err := sortedRows(n, a).Mul(sortedRows(n, negated).T())
	return func(i, k int) interval.Interval {
		if err != nil {
			return interval.Entire()
		}
		return product.At(i, k).Neg()
	}
}

// sortedRows encloses the off-diagonal entries of each row in ascending order.
// The r-th least entry lies between the r-th least lower and upper ends.
func sortedRows(n int, m entries) *interval.Matrix {
	sorted := interval.NewMatrix(n, n-1)
	var lower, upper []float64
	for i := range n {
		lower, upper = lower[:0], upper[:0]
		for j := range n {
			if x := m(i, j); j != i {
				lower, upper = append(lower, x.Inf()), append(upper, x.Sup())
			}
		}
		slices.Sort(lower)
		slices.Sort(upper)
		for r := range lower {
			sorted.Set(i, r, interval.New(lower[r], upper[r]))
		}
	}
	return sorted
}
