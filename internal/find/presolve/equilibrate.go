package presolve

import (
	"fmt"
	"math"
	"math/big"

	"github.com/surebound/surebound/sdp"
)

const (
	// A problem is rescaled if its rows span leastSpan bits or more, in root mean
	// square, and rescaling takes at least half of that away.
	leastSpan = 4
	// maxExponent keeps the factors, and products of three, within binary64's range.
	maxExponent = 300
	sweeps      = 60
)

// term is a coefficient's binary logarithm, and the factors that multiply it: a row's,
// and those of two coordinates, which are the same outside a PSD block.
type term struct {
	factors [3]int32
	size    float64
}

// equilibrate multiplies rows, and coordinates in a way that keeps each cone, by
// powers of two. These make the coefficients as near to 1 as can be, in the least
// squares of their logarithms (Curtis and Reid).
func equilibrate(p *sdp.Problem) rewriting {
	m := len(p.Constraints)
	first, count := make([]int, len(p.Blocks)), m+2 // after the rows come the objective and the right side
	for k, b := range p.Blocks {
		first[k] = count
		count += b.Size
	}
	factor := func(block, i int) int32 {
		if cone := p.Blocks[block].Cone; cone != sdp.Free && cone != sdp.Nonnegative && cone != sdp.PSD {
			i = 0
		}
		return int32(first[block] + i)
	}
	var terms []term
	add := func(value sdp.Number, factors ...int32) {
		if size := math.Log2(math.Abs(value.Float64())); !math.IsInf(size, 0) {
			terms = append(terms, term{[3]int32(factors), size})
		}
	}
	addRow := func(row int, entries []sdp.Entry) {
		for _, e := range entries {
			add(e.Value, int32(row), factor(e.Block, e.Row), factor(e.Block, e.Col))
		}
	}
	for i, c := range p.Constraints {
		addRow(i, c.Entries)
		add(c.RHS, int32(i), int32(m+1), int32(m+1))
	}
	addRow(m, p.Objective)

	// The solver scales whole rows itself, so only what is left after that counts.
	exponents := make([]float64, count)
	before := balance(terms, exponents, m+1, 1)
	if before < leastSpan || balance(terms, exponents, count, sweeps) > before/2 {
		return unchanged(p)
	}
	power := func(factors ...int32) (sum int) {
		for _, k := range factors {
			sum += int(math.Round(max(-maxExponent, min(exponents[k], maxExponent))))
		}
		return sum
	}
	// The objective and the right side take part in the fit, but keep their own size, and so does the value.
	scaleRow := func(entries []sdp.Entry, shift int) []sdp.Entry {
		scaled := make([]sdp.Entry, len(entries))
		for k, e := range entries {
			e.Value = shifted(e.Value, shift+power(factor(e.Block, e.Row), factor(e.Block, e.Col)))
			scaled[k] = e
		}
		return scaled
	}
	q := *p
	q.Objective, q.Constraints = scaleRow(p.Objective, 0), make([]sdp.Constraint, m)
	for i, c := range p.Constraints {
		q.Constraints[i] = sdp.Constraint{Entries: scaleRow(c.Entries, power(int32(i))), RHS: shifted(c.RHS, power(int32(i)))}
	}
	lift := func(point sdp.Point) sdp.Point {
		out := sdp.Point{X: sdp.NewVector(p.Blocks), Y: make([]sdp.Number, m)}
		for i, y := range point.Y {
			out.Y[i] = shifted(y, power(int32(i)))
		}
		for k, b := range p.Blocks {
			for i := range b.Size {
				for j := i; j == i || j < b.Size && b.Cone == sdp.PSD; j++ {
					out.X[k][b.Index(i, j)] = shifted(point.X[k][b.Index(i, j)], power(factor(k, i), factor(k, j)))
				}
			}
		}
		return out
	}
	return rewriting{problem: &q, lift: lift, notes: []string{fmt.Sprintf("rescaled data that span about %.0f digits", 4*before*math.Log10(2))}}
}

// balance improves the first free exponents, one at a time, and returns the root
// mean square of the scaled logarithms.
func balance(terms []term, exponents []float64, free, sweeps int) float64 {
	uses := make([][]int32, free)
	for t, term := range terms {
		for at, k := range term.factors {
			if int(k) < free && (at < 2 || k != term.factors[1]) {
				uses[k] = append(uses[k], int32(t))
			}
		}
	}
	residual := func(t term) float64 {
		return t.size + exponents[t.factors[0]] + exponents[t.factors[1]] + exponents[t.factors[2]]
	}
	for moved := 1.0; sweeps > 0 && moved > 0.05; sweeps-- {
		moved = 0
		for k, used := range uses {
			sum, squares := 0.0, 0.0
			for _, t := range used {
				times := 1.0
				if f := terms[t].factors; int(f[0]) != k && f[1] == f[2] {
					times = 2
				}
				sum, squares = sum+times*residual(terms[t]), squares+times*times
			}
			if squares > 0 {
				exponents[k] -= sum / squares
				moved = max(moved, math.Abs(sum/squares))
			}
		}
	}
	squares := 0.0
	for _, t := range terms {
		squares += residual(t) * residual(t)
	}
	return math.Sqrt(squares / float64(max(1, len(terms))))
}

// shifted returns x·2ⁿ.
func shifted(x sdp.Number, n int) sdp.Number {
	if n == 0 || x.IsZero() {
		return x
	}
	if head, tail, err := x.Parts(); err == 0 {
		return sdp.FromParts(math.Ldexp(head, n), math.Ldexp(tail, n), 0)
	}
	factor, _ := new(big.Float).SetMantExp(big.NewFloat(1), n).Rat(nil)
	return x.Mul(sdp.Rational(factor))
}
