package lowrank

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/sparse"
)

// search is a Riemannian trust-region method, with truncated conjugate gradients
// (Absil, Baker and Gallivan).
type search struct {
	*model
	at     *iterate
	trials [2]*iterate
	radius float64
	// slack is Z at the iterate, and factor holds that of Z plus a shift.
	slack  []sparse.Row[float64]
	plan   *sparse.Plan
	factor *sparse.Matrix[float64]
	// inverse preconditions, unless the factor is too full. shift is the one in it.
	inverse *sparse.Substitution
	shift   float64

	step, residual, direction, image sparse.Strip
	dots                             []float64
	// products counts those with the Hessian.
	products int
}

func newSearch(m *model) *search {
	n := len(m.cost)
	s := &search{
		model: m, at: m.start(), trials: [2]*iterate{m.newIterate(), m.newIterate()}, radius: math.Sqrt(float64(n)) / 4, shift: 1,
		slack: slices.Clone(m.cost), plan: sparse.Analyze(m.graph(), nil), dots: make([]float64, len(m.problem.Constraints)),
		step: make(sparse.Strip, n), residual: make(sparse.Strip, n), direction: make(sparse.Strip, n), image: make(sparse.Strip, n),
	}
	s.factor = sparse.NewMatrix(arith.Floats(), s.plan)
	for i := range s.slack {
		s.slack[i].Values = slices.Clone(s.slack[i].Values)
	}
	s.updateSlack()
	return s
}

func (s *search) updateSlack() {
	for i, g := range s.group {
		s.slack[i].Values[0] = s.cost[i].Values[0] - s.at.y[g]
	}
}

// definite reports whether Z + shift·I has a Cholesky factor.
func (s *search) definite(shift float64) bool {
	s.factor.Load(s.slack)
	for i := range s.slack {
		*s.factor.Diagonal(i) += shift
	}
	return s.factor.Factor(nil)
}

const (
	// leastShift keeps the preconditioner from magnifying directions that leave the spheres.
	leastShift = 0.03
	// finest is the slope at which the search ends.
	finest = 3e-11
	// mostProducts limits one step, and mostSmoothing the short one that may follow it.
	mostProducts, mostSmoothing = 1000, 12
)

// preconditioned reports whether a substitution costs no more than a few products.
func (s *search) preconditioned() bool { return s.plan.Entries < 6*s.nonzeros }

// improve tries one step, of at most the given number of products.
func (s *search) improve(ctx context.Context, most int) {
	if s.preconditioned() {
		for s.shift = max(leastShift, s.shift/4); s.shift < 1e6 && !s.definite(s.shift); {
			s.shift *= 4
		}
		s.inverse = sparse.NewSubstitution(s.factor.Rows())
	}
	start, before := s.at, s.products
	promised, bounded := s.move(ctx, s.trials[0], most)
	noise := 1e-13 * max(math.Abs(start.value), float64(len(s.cost)))
	quality := func() float64 { return (start.value - s.at.value + noise) / (promised + noise) }
	// Going back to the spheres adds an error in the stiff directions, which a short step removes.
	if short := (s.products - before) / 6; short > 0 && quality() < good {
		if s.move(ctx, s.trials[1], min(short, mostSmoothing)); !(s.at.value < s.trials[0].value) {
			s.at = s.trials[0]
		}
	}
	q := quality()
	if !(q > poor) {
		s.radius /= 4
	} else if q > good && bounded {
		s.radius *= 2
	}
	if q > acceptable {
		s.trials[slices.Index(s.trials[:], s.at)] = start
	} else {
		s.at = start
	}
	s.updateSlack()
}

// A step's quality is its decrease over the one that the model promised.
const acceptable, poor, good = 0.1, 0.25, 0.75

// move takes a step of newton, into the given storage.
func (s *search) move(ctx context.Context, to *iterate, most int) (promised float64, bounded bool) {
	promised, bounded = s.newton(ctx, most)
	copy(to.v, s.at.v)
	axpy(1, s.step, to.v)
	s.settle(to)
	s.at = to
	s.updateSlack()
	return promised, bounded
}

// newton sets s.step to an approximate minimum of the quadratic model within the
// radius. It returns the model's decrease, and whether the radius ended the search.
func (s *search) newton(ctx context.Context, most int) (decrease float64, bounded bool) {
	clear(s.step)
	clear(s.direction)
	copy(s.residual, s.at.gradient)
	norm := math.Sqrt(dot(s.residual, s.residual))
	enough := norm / 10
	// These are the products of the step and the direction in the preconditioner's norm.
	var ss, sd, dd, rz, alpha float64
	for k := 0; k < most && norm > enough && ctx.Err() == nil; k++ {
		copy(s.image, s.residual)
		if s.inverse != nil {
			s.inverse.Solve(s.image)
			s.project(s.image, s.at.v, s.dots)
		}
		next, beta := dot(s.residual, s.image), 0.0
		if k > 0 {
			beta = next / rz
		}
		rz, sd, dd = next, beta*(sd+alpha*dd), next+beta*beta*dd
		axpy(beta, s.direction, s.image) // the negated direction
		s.direction, s.image = s.image, s.direction

		s.multiply(s.image, s.slack, s.direction)
		s.project(s.image, s.at.v, s.dots)
		s.products++
		curvature := dot(s.direction, s.image)
		alpha = rz / curvature
		if bounded = !(curvature > 0) || ss+alpha*(2*sd+alpha*dd) > s.radius*s.radius; bounded {
			alpha = (math.Sqrt(sd*sd+dd*(s.radius*s.radius-ss)) - sd) / dd
		}
		axpy(-alpha, s.direction, s.step)
		if decrease += alpha * (2*rz - alpha*curvature); bounded {
			break
		}
		axpy(-alpha, s.image, s.residual)
		ss, norm = ss+alpha*(2*sd+alpha*dd), math.Sqrt(dot(s.residual, s.residual))
	}
	return decrease, bounded
}

// slope returns the root mean square of the gradient's rows.
func (s *search) slope() float64 {
	return math.Sqrt(dot(s.at.gradient, s.at.gradient) / float64(len(s.cost)))
}
