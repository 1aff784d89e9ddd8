package exact_test

import (
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// The least x ≥ 0 with 3x = 1, and the greatest y with 3y ≤ 1.
func ExampleProve() {
	one, third := sdp.Float(1), sdp.Fraction(1, 3)
	p := &sdp.Problem{
		Blocks:      []sdp.Block{{Cone: sdp.Nonnegative, Size: 1}},
		Objective:   []sdp.Entry{{Value: one}},
		Constraints: []sdp.Constraint{{Entries: []sdp.Entry{{Value: sdp.Float(3)}}, RHS: one}},
	}
	proof := witness.Proof{Witnesses: []witness.Witness{
		{Side: sdp.Standard, X: sdp.Vector{{sdp.Fraction(33, 100)}}, Radius: sdp.Fraction(1, 100)},
		{Side: sdp.LMI, Y: []sdp.Number{third}},
	}}
	b, err := exact.Prove(context.Background(), p, proof, witness.Assumptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(b.Standard.Lower.Rat, b.Standard.Upper.Rat)
	// Output: 1/3 17/50
}
