package lift

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

var (
	zero, one, half = sdp.Number{}, sdp.Float(1), sdp.Float(0.5)
	infinity        = sdp.Float(math.Inf(1))
)

// Box holds bounds, perhaps infinite, that every feasible point obeys.
type Box struct {
	Lower, Upper []sdp.Number
	// Infeasible says that there is no feasible point. Nothing else then means anything.
	Infeasible bool

	variables []qop.Variable
	capped    []bool // a constraint on that variable alone gives its upper bound
	changed   bool
	// clock counts the changes, and changedAt has its value at each variable's last.
	clock     int
	changedAt []int
}

// Fixed reports whether variable j has only one possible value.
func (b *Box) Fixed(j int) bool { return b.Lower[j].Equal(b.Upper[j]) }

// newBox draws conclusions from the fixings, and from each constraint and each
// complementary pair in turn, until none gives more.
func newBox(ctx context.Context, p *qop.Problem) (*Box, error) {
	s := p.Statement()
	n := len(s.Variables)
	b := &Box{Lower: make([]sdp.Number, n), Upper: make([]sdp.Number, n), variables: s.Variables, capped: make([]bool, n), changedAt: make([]int, n)}
	for j, v := range s.Variables {
		switch b.Upper[j] = infinity; v.Domain {
		case qop.Binary:
			b.Upper[j] = one
		case qop.Free:
			b.Lower[j] = infinity.Neg()
		}
	}
	for _, f := range p.Fixings() {
		b.limit(f.Variable, 1, f.Value())
		b.limit(f.Variable, -1, f.Value())
	}
	seenAt := slices.Repeat([]int{-1}, len(s.Constraints))
	for b.changed = true; b.changed && !b.Infeasible && ctx.Err() == nil; {
		b.changed = false
		for k, row := range s.Constraints {
			if seenAt[k] >= 0 && !slices.ContainsFunc(row.Terms, func(t qop.Term) bool { return b.changedAt[t.Variable] > seenAt[k] }) {
				continue // it would give nothing again
			}
			seenAt[k] = b.clock
			if err := limit.Err(ctx); err != nil {
				return nil, err
			}
			if row.Relation != qop.AtLeast {
				b.propagate(row, one)
			}
			if row.Relation != qop.AtMost {
				b.propagate(row, one.Neg())
			}
		}
		for _, pair := range s.Complementary {
			for side, j := range pair {
				if other := pair[1-side]; other == j || b.Lower[other].Sign() > 0 {
					b.limit(j, 1, zero)
				}
			}
		}
	}
	return b, limit.Err(ctx)
}

// ends returns the bounds of variable j in the given direction and against it.
func (b *Box) ends(j, direction int) (far, near *sdp.Number) {
	if direction > 0 {
		return &b.Upper[j], &b.Lower[j]
	}
	return &b.Lower[j], &b.Upper[j]
}

// limit records that variable j is at most x, or at least x if direction is −1.
func (b *Box) limit(j, direction int, x sdp.Number) {
	far, near := b.ends(j, direction)
	switch {
	case far.Finite() && x.Sub(*far).Sign() != -direction:
		return
	case near.Finite() && x.Sub(*near).Sign() == -direction:
		b.Infeasible = true
	case b.variables[j].Domain == qop.Binary:
		*far = *near
	default:
		*far = x
	}
	b.clock++
	b.changed, b.changedAt[j] = true, b.clock
}

// propagate uses sign·Σ aⱼxⱼ ≤ sign·rhs: each term is at most the right side less
// the least that the others can be. So that this ends, a continuous variable gets
// a bound only if it has none or is the constraint's last.
func (b *Box) propagate(row qop.Constraint, sign sdp.Number) {
	room, endless, open := sign.Mul(row.RHS), 0, 0
	for _, t := range row.Terms {
		a := sign.Mul(t.Value)
		if _, near := b.ends(t.Variable, a.Sign()); near.Finite() {
			room = room.Sub(a.Mul(*near))
		} else {
			endless++
		}
		if !b.Fixed(t.Variable) {
			open++
		}
	}
	if endless == 0 && room.Sign() < 0 {
		b.Infeasible = true
	}
	for _, t := range row.Terms {
		j, a := t.Variable, sign.Mul(t.Value)
		far, near := b.ends(j, a.Sign())
		switch {
		case b.Infeasible || b.Fixed(j) || endless > 1 || endless == 1 && near.Finite():
			continue
		case b.variables[j].Domain == qop.Binary:
			if room.Sub(a.Mul(far.Sub(*near))).Sign() < 0 {
				b.limit(j, a.Sign(), *near)
			}
		case open == 1 || !far.Finite() || endless == 0 && room.IsZero():
			bound := echelon.Quotient(room, a)
			if near.Finite() {
				bound = bound.Add(*near)
			}
			b.limit(j, a.Sign(), bound)
			b.capped[j] = b.capped[j] || open == 1 && a.Sign() > 0
		}
	}
}
