package lowrank

import (
	"math"
	"testing"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/find/polish"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// enclose solves p on the face that its data show, and wants both points proved, to a width of 1e-8.
func enclose(t *testing.T, p *sdp.Problem) *Result {
	t.Helper()
	c, err := facial.Start(p)
	if err != nil {
		t.Fatal(err)
	}
	c, _ = c.Reduce(t.Context(), sdp.Standard, facial.Options{Cheap: true})
	m := New(p, c.Steps)
	if m == nil {
		t.Fatal("there is no model")
	}
	r, err := m.Solve(t.Context(), c.Prover.Problem(), Options{Width: 5e-9, Alone: true, Progress: func(int, float64, float64) {}})
	if err != nil {
		t.Fatal(err)
	}
	polisher := polish.Polisher{Prover: c.Prover}
	below, errY := polisher.AsGiven(t.Context(), witness.Witness{Side: sdp.LMI, Y: r.Y})
	above, errX := polisher.Factored(t.Context(), r.X(4))
	if errY != nil || errX != nil {
		t.Fatal(errY, errX)
	}
	lower, _ := below.Bounds.Standard.Lower.Float64()
	upper, _ := above.Bounds.Standard.Upper.Float64()
	if !(upper-lower <= 1e-8*math.Abs(upper)) {
		t.Errorf("got [%v, %v] after %d sweeps", lower, upper, r.Sweeps)
	}
	return r
}

func TestSpheres(t *testing.T) {
	if r := enclose(t, generate.Torus(12, 1)); r.Rank > 10 {
		t.Errorf("the factor has %d columns", r.Rank)
	}
}

func TestGroupsOfRowsWithScales(t *testing.T) {
	p := generate.MaxCut(60, 2)
	for k := range 30 {
		second := p.Constraints[30+k].Entries[0]
		second.Value = sdp.Fraction(int64(1+k%5), 3)
		p.Constraints[k] = sdp.Constraint{Entries: append(p.Constraints[k].Entries, second), RHS: sdp.Float(float64(1 + k%3))}
	}
	p.Constraints = p.Constraints[:30]
	enclose(t, p)
}

func TestFace(t *testing.T) { enclose(t, generate.Bisection(60, 1)) }

// Every optimum of this problem has a rank above the width of a strip: it spreads 40 vectors as a simplex.
func TestHighRank(t *testing.T) {
	const n = 40
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n * (n + 1) / 2}}}
	for i, row := 0, n; i < n; i++ {
		for j := range i { // this row points away from rows i and j, and gains ‖vᵢ − vⱼ‖
			p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: row, Value: sdp.Float(1)}, sdp.Entry{Row: j, Col: row, Value: sdp.Float(-1)})
			row++
		}
	}
	p.Objective = sdp.Canonical(p.Objective)
	for i := range p.Blocks[0].Size {
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: []sdp.Entry{{Row: i, Col: i, Value: sdp.Float(1)}}, RHS: sdp.Float(1)})
	}
	if r := enclose(t, p); r.Rank < n-1 {
		t.Errorf("the factor has %d columns", r.Rank)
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
		p := generate.MaxCut(50, 2)
		if change(p); New(p, nil) != nil {
			t.Errorf("%s: it has a model", name)
		}
	}
}
