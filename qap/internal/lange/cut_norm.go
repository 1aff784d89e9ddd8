package lange

import (
	"errors"
	"math"

	"github.com/surebound/surebound/sdp"
)

// normCuts states the cuts of section 6.1.4, and those of Table 7.6 for the parts of Y.
//
// The 1-norm cuts (6.40) add a matrix that lifts to the positive entries of Y off
// the diagonal. With them the 2-norm cuts apply to the positive and the negative
// entries apart (6.41), and without them to Y.
func (b *builder) normCuts() {
	switch {
	case b.in.Norm1:
		data := symmetric(b.n, func(k, l int) number { return greater(b.y.data[k][l], zero).Mul(one.Sub(kronecker(k, l))) })
		sums := vector(b.n, func(k int) number { return total(data[k]) })
		bound := sorted(sums)[b.n-1] // no entry of a nonnegative row exceeds its sum
		plus := withRowSums(b.moved(sums), func(i, j int) expr { return b.form.nonnegative(bound, entryOf(data, i, j)) }, b.form.atLeastZero)
		minus := symmetric(b.n, func(i, j int) expr {
			if i == j {
				return expr{}
			}
			return b.form.atLeastZero(plus[i][j].minus(b.y.at[i][j]))
		})
		if b.in.Norm2 {
			b.rowNorms(data, plus)
			b.rowNorms(symmetric(b.n, func(k, l int) number { return data[k][l].Sub(b.y.data[k][l]) }), minus)
		}
	case b.in.Norm2:
		b.rowNorms(b.y.data, b.y.at)
	}
	// A single part is Y, whose rows the 2-norm cuts bound already.
	if b.in.PartNorms && (len(b.parts) > 1 || !b.in.Norm2) {
		for _, part := range b.parts {
			b.rowNorms(part.data, part.at)
		}
	}
}

// shiftedNormCuts states (6.38): the norm cuts for Y + Xveᵀ + ewᵀXᵀ, off the diagonal.
func (b *builder) shiftedNormCuts() {
	for p, state := range []func([][]number, [][]expr){b.rowSums, b.rowNorms} {
		if shift := numbers(b.in.NormShifts[p]); len(shift) > 0 && !b.stopped() {
			v, w := shift[:b.n], shift[b.n:]
			rows, columns := b.moved(v), b.moved(w)
			state(
				square(b.n, func(k, l int) number { return b.y.data[k][l].Add(v[k]).Add(w[l]) }),
				square(b.n, func(i, j int) expr { return sum(b.y.at[i][j], rows[i], columns[j]) }),
			)
		}
	}
}

// rowSums is [builder.rowNorms] for the 1-norm. A variable u lifts to the positive part
// of an entry e, so 2u − e lifts to |e|. It is at least u, so the row's limit bounds u.
func (b *builder) rowSums(data [][]number, at [][]expr) {
	limits := b.moved(vector(b.n, func(k int) number {
		row := without(data[k], k)
		return total(vector(b.n-1, func(l int) number { return abs(row[l]) }))
	}))
	for i, limit := range limits {
		row, bound := without(at[i], i), b.form.size(limit)
		b.form.atLeastZero(limit.minus(sum(vector(b.n-1, func(j int) expr {
			u := b.form.nonnegative(bound, func(at point) number { return greater(row[j].value(at), zero) })
			return u.plus(b.form.atLeastZero(u.minus(row[j])))
		})...)))
	}
}

// rowNorms states (6.35) for a matrix that lifts to X·data·Xᵀ off the diagonal,
// where its row i is a rearrangement of row p(i) of data.
func (b *builder) rowNorms(data [][]number, at [][]expr) {
	limits := b.moved(vector(b.n, func(k int) number {
		row := without(data[k], k)
		squares := inner(row, row)
		root := sdp.Float(float64(float32(math.Sqrt(squares.Float64()) * (1 + 0x1p-23)))) // a guess
		if !root.Finite() || compare(root.Mul(root), squares) < 0 {
			b.fail(errors.New("the norm of a row is out of range"))
		}
		return root
	}))
	for i := range b.n {
		b.form.normAtMost(without(at[i], i), limits[i])
	}
}
