package plan

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// nearError is the solver's error up to which its point solves a problem close to the given one.
const nearError = 1e-6

// roundedBits is the length of a denominator from which a number looks rounded: ten digits.
const roundedBits = 32

// anyNumber reports whether a coefficient or a right side of p passes a test.
func anyNumber(p *sdp.Problem, test func(sdp.Number) bool) bool {
	inRow := func(c sdp.Constraint) bool {
		return test(c.RHS) || slices.ContainsFunc(c.Entries, func(e sdp.Entry) bool { return test(e.Value) })
	}
	return inRow(sdp.Constraint{Entries: p.Objective}) || slices.ContainsFunc(p.Constraints, inRow)
}

func exactData(p *sdp.Problem) bool {
	return !anyNumber(p, func(x sdp.Number) bool { return !x.Exact() })
}

func looksRounded(p *sdp.Problem) bool {
	return anyNumber(p, func(x sdp.Number) bool {
		return x.Float64() != math.Trunc(x.Float64()) && x.Rat().Denom().BitLen() >= roundedBits
	})
}

// diagnose looks for evidence that the last digits of rounded data decide the result:
// a solve in binary64, which cannot see them, ends well away from the proved range.
func (s *Search) diagnose(ctx context.Context) {
	plain := s.bits <= arith.Binary64 && len(s.nodes) == 1 && !s.infeasible(sdp.Both)
	if plain || s.options.Effort < 0 || s.content || ctx.Err() != nil && s.nearby == nil || !looksRounded(s.problem) {
		return
	}
	if s.nearby == nil || s.nearby.Error > nearError && s.root.last.bits == 0 && ctx.Err() == nil {
		ctx, cancel := context.WithTimeout(ctx, max(spareEffort, time.Since(s.started)/4))
		defer cancel()
		if result := interior(ctx, s.problem, ipm.Options{Tolerance: nearError / 10}); result != nil {
			s.nearby = &result.Best
		}
	}
	if s.nearby == nil || !(s.nearby.Error <= nearError) {
		return
	}
	b, value := s.ledger.Bounds(), (s.nearby.Standard+s.nearby.LMI)/2
	effect := 0.0
	for side, r := range map[sdp.Side]conic.Range{sdp.Standard: conic.Range(b.Standard), sdp.LMI: conic.Range(b.LMI)} {
		if s.wanted == 0 || s.wanted&side != 0 {
			lower, _ := r.Lower.Float64()
			upper, _ := r.Upper.Float64()
			effect = max(effect, lower-value, value-upper)
		}
	}
	if effect <= max(100*s.nearby.Error, aimedWidth)*max(1, math.Abs(value)) {
		return
	}
	if s.problem.Negated {
		value = -value
	}
	// Presolve can magnify a contradiction, so beside an infinite range the solver's value may be far off.
	size := "the problem is solved, while as typed its value is infinite"
	if !math.IsInf(effect, 0) {
		size = fmt.Sprintf("the value is about %.6g, which is %.1e from the proved range", value, effect)
	}
	s.sensitivity = fmt.Sprintf("the last digits of the data seem to decide this result: in binary64, to an error of %.0e, %s; "+
		"if the data were rounded, try --rationalize or state them exactly", s.nearby.Error, size)
}
