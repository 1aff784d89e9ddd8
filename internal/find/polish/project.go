package polish

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// projector finds least-norm corrections for one side's equations.
type projector struct {
	*gram.System
	components []component
	// scale takes each row to unit norm, and norm takes it from gram's scaling to there.
	scale, norm []float64
	// sigma estimates the least singular value of the rows of unit norm. It is 0
	// if binary64 cannot tell them from dependent ones.
	sigma float64
	// wide holds, if it is 0, the corrector for each precision.
	wide map[uint]corrector
}

// component is a set of linked rows, with a solver for their Gram matrix.
type component struct {
	Rows   []int
	invert func(v []float64)
}

// factor spoils c, and reports whether every pivot is above its floor.
func factor(ctx context.Context, c gram.Component, floor []float64) (component, bool) {
	var invert func(v []float64)
	var ok bool
	pivot := c.Diagonal
	if c.Plan != nil {
		m := sparse.NewMatrix(arith.Until(ctx, arith.Floats()), c.Plan)
		m.Load(c.Sparse)
		links := make([]float64, len(c.Sparse)-len(c.Rows))
		ok, pivot = m.Factor(slices.Concat(floor, links)), func(k int) float64 { return *m.Diagonal(k) }
		invert = func(v []float64) {
			padded := slices.Concat(v, links)
			m.Solve(padded)
			copy(v, padded)
		}
	} else {
		ok, invert = dense.Until{Context: ctx}.Cholesky(c.Matrix, floor), func(v []float64) {
			dense.SolveVectorTransposed(c.Matrix, v)
			dense.SolveVector(c.Matrix, v)
		}
	}
	for k := range c.Rows {
		ok = ok && pivot(k) != dense.SkippedPivot
	}
	return component{c.Rows, invert}, ok
}

const maxProjections = 3

func (p *Polisher) projector(side sdp.Side) *projector {
	if p.projectors == nil {
		p.projectors = map[sdp.Side]*projector{}
	}
	if p.projectors[side] == nil {
		p.projectors[side] = newProjector(cmp.Or(p.Limits, context.Background()), gram.Equations(p.Prover.Problem(), side))
	}
	return p.projectors[side]
}

// Independent reports whether the side's equations are clearly independent.
func (p *Polisher) Independent(side sdp.Side) bool { return p.projector(side).sigma > 0 }

// SolveNormal overwrites r with (AAᵀ)⁻¹r, for the equations of the standard side, which must be Independent.
func (p *Polisher) SolveNormal(r []float64) {
	system := p.projector(sdp.Standard)
	var v []float64
	for _, c := range system.components {
		v = v[:0]
		for _, i := range c.Rows {
			v = append(v, r[i]*system.scale[i])
		}
		system.solve(c, v)
		for k, i := range c.Rows {
			r[i] = v[k] * system.scale[i]
		}
	}
}

// newProjector returns one that moves nothing if ctx ends or its memory does not suffice.
func newProjector(ctx context.Context, s *gram.System) *projector {
	g, err := s.Gram(ctx, true)
	if err != nil {
		return &projector{System: s, scale: slices.Repeat([]float64{1}, len(s.Rows))}
	}
	p := &projector{System: s, scale: make([]float64, len(s.Rows)), norm: make([]float64, len(s.Rows)), sigma: 1, wide: map[uint]corrector{}}
	for _, c := range g.Components {
		floor := make([]float64, len(c.Rows))
		for k, i := range c.Rows {
			p.norm[i] = 1 / math.Sqrt(max(c.Diagonal(k), 1e-100))
			p.scale[i], floor[k] = math.Ldexp(p.norm[i], g.Exponent[i]), 1e-13*c.Diagonal(k)
		}
		factored, ok := factor(ctx, c, floor)
		if p.components = append(p.components, factored); !ok {
			p.sigma = 0
		} else if len(c.Rows) > 1 {
			p.sigma = min(p.sigma, p.leastSingularValue(factored))
		}
	}
	if !(p.sigma > 3e-7) {
		p.sigma = 0
	}
	return p
}

// solve overwrites v with the inverse of the unit rows' Gram matrix times v.
func (p *projector) solve(c component, v []float64) {
	for k, i := range c.Rows {
		v[k] /= p.norm[i]
	}
	c.invert(v)
	for k, i := range c.Rows {
		v[k] /= p.norm[i]
	}
}

