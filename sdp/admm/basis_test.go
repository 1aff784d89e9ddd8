package admm

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestBasisAndFaceGiveTheSameSteps(t *testing.T) {
	p := Program{
		Order: 4, ScaleLimit: 2, Stiffness: 4,
		Entry: func(a, b int) (float64, Sign) {
			if a == b {
				return float64(a), Free
			}
			return math.Cos(float64(a * b)), Nonnegative
		},
		Equations: []Equation{{[]Term{{0, 0, 1}}, 1}},
	}
	byNormals, byBasis := p, p
	byNormals.Face = mat.NewDense(1, 4, []float64{-1, 1, 2, 1})
	byBasis.Basis = mat.NewDense(4, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1, 1, -1, -2})
	var values []float64
	for _, program := range []Program{byNormals, byBasis} {
		s, err := New(program)
		for err == nil && s.Status().Steps < 15 {
			err = s.Step(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, s.Status().Objective)
	}
	if math.Abs(values[0]-values[1]) > 1e-6 || values[0] == 0 {
		t.Errorf("the objectives are %v", values)
	}
	byBasis.Face = byNormals.Face
	if _, err := New(byBasis); err == nil {
		t.Error("a basis goes with a face")
	}
}
