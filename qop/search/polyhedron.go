package search

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/admm"
)

// The metric of a model with row 0, as tuned on binary programs and knapsacks.
const scaleLimit, stiffness = 2, 4

// polyhedron is the part of a model's linear constraints on which it is cheap to
// project: signs, and equations that share no entry. For the models that a
// first-order solver gets, the cone implies the rest.
type polyhedron struct {
	signs []admm.Sign // of the upper triangle, n×n
	// equations lists the constraints that are kept, and vanishing those that say
	// that a sum of nonnegative entries is 0, which become zeros.
	equations, vanishing []int
	// merged is a nonnegative matrix W such that the sum of zsum is −⟨W, Y⟩ on the
	// face, or nil. Its entries become zeros too, without which that sum converges slowly.
	merged []sdp.Entry
}

func (r *run) newPolyhedron() polyhedron {
	n := r.n
	p, taken := polyhedron{signs: make([]admm.Sign, n*n)}, make([]bool, n*n)
	for at := range p.signs {
		p.signs[at] = [...]admm.Sign{lift.Free: admm.Free, lift.Nonnegative: admm.Nonnegative, lift.Zero: admm.Zero}[r.Sign(at/n, at%n)]
	}
	for b := 0; b < n && !r.Bordered(); b++ {
		p.signs[b] = admm.Zero
	}
	for i, c := range r.Constraints {
		if c.AtMost || slices.ContainsFunc(c.Entries, func(e sdp.Entry) bool { return taken[e.Row*n+e.Col] }) {
			continue
		}
		sign, list := admm.Free, &p.equations
		if c.RHS.IsZero() && !slices.ContainsFunc(c.Entries, func(e sdp.Entry) bool { return e.Value.Sign() < 0 || r.Sign(e.Row, e.Col) != lift.Nonnegative }) {
			sign, list = admm.Zero, &p.vanishing
		}
		*list = append(*list, i)
		for _, e := range c.Entries {
			p.signs[e.Row*n+e.Col], taken[e.Row*n+e.Col] = sign, true
		}
	}
	p.merged = r.mergedZeros()
	for _, e := range p.merged {
		p.signs[e.Row*n+e.Col] = admm.Zero
	}
	return p
}

// mergedZeros uses Y₀ₐ − Yₐₐ = Σ Yₐᵦ, over the rest of a group of a.
func (r *run) mergedZeros() (entries []sdp.Entry) {
	f := r.Formulation
	if f.Integrality != qop.ZSum || f.Relaxation != qop.DNN || f.Plain || !r.OnFace() {
		return nil
	}
	done := make([]bool, r.n)
	for _, group := range r.Groups {
		for _, a := range group {
			for _, b := range group {
				if b != a && !done[a] && r.Rows[a].Role == lift.Variable {
					entries = append(entries, sdp.Entry{Row: a, Col: b, Value: sdp.Float(0.5)})
				}
			}
			done[a] = true
		}
	}
	return sdp.Canonical(entries)
}

// program returns the model for the first-order solver, whose variable is Y with each row over its size.
func (r *run) program(p polyhedron) admm.Program {
	program := admm.Program{Order: r.n, Entry: func(a, b int) (float64, admm.Sign) {
		return r.cost.At(a, b) * r.size[a] * r.size[b], p.signs[min(a, b)*r.n+max(a, b)]
	}}
	if r.Bordered() {
		program.ScaleLimit, program.Stiffness = scaleLimit, stiffness
	}
	if r.m < r.n && r.Bordered() {
		program.Basis = r.scaledBasis()
	}
	for _, i := range p.equations {
		equation := admm.Equation{Value: r.Constraints[i].RHS.Float64()}
		for _, e := range r.Constraints[i].Entries {
			equation.Terms = append(equation.Terms, admm.Term{Row: e.Row, Column: e.Col, Coefficient: weight(e) * e.Value.Float64() * r.size[e.Row] * r.size[e.Col]})
		}
		program.Equations = append(program.Equations, equation)
	}
	return program
}

// multipliersFor explains as much of C − Z as it can by the constraints that bind at Y.
func (r *run) multipliersFor(p polyhedron, y, z dense.Matrix) multipliers {
	d := r.newMultipliers()
	for a := range r.n {
		row := d.p.Row(a)
		for b := a; b < r.n; b++ {
			row[b] = r.cost.At(a, b) - z.At(a, b)
		}
	}
	for _, i := range p.equations {
		var squares float64
		for _, e := range r.Constraints[i].Entries {
			squares += weight(e) * e.Value.Float64() * e.Value.Float64()
		}
		d.y[i] = product(r.Constraints[i].Entries, d.p) / squares
	}
	for _, i := range p.vanishing {
		d.y[i] = math.Inf(1)
		for _, e := range r.Constraints[i].Entries {
			d.y[i] = min(d.y[i], d.p.At(e.Row, e.Col)/e.Value.Float64())
		}
		addEntries(d.p, -d.y[i], r.Constraints[i].Entries)
	}
	if p.merged != nil {
		var rise float64
		for _, e := range p.merged {
			rise = max(rise, -d.p.At(e.Row, e.Col)/e.Value.Float64())
		}
		d.y[lift.Trace+1] += rise
		addEntries(d.p, rise, p.merged)
	}
	for a := range r.n {
		row := d.p.Row(a)
		for b := a; b < r.n; b++ {
			if sign := r.Sign(a, b); sign == lift.Free || sign == lift.Nonnegative && (row[b] < 0 || y.At(a, b) != 0) {
				row[b] = 0
			}
		}
	}
	return d
}
