package lange

import "github.com/surebound/surebound/sdp"

// block is the semidefinite constraint that all relaxations but vector lifting
// are made of. For balanced matrices Mₛₜ and factors Lₛ with balanced columns, it is
//
//	⎡ I    (XL₀)ᵀ  (XL₁)ᵀ ⎤
//	⎢ XL₀  Y₀₀     Y₀₁    ⎥ ⪰ 0,   where Yₛₜ lifts to XMₛₜXᵀ,
//	⎣ XL₁  Y₀₁     Y₁₁    ⎦
//
// or its first two rows and columns, without the last row and column of each Yₛₜ.
//
// The condition is that this holds at X = I. Then it holds with the last rows and
// columns too, as they are minus the sums of the others. Any other lift only
// permutes that matrix.
type block struct {
	columns [][][]number // columns[c][s] is column c of Lₛ
	data    [][][]number // M₀₀, or M₀₀, M₀₁ and M₁₁: data[s+t] is Mₛₜ
}

// newBlock takes a factor from the parameters, and states the condition.
func (b *builder) newBlock(data ...[][]number) block {
	k, last := block{data: data}, b.n-1
	if b.factors++; b.factors > len(b.in.Factors) {
		b.fail(errShape)
		return k
	}
	for _, column := range b.in.Factors[b.factors-1] {
		if len(column) != k.sides()*last {
			b.fail(errShape)
			return k
		}
		k.columns = append(k.columns, vector(k.sides(), func(s int) []number { return balanced(numbers(column[s*last:][:last])) }))
	}
	identity := point{p: vector(b.n, func(i int) int { return i })}
	b.conditions.semidefinite(k.order(), func(i, j int) expr { return constant(k.lift(i, j)(identity)) })
	return k
}

func (k block) sides() int { return (len(k.data) + 1) / 2 }
func (k block) order() int { return len(k.columns) + k.sides()*(len(k.data[0])-1) }

// locate returns the s of a row past the identity, and its row of X.
func (k block) locate(row int) (side, i int) {
	row, last := row-len(k.columns), len(k.data[0])-1
	return row / last, row % last
}

// lift is that of entry (row, col), for row ≤ col.
func (k block) lift(row, col int) lift {
	t, j := k.locate(col)
	switch {
	case col < len(k.columns):
		return func(point) number { return kronecker(row, col) }
	case row < len(k.columns):
		return func(at point) number { return k.columns[row][t][at.p[j]] }
	}
	s, i := k.locate(row)
	return entryOf(k.data[s+t], i, j)
}

// border returns entry (row, col), for row ≤ col, in a row of the identity.
func (k block) border(x [][]expr, row, col int) expr {
	if col < len(k.columns) {
		return constant(kronecker(row, col))
	}
	t, j := k.locate(col)
	return combine(k.columns[row][t], x[j])
}

func kronecker(i, j int) number {
	if i == j {
		return one
	}
	return zero
}

// small builds the relaxations with O(n²) variables, in the lmi form.
type small struct {
	*builder
	lmi *lmi
	// bound is the a-priori bound on the entries of the matrices.
	bound number
}

// small starts such a relaxation, which must keep to two rules. Each Yₛₜ of a
// block is a signed sum of distinct matrices from newMatrix and unit, so that no
// entry of it exceeds the sum D of their largest diagonal entries. And each matrix
// from newMatrix is a signed sum of at most two Yₛₜ. Then 2D bounds the variables.
func (b *builder) small() small {
	s := small{builder: b, lmi: &lmi{}}
	b.form = s.lmi
	b.doublyStochastic()
	s.bound = abs(sdp.Float(b.in.Unit)).Mul(whole(b.n))
	for _, upper := range b.in.Matrices {
		var largest number
		for _, v := range diagonal(balancedMatrix(b.n, upper)) {
			largest = greater(largest, abs(v))
		}
		s.bound = s.bound.Add(largest)
	}
	s.bound = s.bound.Mul(two)
	return s
}

// newMatrix takes M from the parameters, and returns a balanced matrix with the
// diagonal X·diag(M). These equations are solved, as section 7.3.2 advises.
func (s small) newMatrix() matrix {
	data := s.nextMatrix()
	own := s.moved(diagonal(data))
	sums := vector(s.n, func(i int) expr { return own[i].times(one.Neg()) })
	at := withRowSums(sums, func(i, j int) expr { return s.lmi.variable(s.bound, entryOf(data, i, j)) }, unchanged)
	for i := range at {
		at[i][i] = own[i]
	}
	return matrix{data, at}
}

// require states the block for Y₀₀, or for Y₀₀, Y₀₁ and Y₁₁.
func (s small) require(ms ...matrix) {
	k := s.newBlock(vector(len(ms), func(t int) [][]number { return ms[t].data })...)
	if s.stopped() {
		return
	}
	s.lmi.semidefinite(k.order(), func(row, col int) expr {
		if row < len(k.columns) {
			return k.border(s.x, row, col)
		}
		first, i := k.locate(row)
		second, j := k.locate(col)
		return ms[first+second].at[i][j]
	})
}
