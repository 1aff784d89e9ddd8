package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

// qapOutcome is what is printed about an assignment problem.
type qapOutcome struct {
	outcome
	// Gap is (upper − lower)/max(|upper|, |lower|), roughly.
	Gap        *float64        `json:"gap,omitempty"`
	Relaxation *namedBounds    `json:"relaxation,omitempty"`
	Solution   []int           `json:"solution"`
	Steps      int             `json:"steps,omitempty"`
	Claimed    string          `json:"claimed,omitempty"`
	Verdict    string          `json:"verdict,omitempty"`
	Checked    *checkedOutcome `json:"checked,omitempty"`
	treeOutcome

	code exitCode
}

type namedBounds struct {
	Name qap.Relaxation `json:"name"`
	bounds
}

// checkedOutcome describes a solution file.
type checkedOutcome struct {
	Cost      string `json:"cost"`
	Inverse   bool   `json:"inverse"`
	ZeroBased bool   `json:"zero_based"`
}

func newQAPOutcome(b qap.Bounds, name qap.Relaxation) *qapOutcome {
	o := &qapOutcome{outcome: outcome{Status: "enclosed", Assumptions: []string{}}, Solution: []int{}}
	o.Lower, o.Upper = b.Optimum.Decimal()
	lower, upper := b.Optimum.Lower, b.Optimum.Upper
	switch {
	case b.Infeasible():
		o.Status, o.Reason = "infeasible", "no permutation obeys the restrictions"
	case b.Optimal():
		o.Status, o.Gap = "optimal", new(float64)
	case lower.Finite() && upper.Finite():
		o.Gap = relativeGap(lower, upper)
	default:
		o.Status, o.code = "partial", exitPartial
	}
	if r, ok := b.Relaxations[name]; ok {
		o.Relaxation = &namedBounds{Name: name}
		o.Relaxation.Lower, o.Relaxation.Upper = r.Decimal()
	}
	for _, k := range b.Permutation {
		o.Solution = append(o.Solution, k+1)
	}
	for _, r := range b.Restrictions {
		o.Assumptions = append(o.Assumptions, r.String())
	}
	return o
}

// explain says how the search went, and whether it proved what was asked.
func (o *qapOutcome) explain(r *search.Result, options search.Options) {
	o.Seconds, o.Steps = newSeconds(r.Find, r.Prove), r.Steps
	if r.Resumed > 0 {
		o.Notes = append(o.Notes, fmt.Sprintf("resumed from step %d", r.Resumed))
	}
	if r.Infeasible() {
		return
	}
	var missed string
	asked := cmp.Or(options.Relaxation, qap.DNN)
	own, solved := r.Relaxations[asked]
	if r.Swapped {
		o.Notes = append(o.Notes, "the model has A and B exchanged")
	}
	switch target := options.Target; {
	case target != nil && r.Optimum.Reaches(*target):
		o.Notes = append(o.Notes, "the target is reached")
		return
	case target != nil && !(qap.Range{Lower: r.Optimum.Upper}).Reaches(*target):
		o.miss("the target cannot be reached: the solution costs less")
		return
	case target != nil:
		missed = "the target is not reached"
	case options.Tolerance > 0 && !(solved && own.Width() <= options.Tolerance):
		missed = "the relaxation's value is not enclosed to that width"
	case o.code == exitPartial:
		missed = "no lower bound is proved"
	case options.Relaxation != "" && !solved && !r.Optimal():
		missed = fmt.Sprintf("the %s bound is not proved", asked)
	}
	cause := stopCause(r.Stop, asked, r.Steps > 0)
	switch {
	case missed != "" && cause == "" && options.Target != nil:
		o.miss(missed + ": this relaxation seems too weak for it")
	case missed != "" && cause == "" && options.Tolerance > 0:
		o.miss(missed + ": its upper bound needs more memory, or an instance without --forbid")
	case missed != "":
		o.miss(strings.TrimSuffix(missed+": "+cause, ": "))
	case cause != "" && !r.Optimal():
		o.Notes = append(o.Notes, cause)
	}
}

// miss records that something asked for is not proved.
func (o *qapOutcome) miss(reason string) {
	if o.Reason, o.code = reason, exitPartial; o.Status != "optimal" {
		o.Status = "partial"
	}
}

func stopCause(stop search.Stop, name qap.Relaxation, started bool) string {
	switch {
	case stop == search.TimeLimit && started && name != qap.DNN:
		return "the time limit ended the solver; give it longer"
	case stop == search.TimeLimit && started:
		return "the time limit ended the solver; give it longer, or use --checkpoint to go on later"
	case stop == search.TimeLimit:
		return "the time limit leaves too little time for more"
	case stop == search.Interrupted:
		return "an interrupt ended the search"
	case stop == search.TooLarge:
		return fmt.Sprintf("the %s relaxation does not fit the memory", name)
	case stop == search.Stalled:
		return "the solver stopped converging"
	}
	return ""
}

// judge reports on a solution file, if one was given.
func (o *qapOutcome) judge(s *qap.Solution, name string) {
	if s == nil {
		return
	}
	o.Claimed, o.Verdict = s.Stated.String(), "confirmed"
	o.Checked = &checkedOutcome{s.Cost.String(), s.Inverse, s.ZeroBased}
	if s.ZeroBased {
		o.Notes = append(o.Notes, name+" counts from 0")
	}
	if s.Inverse {
		o.Notes = append(o.Notes, name+" holds the inverse permutation: it lists the facility at each location")
	}
	if !s.Cost.Equal(s.Stated) {
		o.Verdict, o.code = "refuted", exitRefuted
		o.Notes = append(o.Notes, fmt.Sprintf("%s states the wrong cost: it says %v, but its permutation costs %v", name, s.Stated, s.Cost))
	}
}

func (o *qapOutcome) render(p *page) {
	p.add("status", o.Status)
	p.add("lower", o.Lower)
	p.add("upper", o.Upper)
	if o.Gap != nil {
		p.add("gap", fmt.Sprintf("%.3g%%", 100**o.Gap))
	}
	if r := o.Relaxation; r != nil {
		p.add("relaxation", fmt.Sprintf("%s in [%s, %s]", r.Name, r.Lower, r.Upper))
	}
	p.add("solution", strings.Trim(fmt.Sprint(o.Solution), "[]"))
	o.describe(p)
	p.add("claimed", o.Claimed)
	p.add("verdict", o.Verdict)
	p.finish(o.outcome)
}
