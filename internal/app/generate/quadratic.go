package generate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// inSigns states the minimum of sᵀQs over the signs s = 2x − 1, given the upper triangle of Q.
func inSigns(n int, q func(i, j int) sdp.Number) qop.Statement {
	s := qop.Statement{Variables: make([]qop.Variable, n)}
	for i := range n {
		s.Constant = s.Constant.Add(q(i, i))
		for j := i + 1; j < n; j++ {
			twice := q(i, j).Mul(sdp.Float(2))
			slope := twice.Mul(sdp.Float(-2))
			s.Constant = s.Constant.Add(twice)
			s.Linear = append(s.Linear, qop.Term{Variable: i, Value: slope}, qop.Term{Variable: j, Value: slope})
			s.Quadratic = append(s.Quadratic, qop.Product{I: i, J: j, Value: twice.Mul(sdp.Float(4))})
		}
	}
	return s
}

// uniform returns a multiple of 1/1000 from −most to most.
func uniform(random *rand.Rand, most int64) sdp.Number {
	return sdp.Fraction(random.Int64N(2000*most+1)-1000*most, 1000)
}

// Ones is Kim and Kojima's minimum of (Σ sᵢ)², which is 1. For even n the last sign takes no part.
func Ones(n int) qop.Statement {
	return inSigns(n, func(_, j int) sdp.Number {
		if n%2 == 0 && j == n-1 {
			return sdp.Number{}
		}
		return sdp.Float(1)
	})
}

// NearOnes is their minimum of sᵀ((1 − λ)E + λR)s, where E is all ones, R is
// uniform from −1 to 1, and λ is in thousandths.
func NearOnes(n, thousandths int, seed uint64) qop.Statement {
	random, lambda := rand.New(rand.NewPCG(seed, 1)), sdp.Fraction(int64(thousandths), 1000)
	return inSigns(n, func(int, int) sdp.Number { return sdp.Float(1).Sub(lambda).Add(lambda.Mul(uniform(random, 1))) })
}

// RankOne is their minimum of (qᵀs)², where q is uniform from −10 to 10.
func RankOne(n int, seed uint64) qop.Statement {
	random, q := rand.New(rand.NewPCG(seed, 2)), make([]sdp.Number, n)
	for i := range q {
		q[i] = uniform(random, 10)
	}
	return inSigns(n, func(i, j int) sdp.Number { return q[i].Mul(q[j]) })
}

// LowRank is their minimum of sᵀQs, where Q keeps rank of the eigenvalues of a matrix that is uniform
// from −100 to 100. It takes them from the two ends in turn, so Q is indefinite from rank 2 on. The
// eigenvectors are rounded first, which keeps the rank exact. From rank n on Q is that matrix itself.
func LowRank(n, rank int, seed uint64) qop.Statement {
	random, whole := rand.New(rand.NewPCG(seed, 4)), mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			whole.SetSym(i, j, uniform(random, 100).Float64())
		}
	}
	thousandths := func(x float64) sdp.Number { return sdp.Fraction(int64(math.Round(1000*x)), 1000) }
	if rank >= n {
		return inSigns(n, func(i, j int) sdp.Number { return thousandths(whole.At(i, j)) })
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(whole, true) // the entries are finite
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	return inSigns(n, func(i, j int) (sum sdp.Number) {
		for k := range rank {
			at := k / 2
			if k%2 == 1 {
				at = n - 1 - at
			}
			sum = sum.Add(thousandths(values[at]).Mul(thousandths(vectors.At(i, at))).Mul(thousandths(vectors.At(j, at))))
		}
		return sum
	})
}

// Knapsack is a quadratic knapsack with n items and m constraints. As in Bomze et al.,
// it maximises xᵀQx for a symmetric Q of whole numbers from 100 to 400. The weights are
// from 1 to 1000, and each capacity is half their sum.
func Knapsack(n, m int, seed uint64) qop.Statement {
	random, s := rand.New(rand.NewPCG(seed, 3)), qop.Statement{Maximize: true, Variables: make([]qop.Variable, n)}
	for i := range n {
		for j := i; j < n; j++ {
			s.Quadratic = append(s.Quadratic, qop.Product{I: i, J: j, Value: sdp.Float(float64((100 + random.IntN(301)) * min(j-i+1, 2)))})
		}
	}
	for range m {
		row, total := qop.Constraint{Relation: qop.AtMost}, 0
		for j := range n {
			weight := 1 + random.IntN(1000)
			row.Terms, total = append(row.Terms, qop.Term{Variable: j, Value: sdp.Float(float64(weight))}), total+weight
		}
		row.RHS = sdp.Float(float64(total / 2))
		s.Constraints = append(s.Constraints, row)
	}
	return s
}
