package ipm

import (
	"cmp"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
)

// outer is the matrix pqᵀ.
type outer[T any] struct{ p, q sparseVector[T] }

// maxCrossRank is the highest numerical rank that factorize looks for.
const maxCrossRank = 8

// factorize writes the symmetric matrix with the given upper entries as a sum of
// few outer products: one for each row, two for each row of a set that covers
// the entries, or as many as its numerical rank.
func factorize[T any](f arith.Field[T], a, b []int32, values []T) []outer[T] {
	support := slices.Concat(a, b)
	slices.Sort(support)
	support = slices.Compact(support)
	rows := make([]sparseVector[T], len(support)) // indexed within the support
	for k, v := range values {
		i, _ := slices.BinarySearch(support, a[k])
		j, _ := slices.BinarySearch(support, b[k])
		if rows[i].push(j, v); i != j {
			rows[j].push(i, v)
		}
	}
	best := byCover(f, rows)
	if len(best) > len(rows) {
		best = best[:0]
		for i, row := range rows {
			best = append(best, outer[T]{unitVector(f, i), row})
		}
	}
	if len(best) > 1 && 8*len(values) > len(rows)*len(rows) {
		if crosses := byCrosses(f, rows, min(maxCrossRank, len(best)/2)); crosses != nil {
			best = crosses
		}
	}
	for t := range best {
		for _, s := range []*sparseVector[T]{&best[t].p, &best[t].q} {
			s.index = slices.Clone(s.index)
			for k, i := range s.index {
				s.index[k] = support[i]
			}
		}
	}
	return best
}

func unitVector[T any](f arith.Field[T], i int) sparseVector[T] {
	return sparseVector[T]{[]int32{int32(i)}, []T{f.FromFloat(1)}}
}

// byCover takes rows, longest first, each with its column, until no entry is left.
func byCover[T any](f arith.Field[T], rows []sparseVector[T]) (sum []outer[T]) {
	order, taken := make([]int, len(rows)), make([]bool, len(rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(len(rows[j].index), len(rows[i].index)) })
	for _, i := range order {
		var row, column sparseVector[T]
		for k, j := range rows[i].index {
			if taken[j] {
				continue
			}
			if row.push(int(j), rows[i].values[k]); int(j) != i {
				column.push(int(j), rows[i].values[k])
			}
		}
		taken[i] = true
		if row.index != nil {
			sum = append(sum, outer[T]{unitVector(f, i), row})
		}
		if column.index != nil {
			sum = append(sum, outer[T]{column, unitVector(f, i)})
		}
	}
	return sum
}

// byCrosses runs Gaussian elimination with full pivoting. It returns nil if more
// than rounding errors is left after the given number of steps.
func byCrosses[T any](f arith.Field[T], rows []sparseVector[T], steps int) (sum []outer[T]) {
	n := len(rows)
	original := arith.NewMatrix[T](n, n)
	for i, row := range rows {
		f.Scatter(f.FromFloat(1), row.index, row.values, original.Row(i))
	}
	left := arith.Square(n, slices.Clone(original.Data))
	noise := math.Ldexp(16, -int(f.Bits()))
	for {
		pivot, largest, negligible := 0, 0.0, true
		for k, v := range left.Data {
			size := math.Abs(f.Float(v))
			if size > largest {
				pivot, largest = k, size
			}
			negligible = negligible && size <= noise*math.Abs(f.Float(original.Data[k]))
		}
		if negligible {
			return sum
		}
		if len(sum) == steps {
			return nil
		}
		var term outer[T]
		row := slices.Clone(left.Row(pivot / n))
		for i := range n {
			if f.Float(row[i]) != 0 {
				term.q.push(i, row[i])
			}
			if ratio := f.Div(left.Row(i)[pivot%n], row[pivot%n]); f.Float(ratio) != 0 {
				term.p.push(i, ratio)
				f.Axpy(arith.Neg(f, ratio), row, left.Row(i))
			}
		}
		sum = append(sum, term)
	}
}
