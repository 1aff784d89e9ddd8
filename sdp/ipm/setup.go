package ipm

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/sdp"
)

// newSolver returns a solver for source whose arithmetic ends with ctx.
func newSolver[T any](ctx context.Context, source *data[T], opt Options) *solver[T] {
	d := new(data[T])
	*d = *source
	d.f = arith.Until(ctx, d.f)
	s := &solver[T]{data: d, source: source, system: newSystem(ctx, d), options: opt}
	s.x, s.y, s.z = pages.Make[T](d.size), make([]T, len(d.b)), pages.Make[T](d.size)
	s.trial = [2][]T{pages.Make[T](d.size), pages.Make[T](d.size)}
	s.primalResidual, s.dualResidual = make([]T, len(d.b)), pages.Make[T](d.size)
	s.step, s.diagonal = s.newDirection(), make([]T, d.vectors)
	s.refinements = max(2, min(maxRefinements, (1<<26)/(d.size+1))) // each stores a direction
	s.addCones(ctx)
	s.start()
	return s
}

func (s *solver[T]) addCones(ctx context.Context) {
	p := s.problem
	schurs := make([]*blockSchur[T], len(p.Blocks))
	for k, b := range p.Blocks {
		if section(b) == sdp.PSD {
			schurs[k] = &blockSchur[T]{f: s.f, n: b.Size}
		}
	}
	for i, source := range s.order {
		for _, e := range p.Constraints[source].Entries {
			if schurs[e.Block] != nil {
				schurs[e.Block].push(i, e.Row, e.Col, s.scaled(e.Value, s.rowScale[i]))
			}
		}
	}
	if s.linear > s.free {
		s.cones = append(s.cones, newLinear(s.f, s.free, s.linear))
	}
	for k, b := range p.Blocks {
		switch kind := section(b); {
		case b.Cone.IsExponential():
			s.cones = append(s.cones, newExponential(s.f, s.offset[k], b.Cone, s.system.columns))
		case kind == sdp.SecondOrder:
			s.cones = append(s.cones, newSecondOrder(s.f, s.offset[k], b.Size, s.system.columns, slices.Contains(s.system.shape.largeCones, k)))
		case kind == sdp.PSD:
			schurs[k].finish()
			whole := newPSD(s.f, s.offset[k], b.Size, schurs[k], s.c)
			best := exploitSlack(ctx, whole)
			s.cones, s.lopsided = append(s.cones, best), s.lopsided || best != cone[T](whole) && 2*stored(b) > s.size
		}
	}
	for _, c := range s.cones {
		start, end, degree := c.span()
		if s.degree += degree; end-start >= sharedSize {
			s.large = append(s.large, c)
		} else {
			s.small, s.smallCost = append(s.small, c), s.smallCost+(end-start+20)*int(s.f.Bits())/8
		}
	}
	s.smallCost /= max(1, len(s.small))
}

// start sets x and z to multiples of the identity that should dominate a solution.
func (s *solver[T]) start() {
	scale := 1.0
	if s.options.StartScale > 1 {
		scale = min(s.options.StartScale, 1e60)
	}
	for _, c := range s.cones {
		start, end, degree := c.span()
		n := float64(degree)
		if end-start == degree {
			n = math.Sqrt(n)
		}
		c.setIdentity(s.x, s.f.FromFloat(1.5*scale*max(10, math.Sqrt(n))))
		c.setIdentity(s.z, s.f.FromFloat(5*scale*max(10, math.Sqrt(n))))
	}
}
