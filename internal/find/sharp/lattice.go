package sharp

import (
	"context"
	"math/big"
)

// lattice is a basis under reduction by Lenstra, Lenstra and Lovász's method, in
// integers alone: gram[i] is the Gram determinant of the first i vectors, and
// mu[i][j]/gram[j+1] a Gram–Schmidt coefficient.
type lattice struct {
	vectors, mu [][]*big.Int
	gram        []*big.Int
}

func times(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }

// shortVector returns a short nonzero combination of independent vectors, which it changes.
func shortVector(ctx context.Context, vectors [][]*big.Int) []*big.Int {
	l := lattice{vectors: vectors, gram: []*big.Int{big.NewInt(1)}}
	for i, v := range vectors {
		l.mu = append(l.mu, nil)
		for j, w := range vectors[:i+1] {
			u := new(big.Int)
			for c := range v {
				u.Add(u, times(v[c], w[c]))
			}
			for c := range j {
				u.Quo(u.Sub(u.Mul(u, l.gram[c+1]), times(l.mu[i][c], l.mu[j][c])), l.gram[c])
			}
			l.mu[i] = append(l.mu[i], u)
		}
		l.gram = append(l.gram, l.mu[i][i])
	}
	for k := 1; k < len(vectors) && ctx.Err() == nil; {
		if l.shorten(k, k-1); l.exchange(k) {
			k = max(k-1, 1)
			continue
		}
		for j := k - 2; j >= 0; j-- {
			l.shorten(k, j)
		}
		k++
	}
	return vectors[0]
}

// shorten subtracts from vector k the nearest multiple of vector j.
func (l *lattice) shorten(k, j int) {
	q := new(big.Int).Lsh(l.mu[k][j], 1)
	if q.CmpAbs(l.gram[j+1]) <= 0 {
		return
	}
	q.Rsh(q.Div(q.Add(q, l.gram[j+1]), l.gram[j+1]), 1)
	var product big.Int
	for c, x := range l.vectors[j] {
		l.vectors[k][c].Sub(l.vectors[k][c], product.Mul(q, x))
	}
	l.mu[k][j].Sub(l.mu[k][j], product.Mul(q, l.gram[j+1]))
	for c := range j {
		l.mu[k][c].Sub(l.mu[k][c], product.Mul(q, l.mu[j][c]))
	}
}

// exchange swaps vectors k−1 and k, if that shrinks a Gram determinant by a quarter.
func (l *lattice) exchange(k int) bool {
	m := l.mu[k][k-1]
	next := times(l.gram[k-1], l.gram[k+1])
	next.Quo(next.Add(next, times(m, m)), l.gram[k])
	if new(big.Int).Lsh(next, 2).Cmp(times(l.gram[k], big.NewInt(3))) >= 0 {
		return false
	}
	l.vectors[k], l.vectors[k-1] = l.vectors[k-1], l.vectors[k]
	for j := range k - 1 {
		l.mu[k][j], l.mu[k-1][j] = l.mu[k-1][j], l.mu[k][j]
	}
	for _, row := range l.mu[k+1:] {
		old, first, second := row[k], times(l.gram[k+1], row[k-1]), times(next, row[k])
		row[k] = first.Quo(first.Sub(first, times(m, old)), l.gram[k])
		row[k-1] = second.Quo(second.Add(second, times(m, row[k])), l.gram[k+1])
	}
	l.gram[k] = next
	return true
}
