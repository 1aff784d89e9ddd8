package admm

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// planted returns a program on a face, with Y[0][0] = 1, a fixed trace and some
// zeros, whose optimum is known. Its symmetries exchange the indices 2i − 1 and
// 2i, for the first few i and for the next few.
//
// With C = S + N, where S is semidefinite with Sx = 0 and N ≥ 0 vanishes on the
// support of x, xxᵀ is optimal. Terms that are constant on the feasible set hide that.
func planted(n int, seed uint64) (p Program, optimum float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	twin := func(a, from, to int) int {
		if a < from || a > to {
			return a
		}
		return (a - 1) ^ 1 + 1
	}
	group := []func(int) int{
		func(a int) int { return a }, func(a int) int { return twin(a, 1, 4) },
		func(a int) int { return twin(a, 5, 8) }, func(a int) int { return twin(a, 1, 8) },
	}
	x := mat.NewVecDense(n, nil)
	for a := range n {
		x.SetVec(a, []float64{1, 0.5, 0, 2}[(a+1)/2%4])
	}
	orthogonal := func() *mat.VecDense {
		v := mat.NewVecDense(n, nil)
		for a := range n {
			v.SetVec(a, random.NormFloat64())
		}
		v.AddScaledVec(v, -mat.Dot(v, x)/mat.Dot(x, x), x)
		return v
	}
	raw, normal := mat.NewDense(n, n, nil), orthogonal()
	for range n {
		v := orthogonal()
		raw.RankOne(raw, 1, v, v)
	}
	p = Program{Order: n, Face: mat.NewDense(len(group), n, nil), Symmetries: [][]int{make([]int, n), make([]int, n)}}
	for a := range n {
		for g, image := range group {
			p.Face.Set(g, a, normal.AtVec(image(a)))
		}
		p.Symmetries[0][a], p.Symmetries[1][a] = group[1](a), group[2](a)
	}
	p.Entry = func(a, b int) (cost float64, sign Sign) {
		for _, image := range group {
			cost += raw.At(image(a), image(b))
		}
		switch {
		case a == 0 && b == 0:
			return cost + 7, Free
		case a == b:
			return cost - 3, Nonnegative
		case x.AtVec(a)+x.AtVec(b) == 0:
			return -100, Zero
		case x.AtVec(a)*x.AtVec(b) == 0:
			cost++
		}
		return cost, Nonnegative
	}
	p.Equations = []Equation{{Terms: []Term{{0, 0, 2}}, Value: 2}}
	p.Totals = []float64{mat.Dot(x, x) - 1}
	p.Class = func(a, b int) int {
		if a == b && a > 0 {
			return 0
		}
		return -1
	}
	return p, 7 - 3*p.Totals[0]
}

func run(t *testing.T, p Program, steps int) *Solver {
	t.Helper()
	s, err := New(p)
	if err != nil {
		t.Fatal(err)
	}
	advance(t, s, steps)
	return s
}

func advance(t *testing.T, s *Solver, steps int) {
	t.Helper()
	for range steps {
		if err := s.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestPlantedOptimum(t *testing.T) {
	for seed := range uint64(8) {
		p, optimum := planted(9+3*int(seed), seed)
		if seed%2 == 0 {
			p.Symmetries = nil
		}
		if got := run(t, p, 600).Status(); math.Abs(got.Value-optimum) > 1e-5 || got.Residual > 1e-6 {
			t.Errorf("seed %d: %+v, want %v", seed, got, optimum)
		}
	}
}

func TestWitnessReconstructsTheKeptDual(t *testing.T) {
	p, _ := planted(14, 1)
	for _, face := range []*mat.Dense{p.Face, nil} {
		p.Face = face
		s := run(t, p, 9)
		if _, _, err := s.Witness(t.Context()); err == nil {
			t.Error("there is a witness before Keep")
		}
		want := mat.NewDense(p.Order, p.Order, nil)
		for a := range p.Order {
			s.DualRow(want.RawRowView(a), a)
		}
		s.Keep()
		s.Release()
		advance(t, s, 9)
		r, u, err := s.Witness(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		var got, linear mat.Dense
		if got.Mul(r.T(), r); face != nil {
			linear.Mul(u, face)
			got.Add(&got, &linear)
			got.Add(&got, linear.T())
		}
		if !mat.EqualApprox(&got, want, 1e-9) {
			t.Errorf("with face %v, the witness is not the dual matrix", face != nil)
		}
	}
}

func TestSaveAndLoad(t *testing.T) {
	p, _ := planted(14, 2)
	s, loaded := run(t, p, 20), run(t, p, 7)
	s.Keep()
	var state bytes.Buffer
	if err := errors.Join(s.Save(&state), loaded.Load(bytes.NewReader(state.Bytes()))); err != nil {
		t.Fatal(err)
	}
	advance(t, s, 3)
	advance(t, loaded, 3)
	if got, want := loaded.Status(), s.Status(); got.Steps != want.Steps || math.Abs(got.Value/want.Value-1) > 1e-4 {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if _, _, err := loaded.Witness(t.Context()); err != nil {
		t.Error(err)
	}
	other, _ := planted(15, 2)
	if run(t, other, 0).Load(bytes.NewReader(state.Bytes())) == nil || run(t, p, 0).Load(bytes.NewReader(state.Bytes()[:500])) == nil {
		t.Error("a state that does not fit is loaded")
	}
}

func TestACancelledStepLosesNothing(t *testing.T) {
	p, optimum := planted(12, 3)
	s := run(t, p, 0)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for range 100 {
		if err := s.Step(ctx); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		advance(t, s, 6)
	}
	if got := s.Status(); got.Steps != 600 || math.Abs(got.Value-optimum) > 1e-6 {
		t.Errorf("%+v, want %v", got, optimum)
	}
}

func TestBadPrograms(t *testing.T) {
	for what, spoil := range map[string]func(*Program){
		"no order":    func(p *Program) { p.Order = 0 },
		"narrow face": func(p *Program) { p.Face = mat.NewDense(1, 3, nil) },
		"cost": func(p *Program) {
			p.Equations, p.Entry = nil, func(int, int) (float64, Sign) { return math.NaN(), Free }
		},
		"signed entry":     func(p *Program) { p.Equations[0].Terms[0].Row = 1 },
		"index":            func(p *Program) { p.Equations[0].Terms[0].Row = -1 },
		"shared entry":     func(p *Program) { p.Equations = append(p.Equations, p.Equations[0]) },
		"total":            func(p *Program) { p.Totals[0] = 0 },
		"empty class":      func(p *Program) { p.Totals = append(p.Totals, 1) },
		"no involution":    func(p *Program) { p.Symmetries[0][0] = 1 },
		"does not commute": func(p *Program) { p.Symmetries[1] = []int{1, 0, 2, 3, 4, 5, 6, 7, 8} },
	} {
		p, _ := planted(9, 1)
		spoil(&p)
		if _, err := New(p); err == nil {
			t.Errorf("%s: accepted", what)
		}
	}
}
