package interval_test

import (
	"fmt"
	"log"
	"math/big"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/interval"
)

func Example() {
	tenth, err := interval.Parse("0.1")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tenth)
	fmt.Println(tenth.Mul(interval.Point(10)).Contains(1))
	fmt.Println(interval.New(1, 2).Log().Text(5))
	// Output:
	// [0.099999999999999991, 0.10000000000000001]
	// true
	// [0, 0.69315]
}

func ExampleAccumulator() {
	var sum interval.Accumulator
	sum.Add(1e30)
	sum.AddProduct(3, 0.5)
	sum.Add(-1e30)
	fmt.Println(sum.Interval())
	// Output: [1.5, 1.5]
}

func ExampleBig() {
	five := interval.BigFromRat(big.NewRat(5, 1), 200)
	fmt.Println(five.Sqrt().Text(30))
	// Output: [2.23606797749978969640917366873, 2.23606797749978969640917366874]
}

func ExampleProvePositiveDefinite() {
	m := interval.MatrixFrom(mat.NewSymDense(2, []float64{1, 2, 2, 5}))
	fmt.Println(interval.ProvePositiveDefinite(m))
	m.Set(0, 1, interval.New(2, 2.25))
	fmt.Println(interval.ProvePositiveDefinite(m))
	// Output:
	// true
	// false
}

func ExampleEigenvalues() {
	values, err := interval.Eigenvalues(interval.MatrixFrom(mat.NewSymDense(2, []float64{1, 1, 1, 0})))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(values[0].Text(8), values[1].Text(8))
	// Output: [-0.61803399, -0.61803398] [1.6180339, 1.618034]
}

func ExampleSolve() {
	a := interval.MatrixFrom(mat.NewDense(2, 2, []float64{2, 1, 1, 2}))
	x, err := interval.Solve(a, interval.Vector{interval.Point(1), interval.Point(0)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(x[0].Text(8), x[1].Text(8))
	// Output: [0.66666666, 0.66666667] [-0.33333334, -0.33333333]
}
