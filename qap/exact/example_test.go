package exact_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/search"
)

func ExampleReplay() {
	ctx := context.Background()
	q, _ := qap.Taillard(10)
	r, err := search.Solve(ctx, q, search.Options{})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := r.Certificate.Write(&file); err != nil {
		log.Fatal(err)
	}
	bounds, err := exact.Replay(ctx, q, &file)
	fmt.Println(bounds.Optimum, err)
	// Output: [135028, 135028] <nil>
}
