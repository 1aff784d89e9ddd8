package surebound

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// WriteCertificate stores the result's claims and their proofs. read holds the
// options with which the problem was read, so that a replay can read it alike.
func (r *Result) WriteCertificate(w io.Writer, read format.Options) error {
	if r.problem == nil {
		return errors.New("the result holds no proof")
	}
	h := certfile.Header{Kind: certfile.KindConic, Problem: certfile.HashProblem(r.problem), Claims: map[string]certfile.Claim{}}
	for _, side := range bothSides {
		lower, upper := r.side(side).Decimal()
		h.Claims[side.String()] = certfile.Claim{Lower: lower, Upper: upper}
	}
	if read.Duplicates != format.RefuseDuplicates {
		h.Reading = map[string]string{"duplicates": read.Duplicates.String()}
	}
	return certfile.Write(w, h, func(e *certfile.Encoder) { e.Conic(r.evidence) })
}

// Prove returns the result that proofs from elsewhere give, so that it can be printed
// and stored like any other. It returns an error if any part of them fails.
func Prove(ctx context.Context, p *sdp.Problem, proofs ...witness.Proof) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return conclude(ctx, p, certfile.Conic{Proofs: proofs}, verify.Prove)
}

type checker func(context.Context, *sdp.Problem, witness.Proof, witness.Assumptions) (verify.Bounds, error)

func conclude(ctx context.Context, p *sdp.Problem, evidence certfile.Conic, prove checker) (*Result, error) {
	start, bounds := time.Now(), verify.Trivial()
	for k, proof := range evidence.Proofs {
		b, err := prove(ctx, p, proof, evidence.Assumptions)
		if err != nil {
			return nil, fmt.Errorf("proof %d: %w", k+1, err)
		}
		bounds = bounds.Meet(b)
	}
	if bounds.Crossed() {
		return nil, errFalseAssumption
	}
	r := newResult(p, bounds, evidence, p.Stated, sharedWidth*printingRoom)
	if r.Prove = time.Since(start); r.Status == Partial {
		r.Reason = "the proofs give no more"
	}
	return r, nil
}

func (r *Result) side(side sdp.Side) Range {
	if side == sdp.Standard {
		return r.Standard
	}
	return r.LMI
}
