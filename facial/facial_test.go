package facial_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"testing"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// find reduces p, and has the exact checker confirm the steps.
func find(t *testing.T, p *sdp.Problem, opt facial.Search) facial.Found {
	t.Helper()
	found, err := facial.Find(t.Context(), p, opt)
	if err == nil {
		_, err = exact.Prove(t.Context(), p, witness.Proof{Steps: found.Steps}, witness.Assumptions{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestFindsThePlantedFace(t *testing.T) {
	want := facial.Dimension([]sdp.Block{{Cone: sdp.PSD, Size: planted.CoreOrder}})
	for seed := range uint64(18) {
		depth := 1 + int(seed%3)
		p, _ := planted.Hidden{Seed: seed, Depth: depth}.Problem()
		for side, q := range map[sdp.Side]*sdp.Problem{sdp.Standard: p, sdp.LMI: planted.Mirror(p)} {
			found := find(t, q, facial.Search{Sides: side})
			if got := facial.Dimension(found.Prover.Problem().Blocks); got != want || found.Outcome != facial.Minimal || found.Depth() > depth || found.Side != side {
				t.Errorf("seed %d, %s: dimension %d after %d steps, outcome %d", seed, side, got, found.Depth(), found.Outcome)
			}
		}
	}
}

func TestShiftLeavesNoFace(t *testing.T) {
	for seed := range uint64(4) {
		shift := sdp.Fraction(1, 1e10).Mul(sdp.Fraction(1, 1e10))
		p, _ := planted.Hidden{Seed: seed, Depth: 1, Shift: shift}.Problem()
		if found := find(t, p, facial.Search{Sides: sdp.Standard}); found.Depth() != 0 || found.Outcome != facial.Minimal {
			t.Errorf("seed %d: %d steps, outcome %d", seed, found.Depth(), found.Outcome)
		}
		p, _ = planted.Hidden{Seed: seed, Depth: 1, Shift: shift.Neg()}.Problem()
		if found := find(t, p, facial.Search{}); found.Outcome != facial.Infeasible || found.Prover.Known().Infeasible() != sdp.Standard {
			t.Errorf("seed %d: outcome %d", seed, found.Outcome)
		}
	}
}

func TestWellPosedProblemIsUnchanged(t *testing.T) {
	in := planted.New(1, []sdp.Block{{Cone: sdp.Free, Size: 1}, {Cone: sdp.SecondOrder, Size: 3}, {Cone: sdp.PSD, Size: 4}}, 5)
	if found := find(t, in.Problem, facial.Search{}); len(found.Steps) != 0 || found.Outcome != facial.Minimal {
		t.Errorf("%d steps, outcome %d", len(found.Steps), found.Outcome)
	}
}

func build(t *testing.T, state func(*sdp.Model)) *sdp.Problem {
	var m sdp.Model
	state(&m)
	p, err := m.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestVectorCones(t *testing.T) {
	// Together the equations say 5x₀ = 3x₁ + 4x₂ − v₀, which leaves one ray of x and no v₀.
	p := build(t, func(m *sdp.Model) {
		x, v := m.Variable(sdp.SecondOrder, 3), m.Variable(sdp.Nonnegative, 2)
		m.Equal(sdp.Sum(x.Elem(0).Times(sdp.Float(5)), v.Elem(0), v.Elem(1)), sdp.Float(7))
		m.Equal(sdp.Sum(x.Elem(1).Times(sdp.Float(3)), x.Elem(2).Times(sdp.Float(4)), v.Elem(1)), sdp.Float(7))
		m.Minimize(x.Elem(0))
	})
	for side, q := range map[sdp.Side]*sdp.Problem{sdp.Standard: p, sdp.LMI: planted.Mirror(p)} {
		if found := find(t, q, facial.Search{Sides: side}); facial.Dimension(found.Prover.Problem().Blocks) != 2 {
			t.Errorf("%s: blocks %v", side, found.Prover.Problem().Blocks)
		}
	}
}

// Two long equations differ by one entry of the diagonal.
func TestDiagonalFaceAmongManyEntries(t *testing.T) {
	const n = 30
	p := build(t, func(m *sdp.Model) {
		x := m.Variable(sdp.PSD, n)
		var all []sdp.Expr
		for i := 1; i < n; i++ {
			for j := i + 1; j < n; j++ {
				all = append(all, x.At(i, j))
			}
		}
		m.Equal(sdp.Sum(all...), sdp.Float(1))
		m.Equal(sdp.Sum(append(all, x.At(0, 0))...), sdp.Float(1))
		m.Minimize(x.At(1, 1))
	})
	if found := find(t, p, facial.Search{}); found.Prover.Problem().Blocks[0].Size != n-1 {
		t.Errorf("blocks %v", found.Prover.Problem().Blocks)
	}
}

func TestKnownFaceFromItsSpan(t *testing.T) {
	const n = 6
	var vectors [][]sdp.Number
	for i := range n - 1 { // the differences of neighbours span the vectors that sum to zero
		v := make([]sdp.Number, n)
		v[i], v[i+1] = sdp.Float(2), sdp.Float(-2)
		vectors = append(vectors, v)
	}
	face, err := facial.Span(t.Context(), 0, vectors)
	if err != nil {
		t.Fatal(err)
	}
	c, _ := facial.Start(generate.Bisection(n, 1))
	if c, err = c.Restrict(t.Context(), sdp.Standard, []witness.Face{face}, 0); err != nil || c.Steps[0].Exposer == nil {
		t.Fatalf("%+v, %v", c.Steps, err)
	}
	if p := c.Prover.Problem(); !slices.Equal(p.Blocks, []sdp.Block{{Cone: sdp.PSD, Size: n - 1}}) || len(p.Constraints) != n {
		t.Errorf("blocks %v with %d constraints", p.Blocks, len(p.Constraints))
	}
}

// The entries of a bisection's X sum to zero, so its range misses the vector of ones.
func ExampleFind() {
	found, err := facial.Find(context.Background(), generate.Bisection(10, 1), facial.Search{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found.Side, found.Depth(), found.Prover.Problem().Blocks)
	// Output: standard 1 [{semidefinite 9}]
}
