package verify

import (
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
)

// equations is one side's system Ax = b, with what is known of its conditioning.
// Below, B is A with its rows scaled by gram's powers of two and then divided by
// the square roots of the computed Gram matrix's diagonal Γ.
type equations struct {
	*gram.System
	gram *gram.Gram
	// proved is a lower bound on the smallest singular value of B, found at the
	// precision bits. It serves no witness of a lower precision, which would then
	// fail when it is checked alone.
	proved float64
	bits   uint
}

func (v *Prover) equations(side sdp.Side) *equations {
	if v.systems == nil {
		v.systems = map[sdp.Side]*equations{}
	}
	if v.systems[side] == nil {
		v.systems[side] = &equations{System: gram.Equations(v.problem, side)}
	}
	return v.systems[side]
}

var errNoSolution = errors.New("the equations are not proved to have a solution within the radius")

// solvableWithin returns nil only if Ax = r has a solution with ‖x‖ ≤ radius in
// the row space of A, for every A and r in range.
//
// With r scaled like the rows of B, that holds if σmin(B) ≥ ‖r‖/radius.
func (e *equations) solvableWithin(ctx context.Context, r []sdp.Number, radius sdp.Number, bits uint) error {
	if !slices.ContainsFunc(r, func(x sdp.Number) bool { return !x.IsZero() }) {
		return nil
	}
	if radius.IsZero() {
		return errNoSolution
	}
	// Links keep a Gram matrix sparse, and without them it resolves more.
	for _, split := range [...]bool{true, false} {
		if e.gram == nil || !split && slices.ContainsFunc(e.gram.Components, func(c gram.Component) bool { return c.Linked() }) {
			g, err := e.Gram(ctx, split)
			if err != nil {
				return errors.Join(errNoSolution, err)
			}
			e.gram, e.proved = g, 0
		} else if !split {
			break
		}
		// A margin lets the next witness, with a similar ratio, cost nothing.
		needed := e.needed(r, radius)
		if needed <= e.proved && e.bits <= bits || e.prove(ctx, 1.0625*needed, bits) || e.prove(ctx, needed, bits) {
			return nil
		}
		if !(needed < 2) || ctx.Err() != nil {
			break
		}
	}
	return errNoSolution
}

// needed returns a number of at least ‖r‖/radius, with r scaled like the rows of B.
func (e *equations) needed(r []sdp.Number, radius sdp.Number) float64 {
	squares, usual := interval.BigFromFloat(0, 64), 0.0
	for _, c := range e.gram.Components {
		for k, i := range c.Rows {
			weight := c.Diagonal(k)
			if !(weight > 0x1p-200 && weight < 0x1p200) || !r[i].Finite() {
				return math.Inf(1)
			}
			if r[i].IsZero() {
				continue
			}
			// Far from underflow and overflow, binary64 serves and the scaling is exact.
			if size, power := r[i].Interval().Mag(), e.gram.Exponent[i]; size > 0x1p-300 && size < 0x1p300 && max(power, -power) < 100 {
				size = math.Ldexp(size, power)
				usual = round.AddUp(usual, round.DivUp(round.MulUp(size, size), weight))
				continue
			}
			ends := enclose(r[i], 0)
			size := greater(ends.Upper, ends.Lower.Neg(ends.Lower))
			size.SetMantExp(size, e.gram.Exponent[i])
			squares = squares.Add(interval.NewBig(size, size).Round(64).Sqr().Div(interval.BigFromFloat(weight, 64)))
		}
	}
	return squares.Add(interval.BigFromFloat(usual, 64)).Sqrt().Div(interval.BigFromRat(radius.Rat(), 64)).Interval().Sup()
}

// prove returns true only if σmin(B) > sigma, and then records that.
func (e *equations) prove(ctx context.Context, sigma float64, bits uint) bool {
	if !(sigma < 2) || ctx.Err() != nil {
		return false
	}
	var used uint
	for _, c := range e.gram.Components {
		if !e.exceeds(ctx, c, sigma) {
			if used = bits; bits <= arith.Binary64 || !e.exceedsWide(ctx, c, sigma, bits) {
				return false
			}
		}
	}
	e.proved, e.bits = sigma, used
	return true
}

// exceeds returns true only if σmin > sigma for one component of B.
//
// The rounded rows of B are at most d = Distance/√min Γ from the true ones, so
// it suffices that G − diag(Slack) − (sigma + d)²Γ is positive definite.
func (e *equations) exceeds(ctx context.Context, c gram.Component, sigma float64) bool {
	least := c.Diagonal(0)
	for k := range c.Rows {
		least = min(least, c.Diagonal(k))
	}
	sigma = round.AddUp(sigma, round.DivUp(e.gram.Distance, round.SqrtDown(least)))
	lowered := func(i int, entry float64) float64 {
		return round.SubDown(entry, round.AddUp(e.gram.Slack[c.Rows[i]], round.MulUp(round.MulUp(sigma, sigma), c.Diagonal(i))))
	}
	if c.Plan != nil {
		upper := slices.Clone(c.Sparse)
		for i := range c.Rows {
			upper[i].Values = slices.Clone(upper[i].Values)
			upper[i].Values[0] = lowered(i, upper[i].Values[0])
		}
		if proved := definiteSparse(ctx, upper, c.Plan); proved || c.Linked() || len(upper) > maxDenseRows || ctx.Err() != nil {
			return proved
		}
		c.Matrix = dense.New(len(upper), len(upper)) // the dense proof resolves more
		for i, row := range c.Sparse {
			for k, j := range row.Index {
				c.Matrix.Set(i, int(j), row.Values[k])
			}
		}
	}
	return definite(ctx, len(c.Rows), arith.Binary64, func(i, j int) sdp.Number {
		if i == j {
			return sdp.Float(lowered(i, c.Matrix.At(i, i)))
		}
		return sdp.Float(c.Matrix.At(i, j))
	})
}

// maxDenseRows is the size up to which a sparse component may be stored dense.
const maxDenseRows = 4096

// exceedsWide is exceeds with the Gram matrix formed without rounding.
func (e *equations) exceedsWide(ctx context.Context, c gram.Component, sigma float64, bits uint) bool {
	if c.Linked() || c.Plan != nil && len(c.Rows) > maxDenseRows {
		return false
	}
	block := sdp.Block{Cone: sdp.PSD, Size: len(c.Rows)}
	g, current := make([]sdp.Number, block.Len()), make([]sdp.Number, len(e.Weights))
	for a, i := range c.Rows {
		if ctx.Err() != nil {
			return false
		}
		for _, t := range e.Rows[i] {
			current[t.Unknown] = t.Value
		}
		for b := a; b < len(c.Rows); b++ {
			sum := gram.Sum{Exact: true}
			for _, t := range e.Rows[c.Rows[b]] {
				sum.Add(float64(e.Weights[t.Unknown]), t.Value, current[t.Unknown])
			}
			g[block.Index(a, b)] = sum.Number()
		}
		for _, t := range e.Rows[i] {
			current[t.Unknown] = sdp.Number{}
		}
		unscale, _ := new(big.Float).SetMantExp(big.NewFloat(c.Diagonal(a)), -2*e.gram.Exponent[i]).Rat(nil)
		floor := sdp.Rational(unscale).Mul(sdp.Float(sigma)).Mul(sdp.Float(sigma))
		g[block.Index(a, a)] = g[block.Index(a, a)].Sub(floor)
	}
	return definite(ctx, block.Size, bits, func(i, j int) sdp.Number { return g[block.Index(i, j)] })
}
