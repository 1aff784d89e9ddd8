package polish

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// corrector moves a point onto its equations.
type corrector struct {
	// sigma estimates the least singular value of the rows of unit norm.
	sigma float64
	// bits is the precision at which a prover can confirm that.
	bits uint
	// correct adds the least-norm solution of A·Δ = r to x.
	correct func(x, r []sdp.Number)
}

// The most rows that are worth a wide factorisation, for a point in binary64 and beyond it.
const wideRowsFirst, wideRows = 150, 1200

// corrector returns the best that a point of the given precision can afford.
func (p *projector) corrector(ctx context.Context, bits uint) corrector {
	bits = min(max(bits, arith.Binary64), 1000)
	c := corrector{sigma: p.sigma, correct: func(x, r []sdp.Number) { p.correct(x, r, bits > arith.Binary64) }}
	if p.sigma > 0 {
		return c
	}
	if known, ok := p.wide[bits]; ok {
		return known
	}
	c.sigma = math.Ldexp(1, -int(bits)*2/5) // a guess, which the prover will judge
	most, work := float64(wideRows), 0.0
	if bits == arith.Binary64 {
		most = wideRowsFirst
	}
	for _, part := range p.components {
		work += math.Pow(float64(len(part.Rows)), 3)
	}
	if work <= most*most*most && limit.Fits(ctx, math.Pow(work, 2./3)*float64(200+bits)) {
		if wide, ok := wideCorrector(ctx, arith.Bigs(min(4*bits, 2*bits+400)), p); ok {
			c = wide
		}
	}
	if ctx.Err() == nil {
		p.wide[bits] = c
	}
	return c
}

// wideCorrector factors the Gram matrix in f, for equations that are too near to
// dependent ones for binary64. It reports false if they are for f too.
func wideCorrector[T any](ctx context.Context, f arith.Field[T], p *projector) (corrector, bool) {
	index, rows := make([][]int32, len(p.Rows)), make([][]T, len(p.Rows))
	for i, row := range p.Rows {
		for _, t := range row {
			index[i], rows[i] = append(index[i], int32(t.Unknown)), append(rows[i], f.Mul(f.FromNumber(t.Value), f.FromFloat(p.scale[i])))
		}
	}
	limited := arith.Until(ctx, f)
	factors, sigma := make([]arith.Matrix[T], len(p.components)), 1.0
	solve := func(k int, v []T) {
		arith.SolveVectorTransposed(f, factors[k], v)
		arith.SolveVector(f, factors[k], v)
	}
	spread := make([]T, len(p.Weights))
	for k, part := range p.components {
		factors[k] = gramIn(limited, p.System, part.Rows, index, rows, spread)
		if !limited.Cholesky(factors[k], nil) || ctx.Err() != nil {
			return corrector{}, false
		}
		v, growth := make([]T, len(part.Rows)), f.FromFloat(1)
		for i := range v {
			v[i] = f.FromFloat(math.Sin(float64((i + 1) * (i + 3))))
		}
		for range 8 { // inverse iteration
			solve(k, v)
			growth = f.Sqrt(f.Dot(v, v))
			for i := range v {
				v[i] = f.Div(v[i], growth)
			}
		}
		sigma = min(sigma, 1/f.Float(f.Sqrt(growth)))
	}
	lost := -2 * math.Log2(sigma)
	if !(lost+40 < float64(f.Bits())) {
		return corrector{}, false
	}
	return corrector{sigma, uint(lost) + 64, func(x, r []sdp.Number) {
		moved := make([]T, len(x))
		for k, value := range x {
			moved[k] = f.FromNumber(value)
		}
		for k, part := range p.components {
			v := make([]T, len(part.Rows))
			for at, i := range part.Rows {
				v[at] = f.Mul(f.FromNumber(r[i]), f.FromFloat(p.scale[i]))
			}
			solve(k, v)
			for at, i := range part.Rows {
				f.Scatter(v[at], index[i], rows[i], moved)
			}
		}
		for k, value := range moved {
			x[k] = f.Number(value)
		}
	}}, true
}

// gramIn returns the upper triangle of the Gram matrix of some rows. spread is zero, and stays so.
func gramIn[T any](f arith.Field[T], s *gram.System, some []int, index [][]int32, rows [][]T, spread []T) arith.Matrix[T] {
	g := arith.NewMatrix[T](len(some), len(some))
	for a, i := range some {
		for k, unknown := range index[i] {
			spread[unknown] = f.Mul(rows[i][k], f.FromFloat(float64(s.Weights[unknown])))
		}
		for b, j := range some[a:] {
			g.Row(a)[a+b] = f.Gather(index[j], rows[j], spread)
		}
		for _, unknown := range index[i] {
			spread[unknown] = *new(T)
		}
	}
	return g
}
