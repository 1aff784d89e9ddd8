package surebound

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"time"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// ErrRejected is wrapped by every error that is the fault of a certificate.
var ErrRejected = errors.New("certificate rejected")

// ReplayOptions adjusts a replay.
type ReplayOptions struct {
	// Exact selects the second checker, which uses integer and rational arithmetic only.
	Exact bool
}

// Replay proves a certificate's claims about p again, with no solver and trusting
// no number in it. It returns the bounds that it proved, which imply the claims.
// If ctx ends first, the error is the context's.
func Replay(ctx context.Context, p *sdp.Problem, certificate io.Reader, opt ReplayOptions) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	start := time.Now()
	r, err := replay(ctx, p, certificate, opt)
	switch {
	case err == nil:
		r.Prove = time.Since(start)
		return r, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	return nil, fmt.Errorf("%w: %w", ErrRejected, err)
}

func replay(ctx context.Context, p *sdp.Problem, certificate io.Reader, opt ReplayOptions) (*Result, error) {
	h, body, err := certfile.Open(certificate)
	switch {
	case err != nil:
		return nil, err
	case h.Kind != certfile.KindConic:
		return nil, fmt.Errorf("it is of kind %.20q, not about a conic problem", h.Kind)
	case h.Problem != certfile.HashProblem(p):
		return nil, errors.New("it is about another problem: the hashes differ")
	case len(h.Claims) != len(bothSides):
		return nil, errors.New("it must have one claim for each side")
	}
	body.Limit(certfile.ConicLimit(p))
	evidence := body.Conic()
	if err := body.Close(); err != nil {
		return nil, err
	}
	prove := proveRounded
	if opt.Exact {
		prove = proveExact
	}
	r, err := conclude(ctx, p, evidence, prove)
	if err != nil {
		return nil, err
	}
	for _, side := range bothSides {
		if err := implies(r.side(side), h.Claims[side.String()]); err != nil {
			return nil, fmt.Errorf("claim about %s: %w", sideName(p, side), err)
		}
	}
	return r, nil
}

// proveRounded is verify.Prove. Another processor rounds differently, so a proof
// that only just held where it was found gets a second try with more bits.
func proveRounded(ctx context.Context, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (verify.Bounds, error) {
	bounds, err := verify.Prove(ctx, p, proof, assumed)
	if err == nil || len(proof.Witnesses) == 0 {
		return bounds, err
	}
	for k, w := range proof.Witnesses {
		proof.Witnesses[k].Bits = nextPrecision(w.Bits)
	}
	return verify.Prove(ctx, p, proof, assumed)
}

func proveExact(ctx context.Context, p *sdp.Problem, proof witness.Proof, assumed witness.Assumptions) (verify.Bounds, error) {
	b, err := exact.Prove(ctx, p, proof, assumed)
	if err != nil {
		return verify.Trivial(), err
	}
	end := func(v exact.Value, mode big.RoundingMode) *big.Float {
		if v.Inf != 0 {
			return new(big.Float).SetInf(v.Inf < 0)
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
