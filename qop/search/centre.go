package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp/admm"
)

// projector projects on the semidefinite cone.
type projector struct {
	eigen   dense.EigenSolver
	values  []float64
	vectors dense.Matrix
}

func newProjector(order int) *projector {
	return &projector{values: make([]float64, order), vectors: dense.New(order, order)}
}

// raise replaces A by the nearest matrix whose eigenvalues are at least floor.
func (p *projector) raise(a dense.Matrix, floor float64) bool {
	below := 0
	if !p.eigen.Some(p.values, p.vectors, a, func(values []float64) (int, int) {
		below, _ = slices.BinarySearch(values, floor)
		return 0, below
	}) {
		return false
	}
	half := p.vectors.Slice(0, 0, below, a.Rows)
	for i, value := range p.values[:below] {
		floats.Scale(math.Sqrt(floor-value), half.Row(i))
	}
	dense.Product{TransA: true, UpperOnly: true, Add: true}.Do(a, half, half)
	a.MirrorUpper()
	return true
}

// findCentre looks for a point in the interior, for longer each time, by Douglas-Rachford steps
// from x between the polyhedron and the cone, both drawn in by a depth that shrinks until they meet.
func (p *repairer) findCentre(ctx context.Context, x dense.Matrix) bool {
	if p.centre.Rows > 0 {
		return true
	}
	p.patience = min(max(60, 3*p.patience), 2000)
	program, cone := p.program(p.newPolyhedron()), newProjector(p.m)
	y, reflected, t := dense.New(p.n, p.n), dense.New(p.n, p.n), dense.New(p.m, p.m)
	start := p.expand(x)
	p.rescale(start, -1)
	var mean float64
	for a := range p.n {
		mean += start.At(a, a) / float64(p.n)
	}
	for depth := mean / 16; depth > 1e-7*mean; depth /= 6 {
		w := start.Clone()
		for step := 1; step <= p.patience; step++ {
			p.projectWithDepth(y, w, program, depth)
			for k, v := range y.Data {
				reflected.Data[k] = 2*v - w.Data[k]
			}
			if p.scaledFrame().Enter(t, reflected); ctx.Err() != nil || !cone.raise(t, depth) {
				return false
			}
			p.scaledFrame().Leave(reflected, t)
			kernel.Axpy(1, reflected.Data, w.Data)
			kernel.Axpy(-1, y.Data, w.Data)
			if step%20 == 0 {
				centre := dense.New(p.m, p.m)
				p.scaledFrame().Coordinates(centre, t)
				if p.project(ctx, centre); p.inside(mix(x, centre, 0.5)) && p.inside(centre) || step+20 > p.patience && p.inside(centre) {
					p.centre = centre
					return true
				}
			}
		}
	}
	return false
}

// projectWithDepth sets the upper triangle of y to the nearest point of the
// polyhedron at which the nonnegative entries are at least depth.
func (p *repairer) projectWithDepth(y, w dense.Matrix, program admm.Program, depth float64) {
	for a := range p.n {
		for b := a; b < p.n; b++ {
			v := w.At(a, b)
			if _, sign := program.Entry(a, b); sign == admm.Zero || p.zeros[a*p.n+b] {
				v = 0
			} else if sign == admm.Nonnegative && p.needsRoom(a, b) {
				v = max(v, depth)
			}
			y.Set(a, b, v)
		}
	}
	for _, equation := range program.Equations {
		gradient := func(t admm.Term) float64 {
			if t.Row == t.Column {
				return t.Coefficient
			}
			return t.Coefficient / 2
		}
		shortfall, squares := equation.Value, 0.0
		for _, t := range equation.Terms {
			shortfall, squares = shortfall-t.Coefficient*y.At(t.Row, t.Column), squares+t.Coefficient*gradient(t)
		}
		for _, t := range equation.Terms {
			y.Row(t.Row)[t.Column] += shortfall / squares * gradient(t)
		}
	}
}
