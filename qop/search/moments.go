package search

import (
	"bytes"
	"context"
	"math"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/verify/witness"
)

// solveMoments encloses the value of Lasserre's relaxation as a conic problem.
func (s *search) solveMoments(ctx context.Context, f qop.Formulation) (Stop, error) {
	m, err := lift.NewMoments(ctx, s.standard, f.Order)
	if limit.Stopped(err) || err == nil && len(m.Sets) > 0 && ctx.Err() != nil {
		return stopFor(ctx), nil
	}
	if err != nil || len(m.Sets) == 0 { // with no moments the cost is constant
		return Finished, err
	}
	before := s.result.Steps
	enclosed, err := surebound.Enclose(ctx, m.Problem, surebound.Options{
		Width: s.options.Tolerance / 2, MaxMemory: limit.Memory(ctx), KeepPoint: true,
		Progress: func(at surebound.Progress) {
			s.result.Steps = max(s.result.Steps, before+at.Iteration)
			value := at.Value
			if !m.Negated {
				value = -value
			}
			s.report(s.result.Steps, value, math.Abs(value)*math.Pow(10, -5*at.Done))
		},
	})
	if err != nil {
		return TooLarge, err
	}
	s.result.Prove += enclosed.Prove
	proofs, err := proofsOf(enclosed, m.Problem)
	if err == nil && len(proofs) > 0 {
		err = s.prove(ctx, f, relax.Witness{Conic: proofs})
	}
	if y := enclosed.Point.Y; y != nil {
		guess := make([]float64, len(s.standard.Rows))
		for k, set := range m.Sets { // where odd moments vanish, take the sign of row 1 as 1
			if len(set) == 1 || len(set) == 2 && set[0] == 1 && len(m.Sets[0]) == 2 {
				guess[set[len(set)-1]] = (1 - y[k].Float64()) / 2
			}
		}
		s.local.improve(ctx, guess, s.local.firstWork())
	}
	switch {
	case ctx.Err() != nil:
		return stopFor(ctx), nil
	case err != nil || enclosed.Status == surebound.Partial:
		return Stalled, nil
	}
	return Finished, nil
}

// proofsOf reads the proofs from a result's certificate.
func proofsOf(r *surebound.Result, p *sdp.Problem) ([]witness.Proof, error) {
	var stored bytes.Buffer
	if err := r.WriteCertificate(&stored, format.Options{}); err != nil {
		return nil, err
	}
	_, d, err := certfile.Open(&stored)
	if err != nil {
		return nil, err
	}
	d.Limit(certfile.ConicLimit(p))
	proofs := d.Conic().Proofs
	return proofs, d.Close()
}
