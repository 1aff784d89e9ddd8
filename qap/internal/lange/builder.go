package lange

import (
	"cmp"
	"context"

	"github.com/surebound/surebound/sdp"
)

// builder is the state of one call of [Build].
type builder struct {
	ctx  context.Context
	n    int
	in   *Parameters
	data *Oriented
	form form
	// conditions has a semidefinite block for each condition, and no variables.
	conditions lmi
	// The numbers of matrices and factors taken so far.
	matrices, factors int
	err               error

	x [][]expr
	y matrix
	// parts are the matrices that Y is split into, if any.
	parts []matrix
	// ends, if set, replace −Y and Y in the eigenvalue cuts.
	ends []matrix
	// penalty joins the objective, and lifts to 0.
	penalty expr
	// product, in vector lifting, lifts to the product of two affine functions of X.
	product func(e, f expr) expr
}

// matrix is a symmetric matrix of expressions that lifts to X·data·Xᵀ. data is balanced.
type matrix struct {
	data [][]number
	at   [][]expr
}

// mix returns Σ weights[t]·ms[t].
func mix(weights []number, ms ...matrix) matrix {
	n := len(ms[0].data)
	return matrix{
		symmetric(n, func(i, j int) number {
			return inner(weights, vector(len(ms), func(t int) number { return ms[t].data[i][j] }))
		}),
		symmetric(len(ms[0].at), func(i, j int) expr {
			return combine(weights, vector(len(ms), func(t int) expr { return ms[t].at[i][j] }))
		}),
	}
}

func (m matrix) times(c number) matrix { return mix([]number{c}, m) }
func (m matrix) minus(o matrix) matrix { return mix([]number{one, one.Neg()}, m, o) }

// fail records an error, after which the model is thrown away.
func (b *builder) fail(err error) { b.err = cmp.Or(b.err, err) }

func (b *builder) stopped() bool {
	b.fail(b.ctx.Err())
	return b.err != nil
}

// nextMatrix takes a matrix from the parameters.
func (b *builder) nextMatrix() [][]number {
	if b.matrices++; b.matrices > len(b.in.Matrices) {
		b.fail(errShape)
		return multipleOfU(b.n, zero)
	}
	return balancedMatrix(b.n, b.in.Matrices[b.matrices-1])
}

// unit returns the constant matrix Unit·U.
func (b *builder) unit() matrix {
	data := multipleOfU(b.n, sdp.Float(b.in.Unit))
	return matrix{data, square(b.n, func(i, j int) expr { return constant(data[i][j]) })}
}

// assigned lifts to entry (i, k) of X.
func assigned(i, k int) lift {
	return func(at point) number {
		if at.p[i] == k {
			return one
		}
		return zero
	}
}

// setX makes X a matrix whose rows and columns sum to 1, from its leading part
// (7.30). The other entries pass through keep.
func (b *builder) setX(leading func(i, k int) expr, keep func(expr) expr) {
	rest := func(es []expr) expr { return keep(constant(one).minus(sum(es...))) }
	b.x = square(b.n-1, leading)
	for i, row := range b.x {
		b.x[i] = append(row, rest(row))
	}
	b.x = append(b.x, vector(b.n, func(k int) expr { return rest(vector(b.n-1, func(i int) expr { return b.x[i][k] })) }))
}

// doublyStochastic makes X such a matrix.
func (b *builder) doublyStochastic() {
	b.setX(func(i, k int) expr { return b.form.nonnegative(one, assigned(i, k)) }, b.form.atLeastZero)
}

// moved returns Xv, whose entry i lifts to v[p(i)].
func (b *builder) moved(v []number) []expr {
	return vector(b.n, func(i int) expr { return combine(v, b.x[i]) })
}

// withRowSums returns a symmetric matrix with a zero diagonal and the given row
// sums. Those fix entry (0, 1) and the last column, which pass through keep. The
// other entries come from free.
//
// The entries of the leading part sum to that of its rows' sums less the last row's.
func withRowSums(sums []expr, free func(i, j int) expr, keep func(expr) expr) [][]expr {
	last := len(sums) - 1
	var others []expr
	m := symmetric(last+1, func(i, j int) expr {
		if i == j || j == 1 || j == last {
			return expr{}
		}
		others = append(others, free(i, j))
		return others[len(others)-1]
	})
	m[0][1] = keep(sum(sums[:last]...).minus(sums[last]).times(half).minus(sum(others...)))
	m[1][0] = m[0][1]
	for i := range last {
		m[i][last] = keep(sums[i].minus(sum(m[i]...)))
		m[last][i] = m[i][last]
	}
	return m
}

func unchanged(e expr) expr { return e }

// setY makes Y the balanced matrix with the diagonal X·diag(data) whose leading
// part has the given entries off the diagonal. It serves the standard form, where
// those are long. If cuts will use them, each gets a variable of its own, shifted
// to be nonnegative with much to spare.
func (b *builder) setY(data [][]number, leading func(i, j int) expr) {
	last, own := b.n-1, b.moved(diagonal(data))
	var spare number
	for _, row := range data {
		for _, v := range row {
			spare = greater(spare, abs(v))
		}
	}
	spare = ceiling(spare.Mul(two))
	at := symmetric(b.n, func(i, j int) expr {
		switch {
		case i == j:
			return own[i]
		case j == last:
			return expr{}
		case b.in.present():
			return b.form.atLeastZero(leading(i, j).plus(constant(spare))).minus(constant(spare))
		}
		return leading(i, j)
	})
	for i := range last {
		at[i][last] = sum(at[i]...).times(one.Neg())
		at[last][i] = at[i][last]
	}
	b.y = matrix{data, at}
}
