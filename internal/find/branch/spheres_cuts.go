package branch

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// seeds times the order is the number of searches for a longer cut in a round.
const seeds = 6

func (s *spheres) separate(ctx context.Context) error {
	dense.Product{TransB: true}.Do(s.x, s.v, s.v)
	n := s.v.Rows
	y, border := dense.New(n, n), s.x.Row(0)
	for a := range n {
		for b, x := range s.x.Row(a) {
			y.Row(a)[b] = (1 + border[a] + border[b] + x) / 4
		}
	}
	s.pool.cuts = s.active()
	longer := s.longer(ctx)
	s.pool.addTriangles(ctx, y)
	s.pool.add(longer, s.pool.known(), newCuts*n, n)
	s.install()
	s.shake(0.003)
	return ctx.Err()
}

// longer returns violated pentagonal and heptagonal inequalities. A cut says bᵀXb ≥ 1 for its vector b of
// signs. From some that bind or are random, perhaps with two more terms, each term in turn is exchanged for the best one.
func (s *spheres) longer(ctx context.Context) (found []violated) {
	n, variables := s.v.Rows, s.node.Variables()
	image, taken := make([]float64, n), make([]bool, n) // Xb
	var rows [mostTerms]int
	var signs [mostTerms]float64
	var value float64
	put := func(i, row int, sign float64) {
		value += 1 + 2*sign*image[row]
		kernel.Axpy(sign, s.x.Row(row), image)
		rows[i], signs[i], taken[row] = row, sign, true
	}
	putBest := func(i int) {
		best, largest := 0, -1.0
		for a, x := range image {
			if x = math.Abs(x); x > largest && !taken[a] {
				best, largest = a, x
			}
		}
		put(i, best, -math.Copysign(1, image[best]))
	}
	for try := 0; try < seeds*n && (len(s.pool.cuts) > 0 || try < n) && n > mostTerms && (try%64 > 0 || ctx.Err() == nil); try++ {
		var seed inequality
		if try%16 == 0 || len(s.pool.cuts) == 0 {
			rows := s.random.Perm(n - 1)[:mostTerms-2*s.random.IntN(2)]
			for _, row := range rows {
				seed.list[seed.count], seed.count = plus(sumID(variables[row+1])), seed.count+1
			}
		} else {
			seed = s.pool.cuts[s.random.IntN(len(s.pool.cuts))].inequality
		}
		clear(image)
		clear(taken)
		count := int(seed.count)
		value = 0
		for i, x := range seed.terms() {
			row, sign := s.signed(x)
			put(i, row, sign)
		}
		if count == 3 || count < mostTerms && s.random.IntN(2) == 0 {
			putBest(count)
			putBest(count + 1)
			count += 2
		}
		for i, still := s.random.IntN(count), 0; still < count; i = (i + 1) % count {
			row, before := rows[i], value
			put(i, row, -signs[i])
			taken[row] = false
			if putBest(i); value < before-1e-9 {
				still = 0
			}
			still++
		}
		if violation := (1 - value) / 8; violation > leastViolation {
			var terms [mostTerms]term
			for i, row := range rows[:count] {
				if terms[i] = minus(nothing); row > 0 {
					terms[i] = plus(sumID(variables[row]))
				}
				if signs[i] < 0 {
					terms[i] ^= 1
				}
			}
			if t := newInequality(terms[:count]...); t.count >= 3 && t.list[1].sum() != nothing {
				found = append(found, violated{t, violation})
			}
		}
	}
	return found
}
