package format_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp/format"
)

// Maximise −x₀ − x₁ − x₂ − tr X with 2 − x₀ ≤ 0, (x₁, 1, 2) in the rotated cone, X₁₀ = 1 and [x₂+1 3; 3 x₂+1] ⪰ 0.
const everyKindOfVariable = "VER\n1\nOBJSENSE\nMAX\nPSDVAR\n1\n2\nVAR\n4 2\nF 3\nL= 1\nPSDCON\n1\n2\nCON\n5 3\nL- 1\nQR 3\nL= 1\n" +
	"OBJACOORD\n3\n0 -1\n1 -1\n2 -1\nOBJFCOORD\n2\n0 0 0 -1\n0 1 1 -1\nFCOORD\n1\n4 0 1 0 0.5\nACOORD\n2\n0 0 -1\n1 1 1\n" +
	"BCOORD\n4\n0 2\n2 1\n3 2\n4 -1\nHCOORD\n2\n0 2 0 0 1\n0 2 1 1 1\nDCOORD\n3\n0 0 0 1\n0 1 0 3\n0 1 1 1\n"

func TestVariablesAreTheFilesOnEitherSide(t *testing.T) {
	for _, head := range []string{"# surebound side standard\n", "# surebound side lmi\n", "# surebound side standard\n# surebound blocks vvvmm\n"} {
		file, err := format.Read(strings.NewReader(head+everyKindOfVariable), "f", format.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r, err := surebound.Enclose(context.Background(), file.Problem, surebound.Options{KeepPoint: true})
		if err != nil {
			t.Fatal(err)
		}
		v, err := file.Variables(r.Point)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range [][2][]float64{
			{v.Variables, {2, 2, 2, 0}}, {v.Multipliers, {-1, 1, 2, -2, 2}},
			{v.MatrixVariables[0][1], {1, 1}}, {v.MatrixMultipliers[0][0], {0.5, -0.5}},
		} {
			for i, want := range c[1] {
				if !(math.Abs(c[0][i]-want) < 1e-4) {
					t.Errorf("%qgot %v, want %v", head, c[0], c[1])
					break
				}
			}
		}
	}
}
