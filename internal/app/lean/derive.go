package lean

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// derivation bounds every feasible point of one side, by a point of the other. With no
// faces and no assumptions that point is feasible, and so it bounds its own side too.
type derivation struct {
	side    sdp.Side
	faces   []step
	last    step
	assumed []term // by block on the standard side, and by constraint on the lmi side
	// gain is a lower bound on p, or on −d. It is nil if the side is infeasible.
	gain *big.Rat
}

func (d *derivation) plain() bool { return d.gain != nil && len(d.faces)+len(d.assumed) == 0 }

// pair is a problem as forms.
type pair struct {
	*sdp.Problem
	objective   form
	constraints []equation
	assumptions witness.Assumptions
}

func newPair(p *sdp.Problem, assumed witness.Assumptions) *pair {
	q := &pair{Problem: p, objective: newForm(p.Objective), assumptions: assumed}
	for _, c := range p.Constraints {
		q.constraints = append(q.constraints, equation{newForm(c.Entries), c.RHS.Rat()})
	}
	return q
}

// derivations returns those that a proof gives, which a checker has passed. It
// takes each point back through the steps, so that Lean meets only the problem itself.
func (p *pair) derivations(ctx context.Context, proof witness.Proof) (found []*derivation, err error) {
	prover, err := verify.New(p.Problem)
	if err != nil {
		return nil, err
	}
	problems, exposers := []*sdp.Problem{p.Problem}, map[sdp.Side][]point{}
	back := func(v point, steps int) point {
		for i := steps - 1; i >= 0; i-- {
			v = v.lift(problems[i], proof.Steps[i])
		}
		return v
	}
	try := func(v point, w witness.Witness) error {
		side := other(w.Side)
		d, err := p.derive(ctx, nil, v, w)
		if errors.Is(err, errOutside) && len(exposers[side]) > 0 {
			d, err = p.derive(ctx, exposers[side], v, w)
		}
		if err == nil {
			found = append(found, d)
		} else if errors.Is(err, errOutside) { // the point is for a restriction of its side
			return nil
		}
		return err
	}
	for i, s := range proof.Steps {
		if prover, err = prover.Apply(ctx, s); err != nil {
			return nil, err
		}
		v, ok := exposer(problems[i], s, prover.Contradicted())
		if prover.Contradicted() {
			if err := try(back(v, i), witness.Witness{Side: other(s.Side), Kind: witness.Ray}); err != nil {
				return nil, err
			}
			proof.Steps = proof.Steps[:i] // an interior point may follow, of the problem before this step
			break
		} else if ok {
			exposers[s.Side] = append(exposers[s.Side], back(v, i))
		}
		problems = append(problems, prover.Problem())
	}
	for _, w := range proof.Witnesses {
		v, err := exactPoint(ctx, problems[len(proof.Steps)], w)
		if err == nil && w.Kind == witness.Interior {
			v, err = liftInterior(ctx, v, w.Side, problems, proof.Steps)
		} else if err == nil {
			v = back(v, len(proof.Steps))
		}
		if err == nil {
			err = try(v, w)
		}
		if err != nil {
			return nil, err
		}
	}
	return found, nil
}

// derive returns what the exact point v of a witness shows on the face that the exposers leave.
func (p *pair) derive(ctx context.Context, exposers []point, v point, w witness.Witness) (*derivation, error) {
	d := &derivation{side: other(w.Side)}
	a := &face{blocks: p.Blocks, side: d.side, bits: lastBits, gone: map[cell]bool{}}
	for _, e := range exposers {
		f, _ := p.formOf(e, zero)
		s, err := a.write(ctx, f, true)
		if err != nil {
			return nil, err
		}
		s.y = e.y
		d.faces = append(d.faces, s)
	}
	tau := one
	if w.Kind == witness.Ray {
		tau = zero
	}
	f, gain := p.formOf(v, tau)
	var shifts []shift
	switch {
	case w.Kind != witness.Assisted:
	case d.side == sdp.Standard:
		shifts = p.shift(f, w.Shifts)
		for _, s := range shifts {
			t := term{s.block, p.assumptions.Trace[s.block].Rat()}
			d.assumed, gain = append(d.assumed, t), sub(gain, mul(s.size, t.value))
		}
	default:
		for i, r := range residuals(p.constraints, f) {
			if u := p.assumptions.Dual[i]; r.Sign() != 0 && !u.Finite() {
				return nil, errOutside
			} else if r.Sign() != 0 {
				d.assumed, gain = append(d.assumed, term{i, abs(u.Rat())}), sub(gain, abs(mul(r, u.Rat())))
			}
		}
	}
	var err error
	d.last, err = a.write(ctx, f, false)
	if d.last.y, d.last.shifts = v.y, shifts; w.Kind != witness.Ray {
		d.gain = gain
	}
	return d, err
}

// formOf returns the form that a point puts in the cone, and what it gains. τ is 0 for a ray, and otherwise 1.
func (p *pair) formOf(v point, tau *big.Rat) (f form, gain *big.Rat) {
	if gain = mul(tau, p.Offset.Rat()); v.x != nil {
		return maps.Clone(v.x), neg(add(gain, p.objective.dot(v.x)))
	}
	f = form{}
	f.addMultiple(tau, p.objective)
	for i, e := range p.constraints {
		f.addMultiple(neg(v.y[i]), e.left)
		gain = add(gain, mul(v.y[i], e.right))
	}
	return f, gain
}

// shift adds to a slack the multiples of the identity that it needs, and clears the free blocks that have one.
func (p *pair) shift(slack form, sizes []sdp.Number) (shifts []shift) {
	for k, b := range p.Blocks {
		if sizes[k].IsZero() {
			continue
		}
		if b.Cone == sdp.SecondOrder {
			b.Size = 1
		}
		s := shift{k, sizes[k].Rat(), slices.Repeat([]*big.Rat{sizes[k].Rat()}, b.Size)}
		for i := range s.vector {
			if b.Cone == sdp.Free {
				s.vector[i] = neg(slack.get(at(k, i, i)))
			}
			slack.add(at(k, i, i), s.vector[i])
		}
		shifts = append(shifts, s)
	}
	return shifts
}
