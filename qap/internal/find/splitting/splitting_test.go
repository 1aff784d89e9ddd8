package splitting_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/find/splitting"
	"github.com/surebound/surebound/qap/internal/find/tune"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

func TestBothEndsAreProvedNearThoseOfTheInteriorPointMethod(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		kind     qaptest.Kind
		settings qap.Settings
	}{
		{0, qap.Level(qap.MS, 1)},
		{qaptest.Linear | qaptest.Negative | qaptest.AsymmetricA, qap.Level(qap.MS, 0)},
		{qaptest.Forbidden, qap.Settings{Reformulation: qap.TraceNorm, Threshold: 0.3}},
		{0, qap.Settings{Reformulation: qap.MixedNorm, Threshold: 1}}, // one part, and no factor
		{0, qap.Settings{Reformulation: qap.MixedNorm, Cuts: qap.SumCuts | qap.Norm2Cuts | qap.PartNormCuts}},
		{qaptest.Linear, qap.Settings{Reformulation: qap.MixedNorm, Threshold: 1, Cuts: qap.SingleSumCuts | qap.PartNormCuts}},
	} {
		q := qaptest.Random(random, 8, c.kind)
		c.settings.Swap = qap.SwapYes
		want := qaptest.Must(search.Solve(t.Context(), q, search.Options{Relaxation: qap.MS, Settings: c.settings, TabuSteps: 1})).Relaxations[qap.MS].Lower.Float64()
		model := qaptest.Must(lange.Build(t.Context(), q, qaptest.Must(tune.Parameters(t.Context(), q, qap.MS, c.settings, true))))
		solver := splitting.New(model)
		for solver.Advance(t.Context()) && solver.Doubt > 1e-7*math.Abs(want) && solver.Steps < 5000 {
		}
		point, polisher := solver.Point(), polish.Polisher{Prover: qaptest.Must(verify.New(model.Problem))}
		ends := []witness.Witness{polish.Start(point, sdp.Standard, witness.Assisted, arith.Binary64)}
		if c.settings.Cuts == 0 {
			ends = append(ends, qaptest.Must(polisher.Mixed(t.Context(), polish.Start(point, sdp.LMI, witness.Feasible, arith.Binary64), []func() sdp.Point{solver.Centre})).Witness)
		}
		certificate := relax.NewCertificate(q)
		if err := certificate.Add(t.Context(), relax.Lange(model, ends...)); err != nil { //nolint:staticcheck // it is deprecated outside this module
			t.Fatalf("%+v: %v", c, err)
		}
		got := certificate.Bounds().Relaxations[qap.MS]
		if math.Abs(got.Lower.Float64()-want) > 1e-5*math.Abs(want) || c.settings.Cuts == 0 && got.Width() > 1e-3 {
			t.Errorf("%+v: %v after %d steps, want %v", c, got, solver.Steps, want)
		}
	}
}
