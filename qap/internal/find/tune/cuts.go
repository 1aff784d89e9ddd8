package tune

import (
	"slices"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
)

// cuts sets the parameters of the sum-matrix, norm and eigenvalue cuts for B̂.
// The offsets are those of the sum-matrix that takes B̂ back to B.
func (t *tuner) cuts(model matrix, offsets []float64) {
	has := func(c qap.Cuts) bool { return t.settings.Cuts&c != 0 }
	t.out.Norm1, t.out.Norm2, t.out.PartNorms = has(qap.Norm1Cuts), has(qap.Norm2Cuts), has(qap.PartNormCuts)
	if t.scale == 0 || lessSumPart(model).norm() < negligible { // the cuts would be equations
		t.out.Cuts = lange.Cuts{}
		return
	}
	if has(qap.SumCuts | qap.SingleSumCuts | qap.SymmetricSumCuts) {
		t.sumCuts(model, offsets, 1)
		t.sumCuts(model, offsets, -1)
	}
	if has(qap.EigenvalueCuts | qap.SharpEigenvalueCuts | qap.AllSharpCuts | qap.SquareCuts) {
		t.eigenCuts(model)
	}
	if has(qap.SharpEigenvalueCuts | qap.AllSharpCuts | qap.SquareCuts) {
		t.out.SquareBound = t.settings.SquareBound
	}
	for p, cut := range []qap.Cuts{qap.ShiftedNorm1Cuts, qap.ShiftedNorm2Cuts} {
		if has(cut) {
			t.out.NormShifts[p] = t.normShift(model, p+1)
		}
	}
}

// sumCuts adds the sum-matrices below sign·B̂.
//
// Many are nearest to it, and the thesis picks one by the symmetric bound. In the lmi
// form more cuts cost little, so that bound on B and the extreme eigenvectors pick three more.
func (t *tuner) sumCuts(model matrix, offsets []float64, sign float64) {
	m, skewed := model.times(sign), t.settings.Cuts&(qap.SumCuts|qap.SingleSumCuts) != 0
	add := func(v []float64) {
		for k := range v {
			v[k] = onGrid(sign*v[k], matrixGrid)
		}
		t.out.Sums = append(t.out.Sums, lange.SumBound{Rows: v, Upper: sign < 0, Symmetric: !skewed})
	}
	v := t.below(m, 0).solve(t.ctx) // (6.31)
	if !skewed {
		add(v)
		return
	}
	add(t.skewedSum(m, v))
	if name := t.out.Relaxation; t.settings.Cuts&qap.SumCuts != 0 && name != qap.VL && name != qap.ES && name != qap.ESC {
		for k := range v { // a little of the bound on B̂ breaks ties
			v[k] += 0.99 * sign * offsets[k]
		}
		s := projected(m)
		add(t.skewedSum(m, v))
		add(t.skewedSum(m, s[0].vector))
		add(t.skewedSum(m, s[len(s)-1].vector))
	}
}

// below returns the program that maximises Σ v + Σ w with v[k] + w[l] ≤ m[k][l] off the
// diagonal, where w starts at the given variable.
func (t *tuner) below(m matrix, w int) *program {
	p := newProgram(w+t.n, sdp.Block{Cone: sdp.Nonnegative})
	for k := range t.n {
		p.cost[k], p.cost[w+k] = -1, -1
		for l := range t.n {
			if row := p.Blocks[0].Size; l > k || l < k && w > 0 {
				p.Blocks[0].Size++
				p.add(constantTerm, 0, row, row, m[k][l])
				p.add(k, 0, row, row, -1)
				p.add(w+l, 0, row, row, -1)
			}
		}
	}
	return p
}

// skewedSum solves (6.32), which picks from the nearest sum-matrices the one whose v
// is least along a direction. A small weight on that aim stands in for the constraint.
func (t *tuner) skewedSum(m matrix, direction []float64) []float64 {
	p, away := t.below(m, t.n), centred(direction)
	// A direction that is only the solver's noise would pick a corner, where the centre is better.
	if size := max(slices.Max(away), -slices.Min(away)); size > 1e-4 {
		for k, v := range away {
			p.cost[k] += v / size / float64(4*t.n)
		}
	}
	// A constant may move from v to w, so the last entry of w can be 0.
	p.Constraints, p.cost = p.Constraints[:2*t.n-1], p.cost[:2*t.n-1]
	return centred(p.solve(t.ctx)[:t.n])
}

