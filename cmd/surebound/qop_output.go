package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// qopOutcome is what is printed about a quadratic problem.
type qopOutcome struct {
	outcome
	Kind  qop.Kind `json:"kind"`
	Index int      `json:"index,omitempty"`
	Sense string   `json:"sense"`
	// Gap is (upper − lower)/max(|upper|, |lower|), roughly.
	Gap        *float64       `json:"gap,omitempty"`
	Relaxation *relaxedBounds `json:"relaxation,omitempty"`
	Solution   []json.Number  `json:"solution"`
	// ExactSolution is set if an entry of the point is a fraction with no decimal.
	ExactSolution []string `json:"exact_solution,omitempty"`
	Variables     []string `json:"variables,omitempty"`
	Steps         int      `json:"steps,omitempty"`
	treeOutcome

	shown string // the point, for people
	code  exitCode
}

type relaxedBounds struct {
	Name        qop.Relaxation `json:"name"`
	Formulation string         `json:"formulation"`
	bounds
}

func newQOPOutcome(p *qop.Problem, b qop.Bounds) *qopOutcome {
	o := &qopOutcome{outcome: outcome{Status: "enclosed", Assumptions: []string{}}, Kind: p.Reading().Kind, Index: p.Reading().Index, Sense: "min", Solution: []json.Number{}}
	if o.Lower, o.Upper = b.Optimum.Decimal(); b.Maximize {
		o.Sense = "max"
	}
	lower, upper := b.Optimum.Lower, b.Optimum.Upper
	switch {
	case b.Infeasible():
		o.Status, o.Reason = "infeasible", "no point meets the constraints"
	case b.Unbounded():
		o.Status, o.Reason = "unbounded", "the feasible set is unbounded, and along a ray from the solution the objective gets better without limit"
	case b.Optimal():
		o.Status, o.Gap = "optimal", new(float64)
	case lower.Finite() && upper.Finite():
		o.Gap = relativeGap(lower, upper)
	default:
		o.Status, o.code = "partial", exitPartial
	}
	if len(b.Relaxations) > 0 {
		r := b.Relaxations[0]
		o.Relaxation = &relaxedBounds{Name: r.Formulation.Relaxation, Formulation: r.Formulation.String()}
		o.Relaxation.Lower, o.Relaxation.Upper = r.Decimal()
	}
	if o.Kind == qop.Assignment {
		o.setPermutation(p, b)
	} else {
		o.setPoint(p, b)
	}
	return o
}

func (o *qopOutcome) setPoint(p *qop.Problem, b qop.Bounds) {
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

func (o *qopOutcome) setPermutation(p *qop.Problem, b qop.Bounds) {
	n := assignmentSize(p)
	for _, f := range b.Fixings {
		o.Assumptions = append(o.Assumptions, restrictionOf(f, n).String())
	}
	for _, k := range permutationOf(b.Point, n) {
		o.Solution = append(o.Solution, json.Number(strconv.Itoa(k+1)))
	}
	o.shown = strings.Trim(fmt.Sprint(o.Solution), "[]")
}

// explain says how the search went, and whether it proved what was asked.
func (o *qopOutcome) explain(r *search.Result, options search.Options) {
	o.Seconds, o.Steps = newSeconds(r.Find, r.Prove), r.Steps
	if r.Infeasible() || r.Unbounded() {
		return
	}
	bound, value := r.Optimum.Lower, r.Optimum.Upper
	if r.Maximize {
		bound, value = value, bound
	}
	attained := qop.Bounds{Maximize: r.Maximize, Optimum: qop.Range{Lower: value, Upper: value}}
	cause := map[search.Stop]string{
		search.TimeLimit: "the time limit ended the solver; give it longer", search.Interrupted: "an interrupt ended the search",
		search.TooLarge: "the strongest relaxation does not fit the memory or the limits", search.Stalled: "the solver stopped converging",
	}[r.Stop]
	or := func(fallback string) string { return cmp.Or(cause, fallback) }
	switch target := options.Target; {
	case target != nil && r.Reaches(*target):
		o.Notes, o.code = append(o.Notes, "the target is reached"), exitProved
	case target != nil && !attained.Reaches(*target):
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
		o.miss("no feasible point was found, nor a proof that there is none; try another --seed, or a stronger relaxation")
	case options.Formulation != (qop.Formulation{}) && len(r.Relaxations) == 0 && !r.Optimal():
		o.miss("the relaxation's bound is not proved: " + or("the solver failed"))
	case cause != "" && !r.Optimal():
		o.Notes = append(o.Notes, cause)
	}
}

// miss records that something asked for is not proved.
func (o *qopOutcome) miss(reason string) {
	if o.Reason, o.code = reason, exitPartial; o.Status != "optimal" {
		o.Status = "partial"
	}
}

func (o *qopOutcome) render(p *page) {
	p.add("status", o.Status)
	problem := string(o.Kind)
	if o.Index > 0 {
		problem += " number " + strconv.Itoa(o.Index)
	}
	p.add("problem", problem+", "+o.Sense+"imised")
	p.add("lower", o.Lower)
	p.add("upper", o.Upper)
	if o.Gap != nil {
		p.add("gap", fmt.Sprintf("%.3g%%", 100**o.Gap))
	}
	if r := o.Relaxation; r != nil {
		p.add("relaxation", fmt.Sprintf("%s in [%s, %s]", r.Formulation, r.Lower, r.Upper))
	}
	p.add("solution", o.shown)
	o.describe(p)
	p.finish(o.outcome)
}

// permutationOf returns the locations in a point of an assignment problem of size n.
func permutationOf(point []sdp.Number, n int) (locations []int) {
	for a, x := range point {
		if !x.IsZero() {
			locations = append(locations, a%n)
		}
	}
	return locations
}
