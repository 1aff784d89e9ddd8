package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qop"
)

// discreteOutcome is what is printed about an assignment problem or a quadratic one.
type discreteOutcome struct {
	outcome
	Kind  qop.Kind `json:"kind,omitempty"`
	Index int      `json:"index,omitempty"`
	Sense string   `json:"sense,omitempty"`
	// Unbounded is ["stated"] or empty.
	Unbounded []string `json:"unbounded"`
	// Gap is (upper − lower)/max(|upper|, |lower|), roughly.
	Gap        *float64       `json:"gap,omitempty"`
	Relaxation *relaxedBounds `json:"relaxation,omitempty"`
	Solution   []json.Number  `json:"solution"`
	// ExactSolution is set if an entry of the point is a fraction with no decimal.
	ExactSolution []string        `json:"exact_solution,omitempty"`
	Variables     []string        `json:"variables,omitempty"`
	Steps         int             `json:"steps,omitempty"`
	Claimed       string          `json:"claimed,omitempty"`
	Verdict       string          `json:"verdict,omitempty"`
	Checked       *checkedOutcome `json:"checked,omitempty"`
	treeOutcome

	shown string // the solution, for people
	code  exitCode
}

type relaxedBounds struct {
	Name        string `json:"name"`
	Formulation string `json:"formulation,omitempty"`
	bounds
}

// checkedOutcome describes a solution file.
type checkedOutcome struct {
	Cost      string `json:"cost"`
	Inverse   bool   `json:"inverse"`
	ZeroBased bool   `json:"zero_based"`
}

// treeOutcome holds the JSON fields that describe a tree.
type treeOutcome struct {
	Nodes    *int      `json:"nodes,omitempty"`
	Open     *int      `json:"open,omitempty"`
	Jobs     *int      `json:"jobs,omitempty"`
	Estimate *forecast `json:"estimate,omitempty"`
}

// forecast is the predicted size of a tree, and its time on one thread.
type forecast struct {
	Nodes   float64 `json:"nodes"`
	Seconds float64 `json:"seconds"`
}

func newDiscreteOutcome(optimum qap.Range) *discreteOutcome {
	o := &discreteOutcome{outcome: outcome{Status: "enclosed", Assumptions: []string{}}, Unbounded: []string{}, Solution: []json.Number{}}
	switch o.Lower, o.Upper = optimum.Decimal(); {
	case !optimum.Lower.Finite() || !optimum.Upper.Finite():
		o.Status, o.code = "partial", exitPartial
	case optimum.Lower.Equal(optimum.Upper):
		o.Status, o.Gap = "optimal", new(float64)
	default:
		if gap, ok := discrete.Gap(optimum); ok {
			o.Gap = &gap
		}
	}
	return o
}

// settle records a proof that there is no finite optimum.
func (o *discreteOutcome) settle(status, reason string) {
	o.Status, o.Reason, o.code = status, reason, exitProved
}

// miss records that something asked for is not proved.
func (o *discreteOutcome) miss(reason string) {
	if o.Reason, o.code = reason, exitPartial; o.Status != "optimal" {
		o.Status = "partial"
	}
}

func (o *discreteOutcome) setRelaxation(name, formulation string, value qap.Range) {
	o.Relaxation = &relaxedBounds{Name: name, Formulation: formulation}
	o.Relaxation.Lower, o.Relaxation.Upper = value.Decimal()
}

func (o *discreteOutcome) setPermutation(permutation []int, restrictions []qap.Restriction) {
	for _, k := range permutation {
		o.Solution = append(o.Solution, json.Number(strconv.Itoa(k+1)))
	}
	for _, r := range restrictions {
		o.Assumptions = append(o.Assumptions, r.String())
	}
	o.shown = strings.Trim(fmt.Sprint(o.Solution), "[]")
}

// stopCauses has the words for each reason to stop short.
var stopCauses = map[pace.Stop]string{
	pace.TimeLimit:   "the time limit ended the solver; give it longer",
	pace.Interrupted: "an interrupt ended the search",
	pace.TooLarge:    "the strongest relaxation does not fit the memory or the limits",
	pace.Stalled:     "the solver stopped converging",
}

// explainTree adds what a search with --branch proved, or failed to. To write jobs is
// all that --jobs asks for; otherwise --branch asks that no node be left open.
func (o *discreteOutcome) explainTree(f *discreteFlags, nodes, open, jobs int) {
	if f.branch {
		o.Nodes, o.Open = &nodes, &open
	}
	if f.jobs != "" {
		o.Jobs = &jobs
	}
	switch {
	case !f.branch && nodes > 0:
		o.Notes = append(o.Notes, "the relaxation shown is the one without cuts")
	case jobs > 0:
		o.succeed()
	case f.branch && open > 0 && o.Reason == "":
		o.Status, o.Reason, o.code = "partial", "the gap is not closed", exitPartial
	}
}

// explainSample adds what --estimate found, which is all that it asks for.
func (o *discreteOutcome) explainSample(f *discreteFlags, found forecast, finished bool) {
	if f.sample == 0 {
		return
	}
	o.Estimate = &forecast{math.Round(found.Nodes), math.Round(1000*found.Seconds) / 1000}
	switch {
	case *o.Open == 0:
	case !finished:
		o.miss("the sample was cut short, so the estimate is too low")
	default:
		o.succeed()
	}
}

// succeed says that what was asked for is done, though the gap is open.
func (o *discreteOutcome) succeed() {
	if o.Reason, o.code = "", exitProved; !strings.HasSuffix(o.Lower, "inf") && !strings.HasSuffix(o.Upper, "inf") {
		o.Status = "enclosed"
	}
}

func (o *discreteOutcome) render(p *page) {
	p.add("status", o.Status)
	if problem := string(o.Kind); o.Sense != "" {
		if o.Index > 0 {
			problem += " number " + strconv.Itoa(o.Index)
		}
		p.add("problem", problem+", "+o.Sense+"imised")
	}
	p.add("lower", o.Lower)
	p.add("upper", o.Upper)
	if o.Gap != nil {
		p.add("gap", fmt.Sprintf("%.3g%%", 100**o.Gap))
	}
	if r := o.Relaxation; r != nil {
		p.add("relaxation", fmt.Sprintf("%s in [%s, %s]", cmp.Or(r.Formulation, r.Name), r.Lower, r.Upper))
	}
	p.add("solution", o.shown)
	o.describe(p)
	p.add("claimed", o.Claimed)
	p.add("verdict", o.Verdict)
	p.finish(o.outcome)
}

func (t treeOutcome) describe(p *page) {
	switch {
	case t.Nodes != nil:
		p.add("nodes", fmt.Sprintf("%d bounded, %d open", *t.Nodes, *t.Open))
	case t.Open != nil:
		p.add("nodes", fmt.Sprintf("%d open", *t.Open))
	}
	if e := t.Estimate; e != nil {
		p.add("estimate", fmt.Sprintf("about %.3g nodes, and %.3g s on one thread", e.Nodes, e.Seconds))
	}
	if t.Jobs != nil {
		p.add("jobs", fmt.Sprint(*t.Jobs))
	}
}
