package facial

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// clearValue is how many times its error an optimal value must be to count as positive.
const clearValue = 1e3

// guess is an approximate exposing vector of the largest rank, with a trace of about 1.
type guess struct {
	u []sdp.Number // on the standard side
	s sdp.Vector
	// excess is −bᵀu or −⟨C,S⟩, scaled like an eigenvalue of s.
	excess float64
	// theta is the optimal value, and accuracy that of the solve.
	theta, accuracy float64
	bits            uint
}

// auxiliary returns the problem
//
//	min θ  over x̂ in K × ℝ₊ and θ ≥ 0,  with Âx̂ = θ·Âe and ⟨e,x̂⟩ = ⟨e,e⟩,
//
// whose two sides both have interior points. Its central path leads to an x̂ of
// largest rank in the kernel of Â, and to a slack of largest rank in the range of
// Â*. With Â = [A −b] the slack exposes a face of the standard side. With
// Â = [A 0; C 1], x̂ exposes one of the lmi side. The last block holds x̂'s extra
// coordinate and θ.
func auxiliary(p *sdp.Problem, side sdp.Side) (q *sdp.Problem, degree float64) {
	last := len(p.Blocks)
	q = &sdp.Problem{
		Blocks:    append(slices.Clip(p.Blocks), sdp.Block{Cone: sdp.Nonnegative, Size: 2}),
		Objective: []sdp.Entry{{Block: last, Row: 1, Col: 1, Value: sdp.Float(1)}},
	}
	identity := append(identityEntries(p.Blocks), sdp.Entry{Block: last, Value: sdp.Float(1)})
	addRow := func(entries []sdp.Entry, extra sdp.Number) {
		entries = append(slices.Clone(entries), sdp.Entry{Block: last, Value: extra})
		theta := sdp.Entry{Block: last, Row: 1, Col: 1, Value: trace(q.Blocks, entries).Neg()}
		q.Constraints = append(q.Constraints, sdp.Constraint{Entries: sdp.Canonical(append(entries, theta))})
	}
	rightSize := 0.0
	for _, c := range p.Constraints {
		if len(c.Entries) > 0 {
			rightSize = max(rightSize, math.Abs(c.RHS.Float64())/largest(c.Entries))
		}
	}
	for _, c := range p.Constraints {
		if side == sdp.Standard {
			addRow(c.Entries, c.RHS.Mul(sdp.Float(-powerNear(1/rightSize))))
		} else {
			addRow(c.Entries, sdp.Number{})
		}
	}
	if side == sdp.LMI {
		addRow(p.Objective, sdp.Float(powerNear(largest(p.Objective))))
	}
	degree = float64(len(identity))
	q.Constraints = append(q.Constraints, sdp.Constraint{Entries: identity, RHS: sdp.Float(degree)})
	return q, degree
}

func identityEntries(blocks []sdp.Block) (identity []sdp.Entry) {
	for k, b := range blocks {
		for i := range b.Size {
			if onIdentity(b, i, i) {
				identity = append(identity, sdp.Entry{Block: k, Row: i, Col: i, Value: sdp.Float(1)})
			}
		}
	}
	return identity
}

func onIdentity(b sdp.Block, row, col int) bool {
	return row == col && b.Cone != sdp.Free && !b.Cone.IsExponential() && (row == 0 || b.Cone != sdp.SecondOrder)
}

// trace returns the inner product of entries with the identity.
func trace(blocks []sdp.Block, entries []sdp.Entry) (sum sdp.Number) {
	for _, e := range entries {
		if onIdentity(blocks[e.Block], e.Row, e.Col) {
			sum = sum.Add(e.Value)
		}
	}
	return sum
}

func largest(entries []sdp.Entry) (size float64) {
	for _, e := range entries {
		size = max(size, math.Abs(e.Value.Float64()))
	}
	return size
}

