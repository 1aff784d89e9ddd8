package facial_test

import (
	"testing"

	"github.com/surebound/surebound/facial"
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
