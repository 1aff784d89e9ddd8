package surebound

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
)

// ErrRejected is wrapped by every error that is the fault of a certificate.
var ErrRejected = errors.New("certificate rejected")

// ReplayOptions adjusts a replay.
type ReplayOptions struct {
	// Exact selects the second checker, which uses integer and rational arithmetic only.
	Exact bool
	// NoAssumptions rejects a certificate that rests on an a-priori bound. Without it, check
	// [Result.Assumptions]: whoever writes a certificate can assume what is false.
	NoAssumptions bool
}

// Replay proves a certificate's claims about p again, with no solver and trusting
// no number in it. It returns the bounds that it proved, which imply the claims.
// If ctx ends first, the error is the context's.
func Replay(ctx context.Context, p *sdp.Problem, certificate io.Reader, opt ReplayOptions) (*Result, error) {
	if err := p.ValidateSparse(); err != nil {
		return nil, err
	}
	if err := conic.Afford(ctx, p, opt.Exact); err != nil {
		return nil, err
	}
	start, checker := time.Now(), conic.Rounded
	if opt.Exact {
		checker = conic.Exact
	}
	proved, err := conic.Replay(ctx, p, certificate, checker)
	switch {
	case err == nil && opt.NoAssumptions && len(proved.Assumptions()) > 0:
		err = fmt.Errorf("it assumes that %s", strings.Join(proved.Assumptions(), ", and "))
	case err == nil:
		return concluded(p, proved, start), nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, limit.ErrMemory):
		return nil, err
	}
	return nil, fmt.Errorf("%w: %w", ErrRejected, err)
}