// powerNear returns a power of two near x, or 1 if there is none.
func powerNear(x float64) float64 {
	if !(x > 0x1p-900 && x < 0x1p900) {
		return 1
	}
	return math.Exp2(math.Round(math.Log2(x)))
}

// solveAuxiliary solves the auxiliary problem of p's core as accurately as the precision
// allows. If the core is empty the guess is zero.
func solveAuxiliary(ctx context.Context, p *sdp.Problem, side sdp.Side, bits uint) (guess, bool) {
	bits = max(bits, arith.Binary64)
	c := newCore(ctx, p, side)
	if c.empty() {
		return guess{u: make([]sdp.Number, len(p.Constraints)), s: sdp.NewVector(p.Blocks), theta: 1, bits: bits}, ctx.Err() == nil
	}
	g, ok := solveCore(ctx, c.problem(ctx), side, bits)
	if !ok {
		return g, false
	}
	return c.restore(g), true
}

func solveCore(ctx context.Context, p *sdp.Problem, side sdp.Side, bits uint) (guess, bool) {
	q, degree := auxiliary(p, side)
	if !limit.Fits(ctx, ipm.Memory(q, bits)) {
		return guess{}, false
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	opt := ipm.Options{Bits: bits, Tolerance: max(1e-280, math.Exp2(-0.85*float64(bits)))}
	opt.Progress = func(it ipm.Iterate) {
		if side == sdp.LMI && it.LMI > clearValue*it.Error {
			stop() // there is no exposing vector
		}
	}
	result, err := ipm.Solve(running, q, opt)
	if err != nil || ctx.Err() != nil {
		return guess{}, false
	}
	g, last, y := guess{accuracy: result.Best.Error, theta: result.Best.LMI, bits: bits}, len(p.Blocks), result.Point.Y
	if side == sdp.LMI {
		g.s = result.Point.X
		scale := sdp.Float(powerNear(1 / degree))
		for _, block := range g.s {
			for k, x := range block {
				block[k] = x.Mul(scale)
			}
		}
	} else {
		// Keeping a positive multiple of the identity makes the slack definite, and its small eigenvalues
		// honest. A negative one hides that the vector lies inside the cone.
		if y[len(y)-1].Sign() > 0 {
			y[len(y)-1] = sdp.Number{}
		}
		g.s = gram.Equations(q, sdp.Standard).Slack(q, y, true, bits > arith.Binary64)
		for _, v := range y[:len(p.Constraints)] {
			g.u = append(g.u, v.Neg())
		}
	}
	g.excess, g.s = g.s[last][0].Float64(), g.s[:last]
	return g, true
}

// auxiliaryStep finds a face through the auxiliary problem. It may instead
// report that the side appears to have an interior point.
func (c Chain) auxiliaryStep(ctx context.Context, side sdp.Side, bits uint) (next Chain, found, interior bool) {
	p := c.Prover.Problem()
	g, ok := solveAuxiliary(ctx, p, side, bits)
	if !ok {
		return c, false, false
	}
	if side == sdp.LMI && g.seemsAbsent(p.Blocks, side) {
		return c, false, true
	}
	next, found, interior = c.recoverFace(ctx, side, g)
	return next, found, interior || !found && ctx.Err() == nil && g.seemsAbsent(p.Blocks, side)
}

// seemsAbsent reports whether the solve shows that there is no exposing vector.
func (g guess) seemsAbsent(blocks []sdp.Block, side sdp.Side) bool {
	if side == sdp.LMI {
		return g.theta > clearValue*g.accuracy
	}
	// A slack far below the accuracy means that the solver has passed over equations that
	// it cannot tell from dependent ones, and those may hold the face.
	size := gram.Inner(blocks, identityEntries(blocks), g.s, false).Float64() + g.excess
	return size < 1e-3 && (size > 1e-6*g.accuracy || g.accuracy < math.Exp2(-0.85*float64(min(g.bits, 1000))))
}
