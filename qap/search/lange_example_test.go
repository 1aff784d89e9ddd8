package search_test

import (
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

func ExampleSolve_matrixSplitting() {
	q, err := qap.Taillard(10)
	if err != nil {
		log.Fatal(err)
	}
	r, err := search.Solve(context.Background(), q, search.Options{Relaxation: qap.MS, Settings: qap.Level(qap.MS, 2)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Relaxation, r.Optimum.Lower.Float64() > 120000, r.Optimum.Upper)
	// Output: ms true 135028
}
