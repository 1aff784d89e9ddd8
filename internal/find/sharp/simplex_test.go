package sharp

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// degenerate returns a linear program of small integers. The free coordinate has an entry in the first equation.
func degenerate(seed uint64) *sdp.Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	m := 1 + random.IntN(5)
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.Free, Size: 1}, {Cone: sdp.PSD, Size: 1}, {Cone: sdp.Nonnegative, Size: m + random.IntN(6)}}}
	number := func() sdp.Number { return sdp.Float([]float64{0, 0, 0, 1, 1, 2, -1}[random.IntN(7)]) }
	vector := func() sdp.Vector {
		v := sdp.NewVector(p.Blocks)
		for _, block := range v {
			for j := range block {
				block[j] = number()
			}
		}
		return v
	}
	p.Objective, p.Offset = planted.Entries(p.Blocks, vector()), number()
	for i := range m {
		row := vector()
		row[2][i] = sdp.Float(100) // the rows are independent
		if i == 0 {
			row[0][0] = sdp.Float(1)
		}
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: planted.Entries(p.Blocks, row), RHS: number()})
	}
	return p
}

func TestSimplexSettlesEveryLinearProgram(t *testing.T) {
	ends := map[sdp.Side]int{}
	for seed := range uint64(120) {
		p := degenerate(seed)
		ledger, err := conic.NewLedger(p, witness.Assumptions{})
		if err != nil {
			t.Fatal(err)
		}
		Rounder{Accept: func(ctx context.Context, w witness.Witness) bool {
			if _, err := ledger.Check(ctx, ledger.Origin(), w); err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
			return true
		}}.Vertex(t.Context(), p, nil, 53)
		proved, err := ledger.Proved()
		if err != nil || proved.Optimum(sdp.Both) == nil && proved.Bounds().Infeasible() == 0 {
			t.Fatalf("seed %d: %v, %v", seed, ledger.Bounds(), err)
		}
		ends[proved.Bounds().Infeasible()]++
	}
	if len(ends) != 3 {
		t.Errorf("the sides that are infeasible, and how often: %v", ends)
	}
}
