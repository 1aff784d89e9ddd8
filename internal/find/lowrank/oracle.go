package lowrank

import (
	"context"

	"github.com/surebound/surebound/internal/proof/frontal"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// oracle says whether the prover will accept a y, without ever trying a dense proof.
type oracle struct {
	problem  *sdp.Problem
	system   *gram.System
	patterns []*frontal.Pattern
	// cost is about the time of an answer, in nanoseconds.
	cost float64
}

func newOracle(ctx context.Context, p *sdp.Problem) (*oracle, error) {
	o := &oracle{problem: p, system: gram.Equations(p, sdp.Standard)}
	for k, entries := range o.system.SlackEntries(p, make([]sdp.Number, len(p.Constraints)), false, false) {
		pattern, err := frontal.Analyze(ctx, p.Blocks[k].Size, entries)
		if err != nil {
			return nil, err
		}
		o.patterns = append(o.patterns, pattern)
		o.cost += pattern.Flops/30 + 150*float64(len(entries)) + 2000*float64(p.Blocks[k].Size)
	}
	return o, nil
}

func (o *oracle) accepts(ctx context.Context, y []sdp.Number) bool {
	for k, entries := range o.system.SlackEntries(o.problem, y, false, false) {
		if !o.patterns[k].Semidefinite(ctx, entries, sdp.Number{}) {
			return false
		}
	}
	return true
}