// leastSingularValue runs inverse iteration.
func (p *projector) leastSingularValue(c component) float64 {
	v, growth := make([]float64, len(c.Rows)), 0.0
	for k := range v {
		v[k] = math.Sin(float64((k + 1) * (k + 3)))
	}
	for range 12 {
		p.solve(c, v)
		growth = math.Sqrt(kernel.Dot(v, v))
		for k := range v {
			v[k] /= growth
		}
	}
	return 1 / math.Sqrt(growth)
}

// settle projects the witness up to the given number of times, and sets its radius.
func (p *projector) settle(ctx context.Context, w witness.Witness, projections int) witness.Witness {
	x := slices.Clone(w.Y)
	if w.Side == sdp.Standard {
		x = p.Unknowns(w.X)
	}
	// The aim is a radius that is nothing beside what a test of definiteness can resolve.
	aim := math.Ldexp(largest(x), -int(min(max(w.Bits, arith.Binary64), 1000))-16)
	c := p.corrector(ctx, w.Bits)
	w.Bits = max(w.Bits, c.bits)
	sigma, exact := c.sigma, w.Bits > arith.Binary64
	for round := 0; ; round++ {
		r := p.Residuals(x, w.Kind == witness.Ray, exact)
		centre, total := p.norms(r)
		if round == projections || centre <= total/2 || centre/sigma <= aim && round > 0 || total == 0 || ctx.Err() != nil {
			if w.Radius = sdp.Float(0); total != 0 {
				w.Radius = sdp.Float(2 * total / sigma)
			} else if w.Kind == witness.Interior { // any positive depth will do
				w.Radius = sdp.Float(max(1e-300, math.Ldexp(1, -3*int(max(w.Bits, arith.Binary64)))))
			}
			break
		}
		c.correct(x, r)
	}
	if w.Side == sdp.LMI {
		w.Y = x
		return w
	}
	w.X = slices.Clone(w.X)
	for k := range w.X {
		w.X[k] = slices.Clone(w.X[k])
	}
	for k, at := range p.Places {
		w.X[at.Block][at.Index] = x[k]
	}
	return w
}

// norms returns the norm of the residuals of the unit rows: of their centres, and of their largest values.
func (p *projector) norms(r []sdp.Number) (centre, total float64) {
	for i, v := range r {
		if !v.IsZero() {
			head, _, err := v.Parts()
			centre = math.Hypot(centre, head*p.scale[i])
			total = math.Hypot(total, max(0x1p-1050, (math.Abs(head)+err)*p.scale[i]))
		}
	}
	return centre, total
}

// correct adds the least-norm solution of A·Δ = r to x.
func (p *projector) correct(x, r []sdp.Number, exact bool) {
	change := make([]float64, len(x))
	for _, c := range p.components {
		v := p.multipliers(c, r)
		for k, i := range c.Rows {
			for _, t := range p.Rows[i] {
				change[t.Unknown] += v[k] * (p.scale[i] * t.Value.Float64())
			}
		}
	}
	for k, delta := range change {
		switch head, tail, _ := x[k].Parts(); {
		case delta == 0:
		case exact:
			x[k] = x[k].Add(sdp.Float(delta))
		default:
			sum := kernel.DD{Hi: head, Lo: tail}.Add(kernel.DD{Hi: delta})
			x[k] = sdp.FromParts(sum.Hi, sum.Lo, 0)
		}
	}
}

// fit returns the u for which A*(u) is nearest to target.
func (p *projector) fit(target sdp.Vector) []float64 {
	image, u := p.Residuals(p.Unknowns(target), true, false), make([]float64, len(p.Rows))
	for _, c := range p.components {
		for k, v := range p.multipliers(c, image) {
			u[c.Rows[k]] = -v * p.scale[c.Rows[k]]
		}
	}
	return u
}

// multipliers solves for the weights of one component's unit rows that have the image r.
func (p *projector) multipliers(c component, r []sdp.Number) []float64 {
	v := make([]float64, len(c.Rows))
	for k, i := range c.Rows {
		v[k] = r[i].Float64() * p.scale[i]
	}
	p.solve(c, v)
	return v
}
