package format_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/surebound/surebound/sdp/format"
)

// Minimise x subject to x ≥ 0.1.
const oneTenth = `1
1
-1
1
0 1 1 1 0.1
1 1 1 1 1
`

func ExampleRead() {
	file, err := format.Read(strings.NewReader(oneTenth), "tenth.dat-s", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Format, file.Problem.Objective[0].Value.Rat())

	_, err = format.Read(strings.NewReader(oneTenth+"1 1 1 1 2\n"), "twice.dat-s", format.Options{})
	fmt.Println(err)
	// Output:
	// sparse SDPA -1/10
	// twice.dat-s:7: lines 6 and 7 give the same entry; say what that means with --duplicates sum|last
}

func ExampleReadSolution() {
	file, err := format.Read(strings.NewReader(oneTenth), "tenth.dat-s", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := format.ReadSolution(strings.NewReader("0.10001"), "x.txt", file)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Point.Y, solution.Digits)
	// Output: [-0.10001] 5
}

func ExampleWriteSDPA() {
	file, err := format.ReadFile("../../testdata/format/disc.cbf", format.Options{})
	if err != nil {
		log.Fatal(err)
	}
	notes, err := format.WriteSDPA(os.Stdout, file.Problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(notes[1])
	// Output:
	// * sparse
	// 2
	// 2
	// 3 -1
	// -1 1
	// 0 1 1 2 3
	// 0 1 1 3 4
	// 0 2 1 1 0.5
	// 1 1 1 1 -1
	// 1 1 2 2 -1
	// 1 1 3 3 -1
	// 2 2 1 1 1
	// each second-order cone is written as a semidefinite block of arrow shape
}
