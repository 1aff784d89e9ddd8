package conic

import "github.com/surebound/surebound/sdp"

// Unbounded returns the sides that are proved to have feasible points better than any number.
func (p *Proved) Unbounded() (sides sdp.Side) {
	if upper := p.bounds.Standard.Upper; upper.IsInf() && upper.Sign() < 0 {
		sides |= sdp.Standard
	}
	if lower := p.bounds.LMI.Lower; lower.IsInf() && lower.Sign() > 0 {
		sides |= sdp.LMI
	}
	return sides
}
