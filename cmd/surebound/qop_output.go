package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
)

func newQOPOutcome(p *qop.Problem, b qop.Bounds) *discreteOutcome {
	o := newDiscreteOutcome(b.Optimum)
	if o.Kind, o.Index, o.Sense = p.Reading().Kind, p.Reading().Index, "min"; b.Maximize {
		o.Sense = "max"
	}
	if b.Infeasible() {
		o.settle("infeasible", "no point meets the constraints")
	} else if b.Unbounded() {
		o.Unbounded = []string{"stated"}
		o.settle("unbounded", "the feasible set is unbounded, and along a ray from the solution the objective gets better without limit")
	}
	if len(b.Relaxations) > 0 {
		r := b.Relaxations[0]
		o.setRelaxation(string(r.Formulation.Relaxation), r.Formulation.String(), r.Range)
	}
	if o.Kind == qop.Assignment {
		o.setPermutation(discrete.AsAssignment(p, b))
	} else {
		o.setPoint(p, b)
	}
	return o
}

func newQOPResult(p *qop.Problem, r *search.Result, options search.Options) discreteResult {
	o := newQOPOutcome(p, r.Bounds)
	o.explainQOP(r, options)
	return discreteResult{o, r.Optimum, r.Certificate.Write}
}

func (o *discreteOutcome) setPoint(p *qop.Problem, b qop.Bounds) {
	for _, f := range b.Fixings {
		o.Assumptions = append(o.Assumptions, fmt.Sprintf("%s = %v", p.Name(f.Variable), f.Value()))
	}
	var shown []string
	rounded := false
	for j, x := range b.Point {
		text, exact := x.Decimal()
		if !exact {
			text, rounded = strconv.FormatFloat(x.Float64(), 'g', -1, 64), true
		}
		o.Solution, o.ExactSolution = append(o.Solution, json.Number(text)), append(o.ExactSolution, x.String())
		switch {
		case o.Kind == qop.LP:
			if o.Variables = append(o.Variables, p.Name(j)); !x.IsZero() {
				shown = append(shown, fmt.Sprintf("%s=%v", p.Name(j), x))
			}
		case !x.IsZero():
			shown = append(shown, strconv.Itoa(j+1))
		}
	}
	switch o.shown = strings.Join(shown, " "); {
	case b.Point != nil && shown == nil:
		o.shown = "all 0"
	case b.Point != nil && o.Kind != qop.LP:
		o.shown = "1 at " + o.shown
	}
	if !rounded {
		o.ExactSolution = nil
	}
}

// explainQOP says how the search went, and whether it proved what was asked.
func (o *discreteOutcome) explainQOP(r *search.Result, options search.Options) {
	o.Seconds, o.Steps = newSeconds(r.Find, r.Prove), r.Steps
	if r.Infeasible() || r.Unbounded() {
		return
	}
	bound, value := discrete.Sides(r.Bounds)
	cause := stopCauses[pace.Stop(r.Stop)]
	or := func(fallback string) string { return cmp.Or(cause, fallback) }
	switch target := options.Target; {
	case target != nil && r.Reaches(*target):
		o.Notes, o.code = append(o.Notes, "the target is reached"), exitProved
	case target != nil && discrete.Beaten(*target, value, r.Maximize):
		o.miss("the target cannot be reached: the solution is better")
	case !bound.Finite() && r.Endless != "":
		o.miss(fmt.Sprintf("no bound is proved: the feasible set is unbounded, as %s has no limit, and the relaxation gives none either; state bounds for the continuous variables", r.Endless))
	case !bound.Finite():
		o.miss("no bound is proved: " + or("the relaxation gives none") + "; bounds for the continuous variables may help")
	case target != nil:
		o.miss("the target is not reached: " + or("this relaxation seems too weak for it"))
	case options.Tolerance > 0 && !(len(r.Relaxations) > 0 && r.Relaxations[0].Width() <= options.Tolerance):
		o.miss("the relaxation's value is not enclosed to that width: " + or("no interior point was found"))
	case !value.Finite():
		o.miss("no feasible point was found, nor a proof that there is none; " + or("try another --seed, or a stronger relaxation"))
	case options.Formulation != (qop.Formulation{}) && !discrete.Relaxed(r.Bounds) && !r.Optimal():
		o.miss("the relaxation's bound is not proved: " + or("the solver failed"))
	case r.Limitless != "" && options.Jobs == "":
		o.miss(fmt.Sprintf("the bound is only that of the variables' ranges: %s; a limit for %s may help", or("the relaxation gives no more"), r.Limitless))
	case cause != "" && !r.Optimal():
		o.Notes = append(o.Notes, cause)
	}
}
