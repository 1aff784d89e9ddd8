package lange

// matrixLifting is (4.31). The matrices are B̂ and one near B̂², and the block has
// the identity, Y and Z.
func (b *builder) matrixLifting() {
	if len(b.in.Defects) > 0 {
		b.regularisedLifting()
		return
	}
	s := b.small()
	b.y = s.newMatrix()
	s.require(b.unit(), b.y, s.newMatrix())
}

// regularisedLifting is (7.15), whose block has all its 3n rows. The one matrix is B̂. Z lifts
// to XB̂²Xᵀ and the defects p₁ and p₂ to 0, so the block lifts to a Gram matrix with no condition.
//
// Defects holds the costs of p₁ and p₂, the limit of p₂, and a cost for each row sum of Y,
// which lifts to 0 as well. Those last stand for the reformulation of A.
//
// No entry of Z exceeds the largest D that its diagonal can have, and none of Y exceeds √(2D) ≤ 1 + D.
func (b *builder) regularisedLifting() {
	n, f, defects := b.n, &lmi{}, numbers(b.in.Defects)
	b.form = f
	b.doublyStochastic()
	data, limit := b.nextMatrix(), defects[2]
	if limit.Sign() < 0 {
		b.fail(errShape)
		return
	}
	defect := func(most number) expr {
		p := f.nonnegative(most, func(point) number { return zero })
		f.atLeastZero(constant(most).minus(p))
		return p
	}
	p1, p2 := defect(one), defect(limit)
	squared := symmetric(n, func(k, l int) number { return inner(data[k], data[l]) })
	bound := sorted(diagonal(squared))[n-1].Add(limit).Add(one)
	ownY, ownZ := b.moved(diagonal(data)), b.moved(diagonal(squared))
	b.y = matrix{data, symmetric(n, func(i, j int) expr {
		if i == j {
			return ownY[i]
		}
		return f.variable(bound, entryOf(data, i, j))
	})}
	var others []expr
	z := symmetric(n, func(i, j int) expr {
		switch {
		case i == j:
			return ownZ[i].plus(p2)
		case j == 1:
			return expr{}
		}
		others = append(others, f.variable(bound, entryOf(squared, i, j)))
		return others[len(others)-1]
	})
	z[0][1] = constant(total(diagonal(squared)).Mul(half).Neg()).minus(sum(others...)) // (7.15d), as B̂² is balanced
	f.semidefinite(3*n, func(row, col int) expr {
		i, j := row%n, col%n
		switch [2]int{row / n, col / n} {
		case [2]int{0, 0}:
			return constant(kronecker(i, j))
		case [2]int{0, 1}:
			return b.x[j][i]
		case [2]int{0, 2}:
			return combine(data[i], b.x[j])
		case [2]int{1, 1}:
			return constant(one).plus(p1).times(kronecker(i, j))
		case [2]int{1, 2}:
			return b.y.at[i][j]
		}
		return z[i][j]
	})
	sums := vector(n, func(i int) expr { return sum(b.y.at[i]...) })
	b.penalty = combine(defects[:2], []expr{p1, p2}).plus(combine(defects[3:], sums))
}
