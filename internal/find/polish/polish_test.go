package polish

import (
	"context"
	"errors"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

func TestNoPointIsTriedAfterTheContextEnds(t *testing.T) {
	one := []sdp.Entry{{Value: sdp.Float(1)}}
	prover, err := verify.New(&sdp.Problem{
		Blocks: []sdp.Block{{Cone: sdp.Nonnegative, Size: 1}}, Objective: one, Constraints: []sdp.Constraint{{Entries: one, RHS: sdp.Float(1)}},
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	checks := 0
	p := &Polisher{Prover: prover, Check: func(ctx context.Context, v *verify.Prover, w witness.Witness) (verify.Bounds, error) {
		if checks++; checks == 2 { // that of the centre
			defer cancel()
		}
		return v.Check(ctx, w, witness.Assumptions{})
	}}
	at := func(y float64) sdp.Point { return sdp.Point{Y: []sdp.Number{sdp.Float(y)}} }
	outside := Start(at(2), sdp.LMI, witness.Feasible, 53)
	proved, err := p.Mixed(ctx, outside, []func() sdp.Point{func() sdp.Point { return at(0) }})
	if err != nil || proved.Bounds.LMI.Lower.Sign() != 0 {
		t.Errorf("got %v and %v, and not the centre's bound", proved.Bounds, err)
	}
	_, deepened := p.Deepened(ctx, outside)
	_, assisted := p.Assisted(ctx, outside, witness.Assumptions{Trace: []sdp.Number{sdp.Float(1)}})
	if checks != 2 || !errors.Is(deepened, context.Canceled) || !errors.Is(assisted, context.Canceled) {
		t.Errorf("%d checks, and then %v and %v", checks, deepened, assisted)
	}
}
