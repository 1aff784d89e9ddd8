package relax_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/relax"
)

func ExampleReplay() {
	input, err := os.Open("../../testdata/qop/mixed.lp")
	if err != nil {
		log.Fatal(err)
	}
	defer input.Close()
	p, err := qop.Read(input, "mixed.lp", qop.Reading{})
	if err != nil {
		log.Fatal(err)
	}
	certificate, err := os.Open("../../testdata/qop/mixed.cert")
	if err != nil {
		log.Fatal(err)
	}
	defer certificate.Close()
	b, err := relax.Replay(context.Background(), p, certificate)
	fmt.Printf("%.4f %v %v\n", b.Optimum.Lower.Float64(), b.Optimum.Upper, err)
	// Output: 14.9000 14.9 <nil>
}
