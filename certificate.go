package surebound

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// WriteCertificate stores the result's claims and their proofs. read holds the
// options with which the problem was read, so that a replay can read it alike.
func (r *Result) WriteCertificate(w io.Writer, read format.Options) error {
	if r.proved == nil {
		return errors.New("the result holds no proof")
	}
	return r.proved.WriteCertificate(w, read.Choices())
}

// Prove returns the result that proofs from elsewhere give, so that it can be printed
// and stored like any other. It returns an error if any part of them fails.
func Prove(ctx context.Context, p *sdp.Problem, proofs ...witness.Proof) (*Result, error) {
	if err := p.ValidateSparse(); err != nil {
		return nil, err
	}
	start := time.Now()
	proved, err := conic.Conclude(ctx, p, certfile.Conic{Proofs: proofs}, verify.Prove)
	if err != nil {
		return nil, err
	}
	return concluded(p, proved, start), nil
}
