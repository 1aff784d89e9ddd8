package echelon

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/surebound/surebound/sdp"
)

func TestIndependentAgreesWithExactElimination(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unknowns := rapid.IntRange(1, 6).Draw(t, "unknowns")
		vectors, system, want := make([]Vector, rapid.IntRange(0, 5).Draw(t, "equations")), New(unknowns), true
		for k := range vectors {
			for i := range unknowns {
				if x := sdp.Fraction(rapid.Int64Range(-2, 2).Draw(t, "numerator"), rapid.Int64Range(1, 2).Draw(t, "denominator")); !x.IsZero() {
					vectors[k] = append(vectors[k], Term{i, x})
				}
			}
			added, _ := system.Add(t.Context(), vectors[k])
			want = want && added && !system.IsPivot(0)
		}
		if got := Independent(t.Context(), unknowns, vectors); got != want {
			t.Errorf("got %v for %v", got, vectors)
		}
	})
	if Independent(t.Context(), 2, []Vector{{{1, sdp.Fraction(1, prime)}}}) {
		t.Error("it trusts a fraction with no residue")
	}
}
