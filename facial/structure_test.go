package facial_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// reduceCheaply reduces a side without the auxiliary problem, and has the exact checker confirm the steps.
func reduceCheaply(t *testing.T, p *sdp.Problem, side sdp.Side) facial.Chain {
	t.Helper()
	c, err := facial.Start(p)
	if err == nil {
		c, _ = c.Reduce(t.Context(), side, facial.Options{Cheap: true})
		_, err = exact.Prove(t.Context(), p, witness.Proof{Steps: c.Steps}, witness.Assumptions{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// moments returns the problem whose lmi side is the moment matrix of the given order for
// a measure on the roots of the polynomial with the given coefficients.
func moments(order int, polynomial ...float64) *sdp.Problem {
	shifts := 2*order - len(polynomial)
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: order}, {Cone: sdp.Free, Size: shifts}}}
	for k := range 2*order - 1 {
		var entries []sdp.Entry
		for i := max(0, k-order+1); i <= k-i; i++ {
			entries = append(entries, sdp.Entry{Row: i, Col: k - i, Value: sdp.Float(-1)})
		}
		for degree, c := range polynomial {
			if shift := k - degree; 0 <= shift && shift < shifts {
				entries = append(entries, sdp.Entry{Block: 1, Row: shift, Col: shift, Value: sdp.Float(-c)})
			}
		}
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: sdp.Canonical(entries)})
	}
	for _, e := range p.Constraints[0].Entries { // the first moment is 1
		e.Value = e.Value.Neg()
		p.Objective = append(p.Objective, e)
	}
	p.Constraints = p.Constraints[1:]
	p.Constraints[0].RHS = sdp.Float(1)
	return p
}

func TestEquationsForceAKernel(t *testing.T) {
	c := reduceCheaply(t, moments(7, 0.1, -7./3, 0.3, 1), sdp.LMI)
	if b := c.Prover.Problem().Blocks[0]; b.Size != 3 || c.Depth() != 1 {
		t.Errorf("%v after %d steps", b, c.Depth())
	}
}

func TestDominantFaceAmongManyEntries(t *testing.T) {
	const n = 40
	p := build(t, func(m *sdp.Model) { // the second equation less the first says (e₀ − e₁)ᵀX(e₀ − e₁) = 0
		x := m.Variable(sdp.PSD, n)
		for i := 2; i < n; i++ {
			for j := i; j < n; j++ {
				m.Equal(sdp.Sum(x.At(i, j), x.At(i-2, j)), sdp.Float(float64(1-min(1, j-i))))
			}
		}
		m.Equal(x.At(0, 1).Times(sdp.Float(2)), sdp.Float(1))
		m.Equal(sdp.Sum(x.At(0, 0), x.At(1, 1)), sdp.Float(1))
		m.Minimize(x.At(1, 1))
	})
	if c := reduceCheaply(t, p, sdp.Standard); c.Prover.Problem().Blocks[0].Size != n-1 {
		t.Errorf("blocks %v", c.Prover.Problem().Blocks)
	}
}

// squareAtInfinity returns the Gram matrices of (x³ + 2y³ − 5z³)² + (1 + x² + y² + z²)², whose
// terms of highest degree have a surface of real zeros.
func squareAtInfinity(t *testing.T) *sdp.Problem {
	var monomials [][3]int
	for k := range 64 {
		if m := [3]int{k % 4, k / 4 % 4, k / 16}; m[0]+m[1]+m[2] <= 3 {
			monomials = append(monomials, m)
		}
	}
	cubic := map[[3]int]float64{{3, 0, 0}: 1, {0, 3, 0}: 2, {0, 0, 3}: -5}
	quadric := map[[3]int]float64{{}: 1, {2, 0, 0}: 1, {0, 2, 0}: 1, {0, 0, 2}: 1}
	return build(t, func(m *sdp.Model) {
		x := m.Variable(sdp.PSD, len(monomials))
		var terms [343][]sdp.Expr
		var coefficients [343]float64
		for i, a := range monomials {
			for j, b := range monomials {
				k := a[0] + b[0] + 7*(a[1]+b[1]) + 49*(a[2]+b[2])
				terms[k], coefficients[k] = append(terms[k], x.At(i, j)), coefficients[k]+cubic[a]*cubic[b]+quadric[a]*quadric[b]
			}
		}
		for k := 1; k < len(terms); k++ {
			if terms[k] != nil {
				m.Equal(sdp.Sum(terms[k]...), sdp.Float(coefficients[k]))
			}
		}
		m.Minimize(x.At(0, 0))
	})
}