// normShift returns v and w such that the p-norms of the rows of m + veᵀ + ewᵀ, off
// the diagonal, have the least sum. The last entry of w can be 0.
func (t *tuner) normShift(m matrix, p int) []float64 {
	n, shifts := t.n, 2*t.n-1
	// A cone holds a bound and what it bounds: a row, or for the 1-norm a single entry.
	length, cones := n-1, n
	if p == 1 {
		length, cones = 1, n*(n-1)
	}
	program := newProgram(shifts+cones, slices.Repeat([]sdp.Block{{Cone: sdp.SecondOrder, Size: 1 + length}}, cones)...)
	for c := range cones {
		program.cost[shifts+c] = 1
		program.add(shifts+c, c, 0, 0, 1)
	}
	for at := range n * (n - 1) {
		k, l, c, row := at/(n-1), at%(n-1), at/length, 1+at%length
		if l >= k {
			l++
		}
		program.add(constantTerm, c, row, row, m[k][l])
		if program.add(k, c, row, row, 1); n+l < shifts {
			program.add(n+l, c, row, row, 1)
		}
	}
	shift := append(program.solve(t.ctx)[:shifts], 0)
	for k, x := range shift {
		shift[k] = onGrid(x, matrixGrid)
	}
	return shift
}

// eigenCuts pairs the eigenvectors of a reformulated A (6.18) with the eigenvalues
// of B̂, in opposite orders.
func (t *tuner) eigenCuts(model matrix) {
	own, cuts := projected(model), t.settings.Cuts
	rising := leastNorm(t.ctx, lessSumPart(t.a), max(own.signed(-1).norm(2), own.norm(2)/16), max(own.signed(1).norm(2), own.norm(2)/16), frobeniusNorm)
	if cuts&qap.SquareCuts != 0 {
		t.out.Squares = t.dominating(model, rising, t.n-1)
	}
	if cuts&(qap.EigenvalueCuts|qap.SharpEigenvalueCuts|qap.AllSharpCuts) == 0 {
		return
	}
	falling := slices.Clone(rising)
	slices.Reverse(falling)
	for end, probes := range []spectrum{falling, rising} {
		// With the trace fixed, a cut from one end is also one from the other.
		m, count := model.times(float64(2*end-1)), (t.n-1-end)/2
		if t.ends != nil {
			m, count = t.ends[end], min(t.n-2, max(1, len(t.spectrum.signed(float64(2*end-1)))-1))
		}
		c := t.dominating(m, probes, count)
		gains := append(slices.Clone(c.Gains), 0)
		if cuts&qap.AllSharpCuts != 0 {
			c.Sharp = count
		} else if cuts&qap.SharpEigenvalueCuts != 0 && count > 0 && gains[0]-gains[1] > t.blur() {
			c.Sharp = 1
		}
		t.out.Eigen[end] = c
	}
}

// blur is more than rounding moves a set of orthonormal vectors.
func (t *tuner) blur() float64 { return float64(t.n+4) * probeGrid }

// dominating describes m by its count largest eigenvalues, above the next or, if there is none, well below the last.
func (t *tuner) dominating(m matrix, probes spectrum, count int) (c lange.EigenCuts) {
	s, blur := projected(m), t.blur()
	slices.Reverse(s)
	floor := s[len(s)-1].value - s.radius()
	if count < len(s) {
		floor = s[count].value
	}
	c.Base = onGrid((floor+8*blur*(s[0].value-floor)+t.margin)/float64(t.n), matrixGrid)
	for l := range count {
		c.Gains = append(c.Gains, onGrid(s[l].value-floor, matrixGrid))
		c.Own = append(c.Own, leading(s[l].vector, 1-2*blur, probeGrid))
		c.Probes = append(c.Probes, leading(probes[l].vector, 1-2*blur, probeGrid))
	}
	return c
}
