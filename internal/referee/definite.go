package referee

import (
	"context"
	"math/big"
	"math/bits"
	"slices"
	"sync/atomic"
)

// symmetric is an integer matrix. Row i holds its entries from column first(i)
// to the diagonal; those further left are zero, and stay so in a Cholesky factor.
type symmetric [][]big.Int

func (m symmetric) first(i int) int      { return i + 1 - len(m[i]) }
func (m symmetric) at(i, j int) *big.Int { return &m[i][j-m.first(i)] }

// newSymmetric returns den times the part of a PSD block of order n.
func newSymmetric(n int, part Vector, den *big.Int) symmetric {
	m, width := make(symmetric, n), make([]int, n)
	for c := range part {
		width[c.Col] = max(width[c.Col], c.Col-c.Row)
	}
	for i := range m {
		m[i] = make([]big.Int, width[i]+1)
	}
	for c, x := range part {
		m.at(c.Col, c.Row).Set(cleared(x, den))
	}
	return m
}

func (m symmetric) times(v []*big.Int) []*big.Int {
	out := make([]*big.Int, len(m))
	var product big.Int
	for i := range m {
		out[i] = new(big.Int).Mul(m.at(i, i), v[i])
		for j := m.first(i); j < i; j++ {
			out[i].Add(out[i], product.Mul(m.at(i, j), v[j]))
			out[j].Add(out[j], product.Mul(m.at(i, j), v[i]))
		}
	}
	return out
}

// semidefinite returns true only if m is positive definite apart from rows that
// are zero. It raises its precision to well beyond the given one before it gives up.
func semidefinite(ctx context.Context, m symmetric, precision uint) bool {
	for i := range m {
		for j := m.first(i); j <= i; j++ {
			if m.at(i, j).Sign() != 0 && (m.at(i, i).Sign() <= 0 || m.at(j, j).Sign() <= 0) {
				return false
			}
		}
	}
	limit := int(max(precision, 53)) + 128
	for b := wordBits; !cholesky(ctx, m, b); b = min(2*b+2, limit) {
		if b == limit {
			return false
		}
	}
	return true
}

// cholesky is semidefinite at one precision, for an m whose rows are zero or
// have a positive diagonal. Zero rows take no part.
//
// Scale rows and columns by powers of two, so that the diagonal is just under
// 4ᵇ, and round down: that gives A + F, with A integer and 0 ≤ Fᵢⱼ < 1. For any
// integer L, let E = A − LLᵀ. If Eᵢᵢ > Σⱼ≠ᵢ (|Eᵢⱼ| + 1) in every row, E + F is
// definite by Gershgorin's theorem, and so is A + F = LLᵀ + E + F.
//
// L is the Cholesky factor of A − shift·I with divisions and square roots cut to
// integers. Their remainders are the entries of E − shift·I.
func cholesky(ctx context.Context, m symmetric, b int) bool {
	n := len(m)
	l, scale, starting := make([]factorRow, n), make([]int, n), make([][]int, n)
	for i := range m {
		if m.at(i, i).Sign() != 0 {
			scale[i] = b - (m.at(i, i).BitLen()+1)/2
			starting[m.first(i)] = append(starting[m.first(i)], i)
		}
	}
	// rest returns Aᵢⱼ − Σ LᵢₖLⱼₖ over k < j.
	rest := func(i, j int) *big.Int {
		s := scale[i] + scale[j]
		x := new(big.Int).Lsh(m.at(i, j), uint(max(s, 0)))
		x.Rsh(x, uint(max(-s, 0)))
		return x.Sub(x, l[i].dot(l[j]))
	}
	shift := new(big.Int).Lsh(big.NewInt(int64(n)), uint(b))
	excess := make([]big.Int, n) // Σⱼ≠ᵢ (|Eᵢⱼ| + 1), over the columns done
	var rows []int               // the rows below j that reach column j
	for j := range m {
		rows = slices.DeleteFunc(append(rows, starting[j]...), func(i int) bool { return i == j })
		if m.at(j, j).Sign() == 0 {
			continue
		}
		diagonal := rest(j, j)
		if diagonal.Cmp(shift) <= 0 {
			return false
		}
		pivot := new(big.Int).Sqrt(new(big.Int).Sub(diagonal, shift))
		diagonal.Sub(diagonal, new(big.Int).Mul(pivot, pivot)) // Eⱼⱼ

		var hopeless atomic.Bool
		remainders := make([]big.Int, len(rows))
		err := parallel(ctx, len(rows), func(k int) {
			q, _ := new(big.Int).QuoRem(rest(rows[k], j), pivot, &remainders[k])
			if l[rows[k]].push(q, b); q.BitLen() > b {
				hopeless.Store(true)
			}
		})
		for k, i := range rows {
			e := &remainders[k]
			e.Add(e.Abs(e), big.NewInt(1))
			excess[i].Add(&excess[i], e)
			excess[j].Add(&excess[j], e)
		}
		if err != nil || hopeless.Load() || diagonal.Cmp(&excess[j]) <= 0 {
			return false
		}
	}
	return true
}

// wordBits is the precision up to which the entries of L fit in machine words.
const wordBits = 62

// A factorRow holds a row of L, from its first entry to the last column done,
// in one of two forms. Rows being worked on therefore end at the same column.
type factorRow struct {
	words []int64
	wide  []*big.Int
}

func (r *factorRow) push(x *big.Int, b int) {
	if b <= wordBits {
		r.words = append(r.words, x.Int64())
	} else {
		r.wide = append(r.wide, x)
	}
}

// ends cuts u and v to their last k elements, where k is the shorter length.
func ends[T any](u, v []T) (_, _ []T) {
	k := min(len(u), len(v))
	return u[len(u)-k:], v[len(v)-k:]
}

func (r factorRow) dot(s factorRow) *big.Int {
	var top int64 // with high and low, a 192-bit sum in two's complement
	var high, low, carry uint64
	u, v := ends(r.words, s.words)
	for k, x := range u {
		h, l := bits.Mul64(uint64(x), uint64(v[k]))
		h -= uint64(x>>63&v[k] + v[k]>>63&x) // makes the unsigned product a signed one
		low, carry = bits.Add64(low, l, 0)
		high, carry = bits.Add64(high, h, carry)
		top += int64(carry) + int64(h)>>63
	}
	var term big.Int
	sum := big.NewInt(top)
	sum.Add(sum.Lsh(sum, 64), term.SetUint64(high))
	sum.Add(sum.Lsh(sum, 64), term.SetUint64(low))
	a, b := ends(r.wide, s.wide)
	for k, x := range a {
		sum.Add(sum, term.Mul(x, b[k]))
	}
	return sum
}