func TestZerosAtInfinity(t *testing.T) {
	found := find(t, squareAtInfinity(t), facial.Search{Sides: sdp.Standard, Bits: 53})
	// Of the ten cubic monomials one combination is left.
	if b := found.Prover.Problem().Blocks[0]; b.Size != 11 || found.Outcome != facial.Minimal {
		t.Errorf("%v, outcome %d", b, found.Outcome)
	}
}

func TestSearchLeavesTheProblemAsItWas(t *testing.T) {
	for side, problem := range map[sdp.Side]func() *sdp.Problem{
		sdp.Standard: func() *sdp.Problem { return squareAtInfinity(t) },
		sdp.LMI:      func() *sdp.Problem { return moments(5, 2, 0, -1) },
	} {
		p := problem()
		c, _ := facial.Start(p)
		if reduced, _ := c.Reduce(t.Context(), side, facial.Options{}); reduced.Depth() == 0 {
			t.Errorf("%s: no face", side)
		}
		if !reflect.DeepEqual(p, problem()) || !reflect.DeepEqual(c.Prover.Problem().Constraints, p.Constraints) {
			t.Errorf("%s: the problem has changed", side)
		}
	}
}

func TestSearchStopsAtTheLimits(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, ctx := range map[string]context.Context{"time": ended, "memory": limit.WithMemory(t.Context(), 1)} {
		found, err := facial.Find(ctx, squareAtInfinity(t), facial.Search{Sides: sdp.Standard})
		if err != nil || found.Depth() != 0 || found.Outcome != facial.Unfinished {
			t.Errorf("without %s: %d steps, outcome %d, %v", name, found.Depth(), found.Outcome, err)
		}
	}
}

func TestRoundedRightSidesDecideAFace(t *testing.T) {
	// With u = (1, 2, 3) and v = (3, 1, −2), uᵀXu and vᵀXv are 0 but for the errors.
	for _, c := range []struct {
		errors [2]float64
		order  int
		want   facial.Outcome
	}{{[2]float64{1, 2}, 3, facial.Minimal}, {[2]float64{1, 0}, 2, facial.Minimal}, {[2]float64{9, -1}, 0, facial.Infeasible}} {
		p := build(t, func(m *sdp.Model) {
			x := m.Variable(sdp.PSD, 3)
			m.Equal(x.At(0, 0), sdp.Float(1))
			for k, u := range [][]float64{{1, 2, 3}, {3, 1, -2}} {
				terms := []sdp.Expr{x.At(0, 0).Times(sdp.Float(-20))}
				for i := range 9 {
					terms = append(terms, x.At(i/3, i%3).Times(sdp.Float(u[i/3]*u[i%3])))
				}
				m.Equal(sdp.Sum(terms...), sdp.Float(-20).Add(sdp.Float(c.errors[k]*1e-20)))
			}
			m.Minimize(x.At(1, 1))
		})
		found := find(t, p, facial.Search{Sides: sdp.Standard, Bits: 53})
		if order := found.Prover.Problem().Blocks[0].Size; found.Outcome != c.want || c.want == facial.Minimal && order != c.order {
			t.Errorf("errors %v: order %d, outcome %d", c.errors, order, found.Outcome)
		}
	}
}
