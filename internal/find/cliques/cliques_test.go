package cliques

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// branching has the pattern of a random tree with a few chords, an equation on each of its
// edges and on the diagonal, and a small block that stays whole.
func branching(n int) *sdp.Problem {
	rng := rand.New(rand.NewPCG(1, 1))
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.Nonnegative, Size: 1}, {Cone: sdp.PSD, Size: n}}}
	at := func(i, j int, value float64) sdp.Entry {
		return sdp.Entry{Block: 1, Row: i, Col: j, Value: sdp.Float(value)}
	}
	for j := range n {
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: []sdp.Entry{at(j, j, 1)}, RHS: sdp.Float(1)})
		if j > 2 {
			p.Objective = append(p.Objective, at(max(0, j-2-rng.IntN(3)), j, rng.NormFloat64()), at(j-1, j, rng.NormFloat64()))
		}
		if j%3 == 1 {
			p.Constraints = append(p.Constraints, sdp.Constraint{Entries: []sdp.Entry{at(rng.IntN(j), j, 1)}, RHS: sdp.Float(0.1)})
		}
	}
	p.Constraints[0].Entries = []sdp.Entry{{Value: sdp.Float(1)}, at(0, 0, 1)}
	p.Objective = sdp.Canonical(p.Objective)
	return p
}

func TestCompletionMeetsTheEquations(t *testing.T) {
	p := branching(200)
	d := New(t.Context(), p, 0)
	if count, _ := d.Cliques(); count < 3 || d.Problem.Validate() != nil {
		t.Fatalf("%d cliques: %v", count, d.Problem.Validate())
	}
	whole, errWhole := ipm.Solve(t.Context(), p, ipm.Options{Tolerance: 1e-7})
	parts, errParts := ipm.Solve(t.Context(), d.Problem, ipm.Options{Tolerance: 1e-7})
	if errWhole != nil || errParts != nil {
		t.Fatal(errWhole, errParts)
	}
	w, ok := d.Complete(parts.Point.X, 1e-12)
	if !ok {
		t.Fatal("there is no completion")
	}
	x, system := gram.Point{Blocks: p.Blocks, X: w.X, Factors: w.Factors}, gram.Equations(p, sdp.Standard)
	for i, r := range system.Residuals(x.Unknowns(system), false, false) {
		if !(math.Abs(r.Float64()) < 1e-9) {
			t.Errorf("equation %d is off by %v", i+1, r.Float64())
		}
	}
	for _, value := range []sdp.Number{x.Inner(p.Objective), gram.DualValue(p, parts.Point.Y, false)} {
		if !(math.Abs(value.Float64()/whole.Best.LMI-1) < 1e-6) {
			t.Errorf("got %v, want %v", value.Float64(), whole.Best.LMI)
		}
	}
	if _, ok := d.Complete(parts.Point.X, 0.5); ok {
		t.Error("a point near the boundary is completed as a deep one")
	}
}

func TestLargeCliquesAreDeclined(t *testing.T) {
	for _, p := range []*sdp.Problem{generate.MaxCut(700, 1), generate.CycleTheta(200)} {
		if New(t.Context(), p, 1) != nil {
			t.Errorf("a block of order %d is decomposed", p.Blocks[0].Size)
		}
	}
}
