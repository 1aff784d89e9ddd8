package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

func newQAPOutcome(b qap.Bounds, name qap.Relaxation) *discreteOutcome {
	o := newDiscreteOutcome(b.Optimum)
	if b.Infeasible() {
		o.settle("infeasible", "no permutation obeys the restrictions")
	}
	if value, ok := b.Relaxations[name]; ok {
		o.setRelaxation(string(name), "", value)
	}
	o.setPermutation(b.Permutation, b.Restrictions)
	return o
}

func newQAPResult(r *search.Result, options search.Options) discreteResult {
	o := newQAPOutcome(r.Bounds, r.Relaxation)
	o.explainQAP(r, options)
	return discreteResult{o, r.Optimum, r.Certificate.Write}
}

// explainQAP says how the search went, and whether it proved what was asked.
func (o *discreteOutcome) explainQAP(r *search.Result, options search.Options) {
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
	case target != nil && discrete.Beaten(*target, r.Optimum.Upper, false):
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
	cause := qapStopCause(r.Stop, asked, r.Steps > 0)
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

func qapStopCause(stop search.Stop, name qap.Relaxation, started bool) string {
	switch {
	case stop == search.TimeLimit && !started:
		return "the time limit leaves too little time for more"
	case stop == search.TimeLimit && name == qap.DNN:
		return stopCauses[pace.TimeLimit] + ", or use --checkpoint to go on later"
	case stop == search.TooLarge:
		return fmt.Sprintf("the %s relaxation does not fit the memory", name)
	}
	return stopCauses[pace.Stop(stop)]
}

// judge reports on a solution file, if one was given.
func (o *discreteOutcome) judge(s *qap.Solution, name string) {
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
