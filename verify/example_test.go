package verify_test

import (
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// The least eigenvalue of C = [2 1; 1 3] is (5 − √5)/2 = 1.381966…. It is the least
// ⟨C,X⟩ over PSD matrices of trace 1, and the greatest y with C − yI PSD.
func ExampleProve() {
	n := sdp.Float
	p := &sdp.Problem{
		Blocks:    []sdp.Block{{Cone: sdp.PSD, Size: 2}},
		Objective: []sdp.Entry{{Value: n(2)}, {Col: 1, Value: n(1)}, {Row: 1, Col: 1, Value: n(3)}},
		Constraints: []sdp.Constraint{
			{Entries: []sdp.Entry{{Value: n(1)}, {Row: 1, Col: 1, Value: n(1)}}, RHS: n(1)},
		},
	}
	// Any solver's points will do, if they are inside the cone. X need not have
	// trace 1 exactly, if a matrix within Radius of it has.
	proof := witness.Proof{Witnesses: []witness.Witness{
		{Side: sdp.Standard, X: sdp.Vector{{n(0.7236), n(-0.4472), n(0.2764)}}, Radius: n(1e-12)},
		{Side: sdp.LMI, Y: []sdp.Number{n(1.3819)}},
	}}
	b, err := verify.Prove(context.Background(), p, proof, witness.Assumptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.8f %.8f\n", b.Standard.Lower, b.Standard.Upper)
	// Output: 1.38190000 1.38200000
}
