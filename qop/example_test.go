package qop_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

func ExampleRead() {
	const model = `Maximize
 3 a + 0.1 y + [ 4 a * y ] / 2
Subject To
 a + y <= 2
Binary
 a
End`
	p, err := qop.Read(strings.NewReader(model), "model.lp", qop.Reading{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Value([]sdp.Number{sdp.Float(1), sdp.Float(1)}))
	fmt.Println(p.Value([]sdp.Number{sdp.Float(1), sdp.Float(2)}))
	// Output:
	// 5.1 <nil>
	// 0 the point breaks constraint 1
}
