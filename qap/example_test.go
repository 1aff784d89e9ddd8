package qap_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

func Example() {
	q, err := qap.Read(strings.NewReader(`3
		0   0.1 0.2
		0.1 0   0.4
		0.2 0.4 0

		0 1 2
		1 0 3
		2 3 0`), "example.dat")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(q.Cost([]int{2, 1, 0}))
	fmt.Println(q.RoundUp(sdp.Float(2.03))) // no cost lies in between
	// Output:
	// 2.2 <nil>
	// 2.2
}

func ExampleInstance_Restrict() {
	q, _ := qap.Taillard(3)
	q, _ = q.Restrict(qap.Restriction{Facility: 0, Location: 2}, qap.Restriction{Facility: 1, Location: 1, Forbid: true})
	fmt.Println(q.Pairs())
	// Output: [{0 2} {1 0} {2 1}]
}
