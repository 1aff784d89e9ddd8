package lange

import (
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// form states a model as one side of a conic problem (section 7.3.1).
type form interface {
	// nonnegative returns a new variable that is at least 0. The constraints must
	// keep it from exceeding bound.
	nonnegative(bound number, value lift) expr
	// atLeastZero requires e ≥ 0, and returns an expression that equals e wherever
	// the constraints hold.
	atLeastZero(e expr) expr
	// normAtMost requires ‖entries‖₂ ≤ limit.
	normAtMost(entries []expr, limit expr)
	// above returns a short expression that is at least e, and lifts to e. It may
	// be used only where a smaller value is as good.
	above(e expr) expr
	// size bounds |e| on the feasible set.
	size(e expr) number
	// finish returns the problem of minimising objective, and its a-priori bounds.
	finish(objective expr) (*sdp.Problem, witness.Assumptions)
	// lifted returns the point that a permutation lifts to.
	lifted(p []int) sdp.Point
}

// space holds what the two forms share: variables and blocks.
type space struct {
	// bounds are a-priori bounds on the variables' magnitudes.
	bounds []number
	lifts  []lift
	blocks []sdp.Block
	// linear is the nonnegative block, counted from 1, or 0 before it is needed.
	linear int
}

func (s *space) variable(bound number, value lift) expr {
	s.bounds, s.lifts = append(s.bounds, bound), append(s.lifts, value)
	return expr{terms: []term{{len(s.bounds) - 1, one}}}
}

func (s *space) addBlock(cone sdp.Cone, size int) int {
	s.blocks = append(s.blocks, sdp.Block{Cone: cone, Size: size})
	return len(s.blocks) - 1
}

// addLinear adds a coordinate to the nonnegative block.
func (s *space) addLinear() (block, row int) {
	if s.linear == 0 {
		s.linear = s.addBlock(sdp.Nonnegative, 0) + 1
	}
	s.blocks[s.linear-1].Size++
	return s.linear - 1, s.blocks[s.linear-1].Size - 1
}

func (s *space) size(e expr) number {
	size := ceiling(e.constant)
	for _, t := range e.terms {
		size = size.Add(ceiling(t.weight).Mul(s.bounds[t.variable]))
	}
	return size
}

func (s *space) values(p []int) []number {
	at := point{p: p}
	for _, value := range s.lifts {
		at.values = append(at.values, value(at))
	}
	return at.values
}
