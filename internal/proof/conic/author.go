package conic

import (
	"errors"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Unrelaxed returns what bounds on p prove about its author's problem. If that has
// further constraints, its value can lie any distance beyond the relaxation's. The
// other side loses the same end, since it means nothing but a bound on the first.
func Unrelaxed(p *sdp.Problem, b verify.Bounds) verify.Bounds {
	switch none := verify.Trivial(); p.Relaxed {
	case sdp.Standard:
		b.Standard.Upper, b.LMI.Upper = none.Standard.Upper, none.LMI.Upper
	case sdp.LMI:
		b.Standard.Lower, b.LMI.Lower = none.Standard.Lower, none.LMI.Lower
	}
	return b
}

// checkAssumed refuses a-priori bounds on variables that the author never saw.
func checkAssumed(p *sdp.Problem, assumed witness.Assumptions) error {
	if p.Recast&sdp.Standard != 0 && slices.ContainsFunc(assumed.Trace, sdp.Number.Finite) ||
		p.Recast&sdp.LMI != 0 && slices.ContainsFunc(assumed.Dual, sdp.Number.Finite) {
		return errors.New("the problem is rewritten with other variables or in another order than the file's, and a-priori bounds would " +
			"apply to those; convert the file to SDPA, whose blocks you can see, and state the bounds for that")
	}
	return nil
}

// Shortfall says why a bound is missing, if that is for the constraints that the problem leaves out.
func (p *Proved) Shortfall() string {
	if p.problem.Relaxed == 0 || p.bounds.Infeasible() != 0 {
		return ""
	}
	return "a relaxation bounds a problem with integer or rank constraints from one side only; --relax-integers encloses the relaxation itself"
}
