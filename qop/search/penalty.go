package search

import (
	"context"
	"math"
	"strconv"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// complete fills in the defaults of f. The Lagrangian relaxation of a stable set
// has the shape theta, and λ is a multiple of ‖cost‖/‖penalty‖, as Kim, Kojima and Toh have it.
func (s *search) complete(ctx context.Context, f qop.Formulation) (qop.Formulation, error) {
	f, err := f.Complete()
	if _, _, stable := s.standard.StableWeight(); stable && f.Relaxation == qop.Lagrangian {
		f.Shape = qop.Theta
	}
	if err != nil || !f.Penalised() || f.Penalty != 0 {
		return f, err
	}
	late, cancel := limit.Grace(ctx)
	defer cancel()
	m, err := lift.Build(late, s.standard, f)
	if err != nil {
		return f, err
	}
	norm := func(entries []sdp.Entry) (squares float64) {
		for _, e := range entries {
			squares += weight(e) * e.Value.Float64() * e.Value.Float64()
		}
		return math.Sqrt(squares)
	}
	multiple, digits := 1e3, 2
	if f.Relaxation == qop.Lagrangian && s.standard.Problem.Reading().Kind == qop.Assignment {
		multiple = 1e5
	} else if f.Relaxation == qop.Lagrangian {
		multiple = 1e6
	}
	if f.Penalty = multiple * norm(m.Objective) / norm(m.Penalty); f.PADM {
		rows := float64(len(m.Rows))
		if err := limit.Afford(ctx, "the relaxation", firstOrderMatrices*8*rows*rows); err != nil {
			return f, err
		}
		part, cancel := pace.Share(ctx, 2)
		defer cancel()
		s.padm, digits = new(float64), 6
		f.Penalty, *s.padm = newRun(s, m).penaltyOfPADM(part)
	}
	if !(f.Penalty > 1e-50 && f.Penalty < 1e50) {
		f.Penalty = 1
	}
	f.Penalty, err = strconv.ParseFloat(strconv.FormatFloat(f.Penalty, 'g', digits, 64), 64)
	return f, err
}

// solveOnFace solves a relaxation with the same rows and no penalty, which the face
// makes far better conditioned. Its multipliers, if it finds some, lose only about 1/λ in
// the penalised model. It also returns about that relaxation's value, or +Inf.
func (r *run) solveOnFace(ctx context.Context, f qop.Formulation) (d multipliers, value float64) {
	m, err := lift.Build(ctx, r.standard, f)
	if value = math.Inf(1); err != nil {
		return d, value
	}
	unproved := *r.search
	unproved.options = Options{Formulation: f, Progress: r.options.Progress}
	ctx, cancel := pace.Share(ctx, 2)
	defer cancel()
	a := newRun(&unproved, m).newAscent()
	if a == nil {
		return d, value
	}
	if a.silent = true; a.iterate(ctx) == Finished {
		value = a.best + a.history.Doubt()
	}
	if r.result.Steps = unproved.result.Steps; !math.IsInf(a.best, -1) {
		d, _ = a.shifted(ctx, 1)
	}
	return d, value
}

// splitPenalised is split for penalised equations. For a large λ the face's multipliers are as good as any.
func (r *run) splitPenalised(ctx context.Context) Stop {
	f := r.Formulation
	f.Linear, f.Penalty = qop.Reduced, 0
	d, value := r.solveOnFace(ctx, f)
	if d.y != nil && r.consider(ctx, d) >= value-roughShare*math.Abs(value) && r.options.Tolerance == 0 {
		r.proveDual(ctx)
		return Finished
	}
	return r.split(ctx)
}

// residualBasis returns a square basis in which the penalised equations' own
// residuals are coordinates, scaled so that the penalty weighs as much as the costs.
func (r *run) residualBasis(ctx context.Context) ([]echelon.Vector, error) {
	count := len(r.Equations)
	system := echelon.New(count + r.n)
	for i, k := range r.Equations {
		last := k[len(k)-1]
		unit := min(math.Sqrt(r.unit/r.Formulation.Penalty), math.Abs(last.Value.Float64())*r.size[last.Index])
		v := echelon.Vector{{Index: i, Value: sdp.Float(powerOfTwo(unit))}}
		for _, t := range k {
			v = append(v, echelon.Term{Index: count + t.Index, Value: t.Value})
		}
		if _, err := system.Add(ctx, v); err != nil {
			return nil, err
		}
	}
	rows, _, err := system.Basis(ctx)
	if err != nil {
		return nil, err
	}
	return rows[count:], nil
}
