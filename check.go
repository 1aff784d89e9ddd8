package surebound

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// DefaultTolerance is the tolerance that the command uses unless told otherwise.
const DefaultTolerance = 1e-6

// CheckOptions adjusts a check.
type CheckOptions struct {
	Options
	// Tolerance is the relative accuracy to which a stated value v is judged: it
	// claims the optimum to within Tolerance·max(1, |v|), or to one unit in its last
	// printed digit if that is more.
	Tolerance float64
	// AsGiven forbids repairing the point and solving again.
	AsGiven bool
}

// Method says how far a check had to go.
type Method string

// The methods, from least to most work.
const (
	AsGiven  Method = "as given"
	Repaired Method = "repaired"
	Resolved Method = "re-solved"
)

// Report is the outcome of a check. Its Result is all that was proved in the end.
type Report struct {
	Result
	// Verdict is Refuted if any claim is, and Confirmed if all are.
	Verdict Verdict
	// Claims has the solver's claim about each side; the one to quote comes first.
	Claims []Claim
	Method Method
	// Given is what the solver's point proves without being moved.
	Given *Result
	// Measures describes each side of the point that the solver gave.
	Measures []Measure
}

// Measure describes one side of a point, approximately.
type Measure struct {
	Side sdp.Side
	// Objective is its value, in the author's sign.
	Objective float64
	// Residual is the largest error in one of the side's equations.
	Residual float64
	// Violation is the least multiple of the identity that puts it in its cone.
	Violation float64
	// Feasible says that the point was proved to be feasible, or within its
	// residual's reach of a feasible one, without being moved.
	Feasible bool
}

// Check proves what a solver's point allows, and judges the solver's claims about
// the optimal value. If the point does not decide them, Check repairs it, and then
// solves the problem itself.
func Check(ctx context.Context, p *sdp.Problem, solution *format.Solution, opt CheckOptions) (*Report, error) {
	ctx, release := limit.WithGrace(limit.WithMemory(ctx, opt.MaxMemory))
	defer release()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	ledger, search, err := begin(p, opt.Options)
	if err != nil {
		return nil, err
	}
	if !(opt.Tolerance >= 0 && opt.Tolerance <= 1) {
		return nil, fmt.Errorf("the tolerance %g is not a number from 0 to 1", opt.Tolerance)
	}
	if err := fits(p, solution); err != nil {
		return nil, err
	}
	given, err := search.Take(ctx, solution, opt.Tolerance)
	if err != nil {
		return nil, err
	}
	report := &Report{Method: AsGiven}
	for _, m := range given.Measures {
		report.Measures = append(report.Measures, Measure(m))
	}
	if report.Given, err = resultOf(ledger, search); err != nil {
		return nil, err
	}
	if !opt.AsGiven && !search.Done() {
		report.Method = Repaired
		search.Repair(ctx, given)
	}
	if !opt.AsGiven && !search.Done() {
		report.Method = Resolved
		if err := search.Run(ctx); err != nil {
			return nil, err
		}
	}
	result, err := resultOf(ledger, search)
	if err != nil {
		return nil, err
	}
	claims, verdict := given.Said.Judge(result.proved.Bounds())
	report.Result, report.Verdict = *result, Verdict(verdict)
	for _, c := range claims {
		report.Claims = append(report.Claims, Claim{c.Side, c.Value, Verdict(c.Verdict)})
	}
	report.explain(solution)
	return report, nil
}

func fits(p *sdp.Problem, solution *format.Solution) error {
	if solution == nil {
		return errors.New("no solution given")
	}
	x, y := solution.Point.X, solution.Point.Y
	if y != nil && len(y) != len(p.Constraints) ||
		x != nil && !slices.EqualFunc(x, p.Blocks, func(v []sdp.Number, b sdp.Block) bool { return len(v) == b.Len() }) {
		return errors.New("the solution's shape does not fit the problem")
	}
	for _, v := range append(slices.Clip(x), y) {
		if slices.ContainsFunc(v, func(n sdp.Number) bool { return !n.Exact() }) {
			return errors.New("the solution has an entry that is not a number")
		}
	}
	for _, stated := range []*format.Stated{solution.Standard, solution.LMI} {
		if stated != nil && (!stated.Value.Exact() || !stated.Unit.Exact()) {
			return errors.New("the solution's stated value is not a number")
		}
	}
	return nil
}

// fewDigits is the most significant digits that are too few for a point to stay feasible.
const fewDigits = 8

func (r *Report) explain(solution *format.Solution) {
	var notes []string
	if solution.Digits > 0 && solution.Digits <= fewDigits && solution.Solver != "" && (r.Method != AsGiven || r.Verdict == Undecided) {
		note := fmt.Sprintf("the point is printed to only %d digits, which is why it proves little", solution.Digits)
		if solution.Solver != "CSDP" && solution.Solver != "DSDP" {
			note += "; set xPrint, XPrint and YPrint to %+.17e in SDPA's parameter file"
		}
		notes = append(notes, note)
	}
	switch {
	case r.Method == Resolved && len(r.Measures) == 0:
		notes = append(notes, "there is no point to check, so the problem was solved again")
	case r.Method == Repaired:
		notes = append(notes, "the point did not decide the claim as given, so it was moved into the feasible set")
	case r.Method == Resolved:
		notes = append(notes, "the point did not decide the claim even after repair, so the problem was solved again")
	}
	r.Notes = append(notes, r.Notes...)
	switch {
	case r.Verdict != Undecided:
		r.Reason = ""
	case r.Infeasible != 0:
		r.Reason = "a side is infeasible, and the file does not show whether the solver said so"
	case r.Reason == "" && r.Method == AsGiven:
		r.Reason = "the point as given does not decide the claim; allow repairs"
	case r.Reason == "":
		r.Reason = "the proved range overlaps the edge of the claimed one"
	}
}
