package verify_test

import (
	"math"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// judge wants the same from both checkers: the bounds as show gives them, or a rejection.
func judge(t *testing.T, name string, p *sdp.Problem, w witness.Witness, want string) {
	t.Helper()
	if got := show(prove(t, p, witnesses(w), witness.Assumptions{})); got != want {
		t.Errorf("%s: got %s, want %s", name, got, want)
	}
	if _, err := exact.Prove(t.Context(), p, witnesses(w), witness.Assumptions{}); (err != nil) != (want == "rejected") {
		t.Errorf("%s: the exact checker says %v", name, err)
	}
}

func TestFactoredPoints(t *testing.T) {
	// With V = (1 1; −1 0) the PSD block is (2 −1; −1 1) + diag(d).
	p := problem("S2 L1", "0 1 0 | 1", "1 0 0 | 0 = 3", "0 0 1 | 1 = 2", "0 1 0 | 0 = -2")
	v := []float64{1, 1, -1, 0}
	for name, c := range map[string]struct {
		x, radius, want string
		factors         [][]float64
	}{
		"exact":                  {"1 0 | 1", "0", "-inf -1 -inf -1", [][]float64{v, nil}},
		"no factor":              {"3 -1 1 | 1", "0", "-inf -1 -inf -1", [][]float64{nil, nil}},
		"within the radius":      {"1.1 0.5 | 0.5", "0.25", "-inf -1.06699 -inf -1.06699", [][]float64{v, nil}},
		"beyond the radius":      {"1.3 0.5 | 0.5", "0.25", "rejected", [][]float64{v, nil}},
		"too shallow":            {"1.1 0.2 | 0.8", "0.25", "rejected", [][]float64{v, nil}},
		"a negative diagonal":    {"1 -0.5 | 1.5", "0", "rejected", [][]float64{v, nil}},
		"another factor":         {"1 0 | 1", "0", "rejected", [][]float64{{1, 1, 1, 0}, nil}},
		"a ragged factor":        {"1 0 | 1", "0", "rejected", [][]float64{{1, 1, -1, 0, 0}, nil}},
		"not a number":           {"1 0 | 1", "0", "rejected", [][]float64{{1, 1, -1, math.NaN()}, nil}},
		"a factor of a vector":   {"1 0 | 0", "0", "rejected", [][]float64{v, {1}}},
		"a missing factor":       {"1 0 | 1", "0", "rejected", [][]float64{v}},
		"a factor and the whole": {"1 0 0 | 1", "0", "rejected", [][]float64{v, nil}},
	} {
		for _, bits := range []uint{53, 106} {
			judge(t, name, p, witness.Witness{Side: sdp.Standard, Kind: witness.Factored, X: vector(c.x), Factors: c.factors, Radius: number(c.radius), Bits: bits}, c.want)
		}
	}
	judge(t, "another kind", p, witness.Witness{Side: sdp.Standard, X: vector("1 0 | 1"), Factors: [][]float64{v, nil}}, "rejected")
	judge(t, "the lmi side", p, witness.Witness{Side: sdp.LMI, Kind: witness.Factored, Y: numbers("0 0 1"), Factors: [][]float64{v, nil}}, "rejected")
}

// cycle has the slack L − yI, for the Laplacian L of a cycle, and the value 0.
func cycle(n int) *sdp.Problem {
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}, Constraints: []sdp.Constraint{{RHS: number("1")}}}
	for i := range n {
		p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: i, Value: sdp.Float(2)}, sdp.Entry{Row: i, Col: (i + 1) % n, Value: sdp.Float(-1)})
		p.Constraints[0].Entries = append(p.Constraints[0].Entries, sdp.Entry{Row: i, Col: i, Value: sdp.Float(1)})
	}
	p.Objective = sdp.Canonical(p.Objective)
	return p
}

func TestSparseSlacks(t *testing.T) {
	p := cycle(200)
	for y, want := range map[string]string{"-1e-10": "-1e-10 inf -1e-10 inf", "1e-18": "rejected", "1e-3": "rejected"} {
		judge(t, y, p, witness.Witness{Side: sdp.LMI, Y: numbers(y)}, want)
	}
	// This one is left to the dense proof.
	if _, err := verify.Prove(t.Context(), p, witnesses(witness.Witness{Side: sdp.LMI, Y: numbers("-1e-20"), Bits: 106}), witness.Assumptions{}); err != nil {
		t.Error(err)
	}
}

func TestNothingStoresAHugeBlock(t *testing.T) {
	p := cycle(sdp.MaxOrder + 1)
	for name, c := range map[string]struct {
		proof witness.Proof
		want  string
	}{
		"a sparse slack":   {witnesses(witness.Witness{Side: sdp.LMI, Y: numbers("-1e-8")}), "-1e-08 inf -1e-08 inf"},
		"a narrow failure": {witnesses(witness.Witness{Side: sdp.LMI, Y: numbers("0")}), "rejected"},
		"an exact point":   {witnesses(witness.Witness{Side: sdp.LMI, Kind: witness.Exact, Y: numbers("0"), Sharp: &witness.Sharp{}}), "rejected"},
		"a step":           {witness.Proof{Steps: []witness.Step{keep(sdp.Standard, nil, "", 0)}}, "rejected"},
	} {
		if got := show(verify.Prove(t.Context(), p, c.proof, witness.Assumptions{})); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
