package search_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

func ExampleSolve() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	q, _ := qap.Taillard(12)
	r, err := search.Solve(ctx, q, search.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Optimum, r.Optimal(), r.Relaxation)
	fmt.Println(r.Permutation)
	// Output:
	// [224416, 224416] true dnn
	// [7 0 5 1 10 9 2 4 8 6 11 3]
}
