package facial

import (
	"context"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// diagonalStep looks for a diagonal exposing vector of the standard side. Exact
// elimination finds the combinations of constraints in which everything else
// cancels. They are usually few, and a linear program over them does the rest.
func (c Chain) diagonalStep(ctx context.Context) (Chain, bool) {
	p := c.Prover.Problem()
	rows, others := make([][]gram.Term, len(p.Constraints)), numbering{}
	for i, row := range p.Constraints {
		for _, e := range row.Entries {
			if !onIdentity(p.Blocks[e.Block], e.Row, e.Col) {
				rows[i] = append(rows[i], others.term(e.Block, e))
			}
		}
	}
	combinations, err := modular.Dependencies(ctx, rows)
	if err != nil || len(combinations) == 0 {
		return c, false
	}
	linear, diagonal := &sdp.Problem{}, numbering{}
	for _, d := range combinations {
		weights := make([]sdp.Number, len(rows))
		weights[d.Index] = sdp.Float(1)
		weights = modular.NullVector([]witness.Dependency{d}, weights)
		row := sdp.Constraint{RHS: gram.DualValue(p, weights, true)}
		for _, e := range basis.Combine(p, weights) {
			at := diagonal.term(e.Block, e).Unknown
			row.Entries = append(row.Entries, sdp.Entry{Row: at, Col: at, Value: e.Value})
		}
		row.Entries = sdp.Canonical(row.Entries)
		linear.Constraints = append(linear.Constraints, row)
	}
	linear.Blocks = []sdp.Block{{Cone: sdp.Nonnegative, Size: len(diagonal)}}
	found, ok := linearExposer(ctx, linear, sdp.Standard)
	if !ok {
		return c, false
	}
	near := make([]sdp.Number, len(rows))
	for k, d := range combinations {
		near[d.Index] = found.U[k]
	}
	return c.stepFrom(ctx, sdp.Standard, witness.Exposer{U: modular.NullVector(combinations, near)})
}
