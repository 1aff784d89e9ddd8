package boundary_test

import (
	"testing"

	"github.com/surebound/surebound/internal/find/boundary"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

func TestPointsAreProvedAndNearlyOptimal(t *testing.T) {
	blocks := []sdp.Block{{Cone: sdp.Nonnegative, Size: 3}, {Cone: sdp.SecondOrder, Size: 4}, {Cone: sdp.PSD, Size: 6}}
	for seed := range uint64(4) {
		in := planted.New(seed, blocks, 12)
		prover, err := verify.New(in.Problem)
		if err != nil {
			t.Fatal(err)
		}
		p, bounds := &polish.Polisher{Prover: prover}, verify.Trivial()
		point := boundary.Solve(t.Context(), in.Problem, p.SolveNormal, 5000, func(int, float64) {})
		if point.X == nil || point.Y == nil {
			t.Fatalf("seed %d: a side has no point", seed)
		}
		for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
			proved, err := p.Projected(t.Context(), polish.Start(point, side, witness.Feasible, 53))
			if err != nil {
				t.Fatalf("seed %d, %s: %v", seed, side, err)
			}
			bounds = bounds.Meet(proved.Bounds)
		}
		lower, _ := bounds.Standard.Lower.Float64()
		upper, _ := bounds.Standard.Upper.Float64()
		if value := in.Value.Float64(); !(lower <= value && value <= upper && upper-lower < 1e-3*max(1, value, -value)) {
			t.Errorf("seed %d: got [%g, %g] for %g", seed, lower, upper, value)
		}
	}
}
