package relax

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lap"
	"github.com/surebound/surebound/qap/internal/record"
)

// Dual is a [Witness] for a lower bound on the value of the doubly nonnegative
// relaxation of an instance with N pairs.
type Dual struct {
	// Factor has N columns, at most N rows and zeros below its diagonal. It may be nil.
	Factor *mat.Dense
	// Multipliers has a row for each pair, and a column for each facility and
	// then for each location.
	Multipliers *mat.Dense
}

// maxFactor, and its square for multipliers, limit the magnitudes in a witness.
// Below them nothing overflows.
const maxFactor = 0x1p400

// stripRows is the number of rows of Q that are held at a time.
const stripRows = 192

// prove finds l such that ⟨L, Y⟩ ≥ l on the whole relaxation, and so every
// allowed permutation costs at least l.
//
// Let R be the factor, U the multipliers, and K the 0-1 matrix whose column for
// a pair marks its facility and its location. Then ⟨L, Y⟩ ≥ ⟨Q, Y⟩ for
//
//	Q = L − RᵀR + UK − (UK)ᵀ,
//
// because Y is symmetric and semidefinite. Row a of Y is Yₐₐ times a doubly
// stochastic matrix that has a 1 at a, so its share of ⟨Q, Y⟩ is at least Yₐₐ
// times the value of a linear assignment problem. As the diagonal of Y is doubly
// stochastic too, one more such problem bounds the sum of the shares.
func (w *Dual) prove(ctx context.Context, q *qap.Instance) (finding, error) {
	r, err := newDNN(q)
	if err != nil {
		return finding{}, err
	}
	n, order := r.n, len(r.pairs)
	factor, u, err := w.check(n, order)
	if err != nil {
		return finding{}, err
	}
	marks := dense.New(2*n, order)
	for column, b := range r.pairs {
		marks.Set(b.Facility, column, 1)
		marks.Set(n+b.Location, column, 1)
	}
	left, right := r.costFactors()
	shares, buffer := slices.Repeat([]float64{inf}, n*n), dense.New(min(order, stripRows), order)
	for first := 0; first < order; first += stripRows {
		if err := ctx.Err(); err != nil {
			return finding{}, err
		}
		rows := min(stripRows, order-first)
		depth := min(factor.Rows, first+rows) // below it these columns of R are zero
		strip := buffer.Slice(0, 0, rows, order)
		dense.Product{TransA: true, ShapeB: dense.Upper, Negate: true, Rounding: kernel.Down}.Do(
			strip, factor.Slice(0, first, depth, rows), factor.Slice(0, 0, depth, order))
		dense.Product{Add: true, Rounding: kernel.Down}.Do(strip, u.Slice(first, 0, rows, 2*n), marks)
		dense.Product{TransA: true, TransB: true, Negate: true, Add: true, Rounding: kernel.Down}.Do(
			strip, marks.Slice(0, first, 2*n, rows), u)
		parallel.Range(rows, 20*order, func(lo, hi int) {
			solver, terms := lap.New(n), dense.New(n, n)
			for row := lo; row < hi; row++ {
				a := r.pairs[first+row]
				dense.Product{Rounding: kernel.Down}.Do(terms, left[a.Facility], right[a.Location])
				terms.Data[r.cell(a)] = lowerEnd(r.linear[r.cell(a)])
				r.addRow(terms.Data, a, strip.Row(row))
				shares[r.cell(a)] = solver.Bound(terms.Data)
			}
		})
	}
	return finding{qap.DNN, interval.New(lap.New(n).Bound(shares), inf), r.dualRoom(factor, u)}, nil
}

// costFactors returns matrices such that left[i]·right[k] has at (j, l) a lower
// bound on the entry of L for distinct pairs (i, k) and (j, l).
//
// For x within r of m and y within s of p, xy ≥ mp − |m|s − r·max|y|.
func (r *dnn) costFactors() (left, right []dense.Matrix) {
	n := r.n
	for i := range n {
		a, b := dense.New(n, 6), dense.New(6, n)
		for j := range n {
			for side, cell := range [2]int{i*n + j, j*n + i} {
				mid, rad := r.a[cell].Mul(interval.Point(0.5)).MidRad()
				copy(a.Row(j)[3*side:], []float64{mid, -math.Abs(mid), -rad})
				mid, rad = r.b[cell].MidRad()
				b.Set(3*side, j, mid)
				b.Set(3*side+1, j, rad)
				b.Set(3*side+2, j, r.b[cell].Mag())
			}
		}
		left, right = append(left, a), append(right, b)
	}
	return left, right
}

// addRow adds a number for each pair to the n×n matrix terms, rounding down, and
// puts +Inf where row a of Y is zero.
func (r *dnn) addRow(terms []float64, a qap.Pair, row []float64) {
	done := 0 // the cells of the pairs ascend
	for column, b := range r.pairs {
		if a.Conflicts(b) {
			continue
		}
		for ; done < r.cell(b); done++ {
			terms[done] = inf
		}
		terms[done] = round.AddDown(terms[done], row[column])
		done++
	}
	for ; done < len(terms); done++ {
		terms[done] = inf
	}
}

func (w *Dual) check(n, order int) (factor, multipliers dense.Matrix, err error) {
	if w == nil || w.Multipliers == nil {
		return factor, multipliers, errors.New("the dual witness is missing")
	}
	if factor, multipliers = dense.New(0, order), view(w.Multipliers); w.Factor != nil {
		factor = view(w.Factor)
	}
	if factor.Cols != order || factor.Rows > order || multipliers.Rows != order || multipliers.Cols != 2*n {
		return factor, multipliers, errors.New("the dual witness does not fit the instance")
	}
	for i := range factor.Rows {
		if row := factor.Row(i); !within(row[:i], 0) || !within(row[i:], maxFactor) {
			return factor, multipliers, errors.New("the dual witness's factor is not triangular, or an entry is out of range")
		}
	}
	for i := range order {
		if !within(multipliers.Row(i), maxFactor*maxFactor) {
			return factor, multipliers, errors.New("a multiplier of the dual witness is out of range")
		}
	}
	return factor, multipliers, nil
}

func within(x []float64, limit float64) bool {
	for _, v := range x {
		if !(math.Abs(v) <= limit) {
			return false
		}
	}
	return true
}

func (w *Dual) stored(*qap.Instance) record.Witness {
	s := record.Witness{Kind: record.Dual}
	for i := 0; w.Factor != nil && i < w.Factor.RawMatrix().Rows; i++ {
		s.Factor = append(s.Factor, w.Factor.RawRowView(i)[i:])
	}
	for i := range w.Multipliers.RawMatrix().Rows {
		s.Multipliers = append(s.Multipliers, w.Multipliers.RawRowView(i))
	}
	return s
}

func loadDual(s record.Witness) *Dual {
	order := len(s.Multipliers)
	w := &Dual{Multipliers: mat.NewDense(order, len(s.Multipliers[0]), slices.Concat(s.Multipliers...))}
	if len(s.Factor) > 0 {
		w.Factor = mat.NewDense(len(s.Factor), order, nil)
	}
	for i, row := range s.Factor {
		copy(w.Factor.RawRowView(i)[i:], row)
	}
	return w
}
