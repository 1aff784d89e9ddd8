package admm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound/sdp/admm"
)

// Schrijver's bound on the stable sets of the pentagon: maximise the sum of the
// entries of Y, with trace 1 and zeros on the edges. Its value is √5.
func Example() {
	const n = 5
	solver, err := admm.New(admm.Program{
		Order: n,
		Entry: func(a, b int) (float64, admm.Sign) {
			if (a+1)%n == b || (b+1)%n == a {
				return -1, admm.Zero
			}
			return -1, admm.Nonnegative
		},
		Totals: []float64{1},
		Class: func(a, b int) int {
			if a == b {
				return 0
			}
			return -1
		},
		Symmetries: [][]int{{0, 4, 3, 2, 1}},
	})
	for err == nil && solver.Status().Steps < 300 {
		err = solver.Step(context.Background())
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", -solver.Status().Value)
	// Output: 2.236068
}
