package conic

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
)

// Sides lists the two sides.
var Sides = [...]sdp.Side{sdp.Standard, sdp.LMI}

// Proved is bounds on a problem, with the evidence from which a checker has proved them.
type Proved struct {
	problem  *sdp.Problem
	bounds   verify.Bounds
	sharp    sharpEnds
	evidence certfile.Conic
	// relaxation is what holds for the problem with no regard to its Relaxed side.
	relaxation *Proved
}

var errFalseAssumption = errors.New("the a-priori bounds are false: they lead to a lower bound above an upper one")

func newProved(p *sdp.Problem, bounds verify.Bounds, sharp sharpEnds, evidence certfile.Conic) (*Proved, error) {
	if bounds.Crossed() {
		return nil, errFalseAssumption
	}
	proved := &Proved{problem: p, bounds: Unrelaxed(p, bounds), evidence: evidence, relaxation: &Proved{problem: p, bounds: bounds, sharp: sharp}}
	if p.Relaxed == 0 { // a point of a relaxation need not be one of the author's problem
		proved.sharp = sharp
	}
	return proved, nil
}

// Bounds returns the bounds in the prover's sign.
func (p *Proved) Bounds() verify.Bounds { return clone(p.bounds) }

// Range returns, in the author's sign, a range that holds the optimal value of each of the sides.
func (p *Proved) Range(sides sdp.Side) Range {
	b := p.Bounds()
	both := verify.Range{Lower: b.LMI.Lower, Upper: b.Standard.Upper}
	return Authored([...]verify.Range{both, sdp.Standard: b.Standard, sdp.LMI: b.LMI, sdp.Both: both}[sides], p.problem.Negated)
}

// WriteCertificate stores the claims and their proofs, and the choices with which the problem was read.
func (p *Proved) WriteCertificate(w io.Writer, reading map[string]string) error {
	h := certfile.Header{Kind: certfile.KindConic, Problem: certfile.HashProblem(p.problem), Claims: map[string]certfile.Claim{}, Reading: reading}
	for _, side := range Sides {
		h.Claims[side.String()] = p.claim(side)
	}
	return certfile.Write(w, h, func(e *certfile.Encoder) {
		if slices.ContainsFunc(p.problem.Blocks, func(b sdp.Block) bool { return b.Cone.IsExponential() }) {
			e.Need(2)
		}
		e.Conic(p.evidence)
	})
}

// Assumptions lists the a-priori bounds on which the bounds rest, with equal neighbours as one line.
func (p *Proved) Assumptions() (lines []string) {
	describe := func(bounds []sdp.Number, one, many string) {
		for first, last := 0, 0; first < len(bounds); first = last + 1 {
			if last = first; !bounds[first].Finite() {
				continue
			}
			for last+1 < len(bounds) && bounds[last+1].Finite() && bounds[last+1].Equal(bounds[first]) {
				last++
			}
			if last == first {
				lines = append(lines, fmt.Sprintf(one, first+1, bounds[first]))
			} else {
				lines = append(lines, fmt.Sprintf(many, first+1, last+1, bounds[first]))
			}
		}
	}
	describe(p.evidence.Assumptions.Trace, "trace of block %d <= %s", "trace of each of blocks %d to %d <= %s")
	describe(p.evidence.Assumptions.Dual, "|y_%d| <= %s", "|y_i| <= %[3]s for i from %[1]d to %[2]d")
	return lines
}

// SideName names a side as the problem's author knows it.
func SideName(p *sdp.Problem, side sdp.Side) string {
	switch p.Stated {
	case 0:
		return "the " + side.String() + " side"
	case side:
		return "the stated problem"
	}
	return "the dual problem"
}
