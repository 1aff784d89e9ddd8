package lowrank

import (
	"math"
	"testing"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

func ignore(ipm.Iterate) {}

func TestAgreesWithTheInteriorPointMethod(t *testing.T) {
	p := generate.MaxCut(350, 2)
	want, err := ipm.Solve(t.Context(), p, ipm.Options{})
	got := Solve(t.Context(), p, ignore)
	if err != nil || got == nil || got.Status != ipm.Converged {
		t.Fatal(got, err)
	}
	dual := 0.0
	for _, y := range got.Point.Y {
		dual += y.Float64()
	}
	if value := want.Best.LMI; math.Abs(got.Best.Standard/value-1) > 1e-9 || math.Abs(dual/value-1) > 1e-9 {
		t.Errorf("got %v and %v, want %v", got.Best.Standard, dual, value)
	}
}

func TestDeclinesOtherProblems(t *testing.T) {
	for name, change := range map[string]func(p *sdp.Problem){
		"a free diagonal entry": func(p *sdp.Problem) { p.Constraints = p.Constraints[1:] },
		"a repeated equation":   func(p *sdp.Problem) { p.Constraints = append(p.Constraints, p.Constraints[0]) },
		"an empty equation":     func(p *sdp.Problem) { p.Constraints = append(p.Constraints, sdp.Constraint{}) },
		"off the diagonal":      func(p *sdp.Problem) { p.Constraints[0].Entries[0].Col = 1 },
		"a negative diagonal":   func(p *sdp.Problem) { p.Constraints[0].RHS = sdp.Float(-1) },
		"interval data":         func(p *sdp.Problem) { p.Objective[0].Value = sdp.FromParts(1, 0, 1e-9) },
		"no objective":          func(p *sdp.Problem) { p.Objective = nil },
		"a free block":          func(p *sdp.Problem) { p.Blocks = append(p.Blocks, sdp.Block{Size: 1}) },
	} {
		p := generate.MaxCut(350, 2)
		if change(p); Solve(t.Context(), p, ignore) != nil {
			t.Errorf("%s: it is solved", name)
		}
	}
}
