package tune

import (
	"context"
	"math"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// reformulate sets the spectrum and the scale.
func (t *tuner) reformulate() {
	rest := lessSumPart(t.b)
	if rest.norm() < negligible {
		// The cost is linear. Any matrix with the scale 0 gives a model with an interior.
		t.spectrum = projected(rest)
		for j := range t.spectrum {
			t.spectrum[j].value = 2*float64(j)/float64(t.n-2) - 1
		}
		return
	}
	own := projected(lessSumPart(t.a))
	up, down := own.signed(-1).norm(t.settings.WeightExponent), own.signed(1).norm(t.settings.WeightExponent) // (4.17)
	if up+down < negligible {
		up, down = 1, 1
	}
	var s spectrum
	switch t.settings.Reformulation {
	case qap.AsGiven:
		s = whole(t.b)
	case qap.Centred:
		s = projected(t.b)
	case qap.FrobeniusNorm:
		s = projected(rest)
	case qap.MedianShift:
		s = projected(t.b)
		median := s[min(int(up/(up+down)*float64(len(s))), len(s)-1)].value
		s = s.mapped(func(x float64) float64 { return x - median })
	case qap.TraceNorm:
		s = leastNorm(t.ctx, rest, up, down, traceNorm)
	case qap.MixedNorm:
		s = leastNorm(t.ctx, rest, up, down, traceNorm|frobeniusNorm)
	}
	if s = s.snapped(t.settings.Snap); t.out.Relaxation == qap.MS && t.settings.Reformulation != qap.AsGiven {
		s = t.oneSided(s, rest).snapped(t.settings.Snap)
	}
	t.scale = powerOfTwo(s.norm(2) / math.Sqrt(float64(len(s.signed(1))+len(s.signed(-1))))) // (7.22)
	t.spectrum = s.mapped(func(x float64) float64 { return x / t.scale })
}

// oneSided returns a semidefinite reformulation if the other part of s is below
// the threshold (5.1). A heavy weight on that part stands in for the constraint.
func (t *tuner) oneSided(s spectrum, rest matrix) spectrum {
	heavy := 10 * float64(t.n)
	for _, sign := range []float64{1, -1} {
		if size := s.signed(sign).radius(); size > 0 && size <= t.settings.Threshold*s.radius() {
			s = leastNorm(t.ctx, rest.times(sign), heavy, 1, traceNorm)
			top := s[len(s)-1].value
			return projected(s.apply(t.n, func(x float64) float64 { return sign * (x - top) }))
		}
	}
	return s
}

// norms is a set of matrix norms.
type norms uint8

const (
	traceNorm norms = 1 << iota
	frobeniusNorm
)

// leastNorm returns the spectrum of m + diag(d) on the complement of e, for the d
// that minimises the sum of some norms of up·M₊ + down·M₋, where that matrix is
// M₊ − M₋. These are (4.13), (4.18) and (6.18).
//
// The variables are d, the upper triangle of M₊, and a bound on the Frobenius norm.
func leastNorm(ctx context.Context, m matrix, up, down float64, which norms) spectrum {
	n, size := len(m), m.norm()
	if size < negligible {
		return projected(m)
	}
	down /= up + down // so the matrix is M₊ − down·(M₊ − M₋)
	if n > mostForInteriorPoint {
		return leastNormByProjections(ctx, m, down, which)
	}
	basis, triangle := complement(n), sdp.Block{Cone: sdp.PSD, Size: n - 1}
	given := m.times(1 / size).inBasis(basis)
	const plus, minus, cone = 0, 1, 2
	p := newProgram(n+triangle.Len(), triangle, triangle)
	if which&frobeniusNorm != 0 {
		p = newProgram(n+triangle.Len()+1, triangle, triangle, sdp.Block{Cone: sdp.SecondOrder, Size: 1 + triangle.Len()})
		p.add(n+triangle.Len(), cone, 0, 0, 1)
		p.cost[n+triangle.Len()] = 1
	}
	for i := range n - 1 {
		for j := i; j < n-1; j++ {
			at, weight := triangle.Index(i, j), math.Sqrt2
			if i == j {
				weight = 1
			}
			term := func(variable int, inMinus, inSum float64) {
				if p.add(variable, minus, i, j, inMinus); which&frobeniusNorm != 0 {
					p.add(variable, cone, 1+at, 1+at, weight*inSum)
				}
				if which&traceNorm != 0 && i == j && variable != constantTerm {
					p.cost[variable] += inSum
				}
			}
			p.add(n+at, plus, i, j, 1)
			term(n+at, 1, 1)
			term(constantTerm, -given[i][j], -down*given[i][j])
			for k := range n {
				term(k, -basis[i][k]*basis[j][k], -down*basis[i][k]*basis[j][k])
			}
		}
	}
	d := p.solve(ctx)[:n]
	for k := range d {
		d[k] = m[k][k] + size*d[k]
	}
	return projected(m.withDiagonal(d))
}

// mostForInteriorPoint is the largest size at which [leastNorm] takes the n⁶ operations of that method.
const mostForInteriorPoint = 48

// leastNormByProjections is [leastNorm] for the weights 1 − down and down, by the Douglas-Rachford
// method. The norms depend on the eigenvalues alone, and so does the step that lowers them.
func leastNormByProjections(ctx context.Context, m matrix, down float64, which norms) spectrum {
	const steps, tolerance = 1500, 1e-9
	n, size := float64(len(m)), m.norm()
	weight := func(x float64) float64 {
		if x < 0 {
			return down
		}
		return 1 - down
	}
	length := size / math.Sqrt(n)
	if which&traceNorm == 0 {
		length = size
	}
	state, d := m, make([]float64, len(m))
	for step := 0; step < steps && ctx.Err() == nil; step++ {
		s := eigen(state)
		if which&traceNorm != 0 {
			s = s.mapped(func(x float64) float64 { return math.Copysign(max(math.Abs(x)-length*weight(x), 0), x) })
		}
		for given, k := s, 0; which&frobeniusNorm != 0 && k < 30; k++ { // the norm of the result sets how far each value shrinks
			norm := max(s.mapped(func(x float64) float64 { return weight(x) * x }).norm(2), negligible)
			s = given.mapped(func(x float64) float64 { return x / (1 + length*squared(weight(x))/norm) })
		}
		low := s.apply(len(m), same)
		for i := range d {
			d[i] = 2*low[i][i] - state[i][i] - m[i][i]
		}
		all := total(d)
		for i := range d { // so that the centred diag(d) has that diagonal
			d[i] = (d[i] - all/(n*(n-1))) * n / (n - 2)
		}
		mean := total(d) / n
		move := newMatrix(len(m), func(i, j int) float64 { return m[i][j] - low[i][j] + (mean-d[i]-d[j])/n })
		for i := range d {
			move[i][i] += d[i]
		}
		if state = state.plus(1.5, move); move.norm() < tolerance*size {
			break
		}
	}
	for i := range d {
		d[i] += m[i][i]
	}
	return projected(m.withDiagonal(d))
}

// program minimises a linear cost over variables for which an affine function lies in a cone.
type program struct {
	sdp.Problem
	cost []float64
}

// constantTerm stands for a variable that is 1.
const constantTerm = -1

func newProgram(variables int, blocks ...sdp.Block) *program {
	return &program{sdp.Problem{Blocks: blocks, Constraints: make([]sdp.Constraint, variables)}, make([]float64, variables)}
}

// add adds a multiple of a variable to an entry of the function.
func (p *program) add(variable, block, row, col int, weight float64) {
	switch e := (sdp.Entry{Block: block, Row: row, Col: col, Value: sdp.Float(weight)}); {
	case weight == 0:
	case variable == constantTerm:
		p.Objective = append(p.Objective, e)
	default:
		e.Value = e.Value.Neg()
		p.Constraints[variable].Entries = append(p.Constraints[variable].Entries, e)
	}
}

// solve returns an approximate minimiser, with zeros for what the solver does not find.
func (p *program) solve(ctx context.Context) []float64 {
	p.Objective = sdp.Canonical(p.Objective)
	for v, c := range p.Constraints {
		p.Constraints[v] = sdp.Constraint{Entries: sdp.Canonical(c.Entries), RHS: sdp.Float(-p.cost[v])}
	}
	x := make([]float64, len(p.cost))
	if r, err := ipm.Solve(ctx, &p.Problem, ipm.Options{}); err == nil {
		for v, y := range r.Point.Y {
			if y.Finite() {
				x[v] = y.Float64()
			}
		}
	}
	return x
}
