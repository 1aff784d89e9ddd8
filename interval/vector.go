package interval

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Vector is a box: the set of real vectors whose entries lie in its intervals.
type Vector []Interval

// VectorFrom returns the box that holds just v.
func VectorFrom(v mat.Vector) Vector {
	return makeVector(v.Len(), func(i int) Interval { return Point(v.AtVec(i)) })
}

func makeVector(n int, entry func(i int) Interval) Vector {
	v := make(Vector, n)
	for i := range v {
		v[i] = entry(i)
	}
	return v
}

func points(x []float64) Vector {
	return makeVector(len(x), func(i int) Interval { return Point(x[i]) })
}

// Mid returns the midpoints of v.
func (v Vector) Mid() *mat.VecDense { return gonumVector(v.numbers(Interval.Mid)) }

// Rad returns the radii of v.
func (v Vector) Rad() *mat.VecDense { return gonumVector(v.numbers(Interval.Rad)) }

func gonumVector(x []float64) *mat.VecDense {
	if len(x) == 0 {
		return &mat.VecDense{}
	}
	return mat.NewVecDense(len(x), x)
}

func (v Vector) numbers(f func(Interval) float64) []float64 {
	x := make([]float64, len(v))
	for i, t := range v {
		x[i] = f(t)
	}
	return x
}

// Add encloses v + w.
func (v Vector) Add(w Vector) (Vector, error) {
	if err := v.checkLength(len(w)); err != nil {
		return nil, err
	}
	return v.add(w), nil
}

func (v Vector) add(w Vector) Vector {
	return makeVector(len(v), func(i int) Interval { return v[i].Add(w[i]) })
}

// Sub encloses v − w.
func (v Vector) Sub(w Vector) (Vector, error) { return v.Add(w.Scale(Point(-1))) }

// Scale encloses s·v.
func (v Vector) Scale(s Interval) Vector {
	return makeVector(len(v), func(i int) Interval { return v[i].Mul(s) })
}

// Dot encloses Σ vᵢwᵢ with an [Accumulator]. It is [Entire] if an entry is
// empty or unbounded.
func (v Vector) Dot(w Vector) (Interval, error) {
	if err := v.checkLength(len(w)); err != nil {
		return Entire(), err
	}
	var s Accumulator
	for i := range v {
		a, ra := v[i].MidRad()
		b, rb := w[i].MidRad()
		s.addBallProduct(a, ra, b, rb)
	}
	return s.Interval(), nil
}

// NormBound returns an upper bound on the Euclidean norm of every vector in v.
func (v Vector) NormBound() float64 { return euclideanUp(v.numbers(Interval.Mag)) }

func (v Vector) checkLength(n int) error {
	if len(v) != n {
		return fmt.Errorf("%w: vector of length %d where %d is needed", ErrShape, len(v), n)
	}
	return nil
}
