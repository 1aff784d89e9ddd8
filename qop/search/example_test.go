package search_test

import (
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// The largest stable set of the pentagon.
func ExampleSolve() {
	s := qop.Statement{Maximize: true, Variables: make([]qop.Variable, 5)}
	for j := range 5 {
		s.Linear = append(s.Linear, qop.Term{Variable: j, Value: sdp.Float(1)})
		s.Complementary = append(s.Complementary, [2]int{j, (j + 1) % 5})
	}
	p, err := qop.New(s)
	if err != nil {
		log.Fatal(err)
	}
	r, err := search.Solve(context.Background(), p, search.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, by %v = %.6f\n", r.Optimum, r.Formulation, r.Relaxations[0].Upper.Float64())
	// Output: [2, 2], by dnn,theta = 2.236068
}
