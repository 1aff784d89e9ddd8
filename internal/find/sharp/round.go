package sharp

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Failure says how far a rounding came. A later one came further.
type Failure int

// The stages at which a rounding can end.
const (
	NotSolved     Failure = iota // the solver gave no estimate
	NoKernel                     // no gap parts the vanishing pivots from the rest
	NotRecognised                // the basis of the face is in no field that was tried
	NoPoint                      // the face holds no exact point of the kind wanted
	Succeeded
)

// Rounder holds what all roundings of a problem's points need.
type Rounder struct {
	// Accept returns true if a prover accepts the witness.
	Accept func(context.Context, witness.Witness) bool
	// Hint, if set, is a field to try before any other.
	Hint *algebraic.Field
}

// Optimal returns an accepted point of the face that a nearly optimal estimate lies in,
// provided that the objective is constant there.
func (r Rounder) Optimal(ctx context.Context, e *Estimate) (point *exactpoint.Point, _ Failure) {
	if e == nil {
		return nil, NotSolved
	}
	failure := e.eachFace(ctx, r.Hint, func(field *algebraic.Field, faces []face) Failure {
		if point = r.round(ctx, newSystem(ctx, e, field, faces)); point == nil {
			return NoPoint
		}
		return Succeeded
	})
	return point, failure
}

// Centred returns the problem whose solution is a centre of a side's feasible set: a
// point of the relative interior of its minimal face.
func Centred(p *sdp.Problem, side sdp.Side) *sdp.Problem {
	q := *p
	if side == sdp.Standard {
		q.Objective = nil
		return &q
	}
	q.Constraints = slices.Clone(p.Constraints)
	for i := range q.Constraints {
		q.Constraints[i].RHS = sdp.Number{}
	}
	return &q
}

// Short returns a short decimal that is worse than the estimate's value by about the given relative amount.
func (e *Estimate) Short(width float64) *big.Rat {
	exponent := int(math.Floor(math.Log10(width) + max(magnitude(e.value), 0)*math.Log10(2)))
	step := powerOfTen(exponent)
	if e.side == sdp.LMI {
		step.Neg(step)
	}
	return step.Add(step, e.nearest(e.value, exponent))
}

// Feasible returns an accepted point of the minimal face, between a nearly optimal
// estimate and a centre. It has the given value, unless the centre's is better. The
// face need not be rational.
func (r Rounder) Feasible(ctx context.Context, best, centre *Estimate, value *big.Rat) (point *exactpoint.Point) {
	if best == nil || centre == nil {
		return nil
	}
	wanted, most := best.sub(best.rat(value), best.value), best.sub(centre.value, best.value)
	if best.side == sdp.LMI {
		wanted, most = wanted.Neg(wanted), most.Neg(most)
	}
	if wanted.Sign() <= 0 {
		return nil
	}
	mixed, pinned := centre, wanted.Cmp(most) < 0
	if pinned {
		mixed = best.towards(centre, best.quo(wanted, most))
	}
	centre.eachFace(ctx, r.Hint, func(field *algebraic.Field, faces []face) Failure {
		s := newSystem(ctx, mixed, field, faces)
		if pinned {
			s.equations = append(s.equations, equation{s.objective, algebraic.Element{new(big.Rat).Sub(value, s.problem.Offset.Rat())}})
		}
		s.anyValue = true
		if point = r.round(ctx, s); point == nil {
			return NoPoint
		}
		return Succeeded
	})
	return point
}

// round tries ever finer decimal grids, so that the denominators stay small.
func (r Rounder) round(ctx context.Context, s *system) *exactpoint.Point {
	c, err := newCorrector(ctx, s)
	if err != nil {
		return nil
	}
	// A solution from anywhere shows whether there is a choice, and whether the value depends on it.
	random, x := rand.New(rand.NewPCG(1, 1)), make([]algebraic.Element, len(s.unknowns))
	for j := range x {
		x[j] = algebraic.Element{big.NewRat(random.Int64N(1<<30), 1)}
	}
	probe, err := c.correct(ctx, x)
	if err != nil {
		return nil
	}
	for digits, next := 0, 1; float64(digits) < 0.9*float64(s.accuracy)*math.Log10(2); digits, next = next, next+(next+1)/2 {
		for j, u := range s.unknowns {
			room := u.room
			if math.IsInf(room, 1) {
				room = 0
			}
			x[j] = algebraic.Element{s.nearest(u.near, int(math.Floor(room*math.Log10(2)))-digits)}
		}
		solution := probe
		if !c.rational.Unique() {
			solution, err = c.correct(ctx, x)
		}
		if err != nil || !s.anyValue && !same(s.valueAt(solution), s.valueAt(probe)) {
			return nil
		}
		if point := s.point(solution); r.Accept(ctx, asWitness(point, s.problem.Blocks, s.bits-guardBits)) {
			return point
		}
		if slices.EqualFunc(solution, probe, same) {
			return nil
		}
	}
	return nil
}

func same(a, b algebraic.Element) bool {
	for k := range max(len(a), len(b)) {
		if a.At(k).Cmp(b.At(k)) != 0 {
			return false
		}
	}
	return true
}

func powerOfTen(exponent int) *big.Rat {
	power := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(exponent, -exponent))), nil))
	if exponent < 0 {
		power.Inv(power)
	}
	return power
}

// nearest returns the multiple of 10^exponent that is nearest to x.
func (f floats) nearest(x *big.Float, exponent int) *big.Rat {
	step := powerOfTen(exponent)
	n, _ := f.add(f.quo(x, f.rat(step)), big.NewFloat(0.5*float64(x.Sign()))).Int(nil)
	return step.Mul(step, new(big.Rat).SetInt(n))
}
