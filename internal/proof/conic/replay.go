package conic

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// Checker is verify.Prove, [Rounded] or [Exact].
type Checker func(context.Context, *sdp.Problem, witness.Proof, witness.Assumptions) (verify.Bounds, error)

// Conclude returns what all the proofs give together, or an error if any part of them fails.
func Conclude(ctx context.Context, p *sdp.Problem, evidence certfile.Conic, prove Checker) (*Proved, error) {
	if err := checkAssumed(p, evidence.Assumptions); err != nil {
		return nil, err
	}
	bounds, sharp := verify.Trivial(), sharpEnds{}
	for k, proof := range evidence.Proofs {
		b, err := prove(ctx, p, proof, evidence.Assumptions)
		if err != nil {
			return nil, fmt.Errorf("proof %d: %w", k+1, err)
		}
		bounds = bounds.Meet(b)
		for _, w := range proof.Witnesses {
			sharp.note(proof.Steps, w)
		}
	}
	return newProved(p, bounds, sharp, evidence)
}

// Replay returns the bounds that a checker proves from a certificate about the valid
// problem p, but only if they imply its claims.
func Replay(ctx context.Context, p *sdp.Problem, certificate io.Reader, prove Checker) (*Proved, error) {
	h, body, err := certfile.Open(certificate)
	switch {
	case err != nil:
		return nil, err
	case h.Kind != certfile.KindConic:
		return nil, fmt.Errorf("it is of kind %.20q, not about a conic problem", h.Kind)
	case h.Problem != certfile.HashProblem(p):
		return nil, errors.New("it is about another problem: the hashes differ")
	case len(h.Claims) != len(Sides):
		return nil, errors.New("it must have one claim for each side")
	}
	body.Obey(ctx)
	body.Limit(certfile.ConicLimit(p))
	evidence := body.Conic()
	if err := body.Close(); err != nil {
		return nil, err
	}
	r, err := Conclude(ctx, p, evidence, prove)
	if err != nil {
		return nil, err
	}
	claimed := r.relaxation // the hash is that of the relaxation
	for _, side := range Sides {
		if err := implies(claimed.Range(side), claimed.unsettled(side, h.Claims[side.String()])); err != nil {
			return nil, fmt.Errorf("claim about %s: %w", SideName(p, side), err)
		}
	}
	return r, nil
}

// Rounded is verify.Prove. Another processor rounds differently, so a proof
// that only just held where it was found gets a second try with more bits.
func Rounded(ctx context.Context, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (verify.Bounds, error) {
	if err := affordProof(ctx, p, proof, false); err != nil {
		return verify.Trivial(), err
	}
	bounds, err := verify.Prove(ctx, p, proof, assumed)
	if err == nil || len(proof.Witnesses) == 0 {
		return bounds, err
	}
	for k, w := range proof.Witnesses {
		proof.Witnesses[k].Bits = min(max(2*w.Bits, arith.DoubleDouble), arith.MaxBits)
	}
	return verify.Prove(ctx, p, proof, assumed)
}

// Exact is the second checker, with its rational bounds rounded outward.
func Exact(ctx context.Context, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (verify.Bounds, error) {
	if err := affordProof(ctx, p, proof, true); err != nil {
		return verify.Trivial(), err
	}
	b, err := exact.Prove(ctx, p, proof, assumed)
	if err != nil {
		return verify.Trivial(), err
	}
	end := func(v exact.Value, mode big.RoundingMode) *big.Float {
		if v.Inf != 0 {
			return new(big.Float).SetInf(v.Inf < 0)
		}
		if states(proof, v.Rat) { // its sharp end holds it exactly, and thousands of digits would add nothing
			return new(big.Float).SetPrec(statedBits).SetMode(mode).SetRat(v.Rat)
		}
		return new(big.Float).SetPrec(2 * arith.MaxBits).SetMode(mode).SetRat(v.Rat)
	}
	outward := func(r exact.Range) verify.Range {
		return verify.Range{Lower: end(r.Lower, big.ToNegativeInf), Upper: end(r.Upper, big.ToPositiveInf)}
	}
	return verify.Bounds{Standard: outward(b.Standard), LMI: outward(b.LMI)}, nil
}

// implies returns nil only if the proved range lies within the claimed one.
func implies(proved Range, claim certfile.Claim) error {
	lower, err := parseValue(claim.Lower)
	if err != nil {
		return err
	}
	upper, err := parseValue(claim.Upper)
	if err != nil {
		return err
	}
	if lower.compare(proved.Lower) > 0 || upper.compare(proved.Upper) < 0 {
		return fmt.Errorf("the proofs give only %s", proved)
	}
	return nil
}
