package sharp

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// Estimate is an approximate point of one side.
type Estimate struct {
	problem *sdp.Problem
	side    sdp.Side
	// inside is X, or the slack of y.
	inside [][]*big.Float
	y      []*big.Float
	value  *big.Float
	floats
	// accuracy is the number of bits to which the solver met its conditions.
	accuracy int
}

// floats is arithmetic at one precision.
type floats struct{ bits uint }

func (f floats) zero() *big.Float               { return new(big.Float).SetPrec(f.bits) }
func (f floats) rat(x *big.Rat) *big.Float      { return f.zero().SetRat(x) }
func (f floats) add(x, y *big.Float) *big.Float { return f.zero().Add(x, y) }
func (f floats) sub(x, y *big.Float) *big.Float { return f.zero().Sub(x, y) }
func (f floats) mul(x, y *big.Float) *big.Float { return f.zero().Mul(x, y) }
func (f floats) quo(x, y *big.Float) *big.Float { return f.zero().Quo(x, y) }

func (f floats) numbers(list []sdp.Number) []*big.Float {
	out := make([]*big.Float, len(list))
	for i, x := range list {
		if out[i] = f.zero(); x.Finite() && !x.IsZero() {
			out[i].SetRat(x.Rat())
		}
	}
	return out
}

// log2 returns log₂ x, or −∞ unless x is positive.
func log2(x *big.Float) float64 {
	if x.Sign() <= 0 {
		return math.Inf(-1)
	}
	var mantissa big.Float
	exponent := x.MantExp(&mantissa)
	m, _ := mantissa.Float64()
	return float64(exponent) + math.Log2(m)
}

func magnitude(x *big.Float) float64 { return log2(new(big.Float).Abs(x)) }

// guardBits is the precision that is kept beyond the solver's.
const guardBits = 64

// leastAccuracy is the fewest bits from which anything is recognised.
const leastAccuracy = 20

// NewEstimate returns one side of a solve of p at the given precision, or nil if that did not come near an optimum.
func NewEstimate(p *sdp.Problem, side sdp.Side, solved *ipm.Result, bits uint) *Estimate {
	if solved == nil || solved.Status >= ipm.StandardInfeasible || !(solved.Best.Error < math.Exp2(-leastAccuracy)) ||
		len(solved.Point.X) != len(p.Blocks) || len(solved.Point.Y) != len(p.Constraints) {
		return nil
	}
	e := &Estimate{problem: p, side: side, floats: floats{bits + guardBits}, accuracy: int(min(-math.Log2(solved.Best.Error), 0.9*float64(bits)))}
	e.value = e.rat(p.Offset.Rat())
	if side == sdp.Standard {
		for _, block := range solved.Point.X {
			e.inside = append(e.inside, e.numbers(block))
		}
		for _, c := range p.Objective {
			term := e.mul(e.rat(c.Value.Rat()), e.at(c.Block, c.Row, c.Col))
			e.value.Add(e.value, term.SetMantExp(term, min(c.Col-c.Row, 1)))
		}
		return e
	}
	for _, block := range sdp.NewVector(p.Blocks) {
		e.inside = append(e.inside, e.numbers(block))
	}
	subtract := func(factor *big.Float, entries []sdp.Entry) {
		for _, c := range entries {
			z := e.at(c.Block, c.Row, c.Col)
			z.Sub(z, e.mul(factor, e.rat(c.Value.Rat())))
		}
	}
	subtract(big.NewFloat(-1), p.Objective)
	e.y = e.numbers(solved.Point.Y)
	for i, c := range p.Constraints {
		subtract(e.y[i], c.Entries)
		e.value.Add(e.value, e.mul(e.y[i], e.rat(c.RHS.Rat())))
	}
	return e
}

func (e *Estimate) at(block, i, j int) *big.Float {
	return e.inside[block][e.problem.Blocks[block].Index(min(i, j), max(i, j))]
}

// Near reports whether x is the estimate's value, to most of its accuracy.
func (e *Estimate) Near(x *big.Rat) bool {
	return magnitude(e.sub(e.value, e.rat(x))) < max(magnitude(e.value), 0)-0.75*float64(e.accuracy)
}

// towards returns the point a share t of the way to another.
func (e *Estimate) towards(other *Estimate, t *big.Float) *Estimate {
	mix := func(x, y []*big.Float) (out []*big.Float) {
		for i := range x {
			out = append(out, e.add(x[i], e.mul(t, e.sub(y[i], x[i]))))
		}
		return out
	}
	mixed := *e
	mixed.y, mixed.inside = mix(e.y, other.y), nil
	for k := range e.inside {
		mixed.inside = append(mixed.inside, mix(e.inside[k], other.inside[k]))
	}
	return &mixed
}
