package relax_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/relax"
)

func Example() {
	ctx := context.Background()
	q, _ := qap.Taillard(12)
	c := relax.NewCertificate(q)
	var file bytes.Buffer
	err := errors.Join(
		c.Add(ctx, relax.GilmoreLawler{}),
		c.AddPermutation([]int{7, 0, 5, 1, 10, 9, 2, 4, 8, 6, 11, 3}),
		c.Write(&file),
	)
	if err != nil {
		log.Fatal(err)
	}
	bounds, err := relax.Replay(ctx, q, &file)
	fmt.Println(bounds.Optimum, err)
	// Output: [195918, 224416] <nil>
}
