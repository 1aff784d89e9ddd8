package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// exactNumber is an algebraic number in a result.
type exactNumber struct {
	Text       string   `json:"text"`
	Polynomial []string `json:"polynomial"`
}

func newExactNumber(a *surebound.Algebraic) *exactNumber {
	if a == nil {
		return nil
	}
	n := &exactNumber{Text: a.String()}
	for _, c := range a.Polynomial() {
		n.Polynomial = append(n.Polynomial, c.String())
	}
	return n
}

// exactOutcome is what exact points add to a result.
type exactOutcome struct {
	Optimum *exactNumber   `json:"optimum,omitempty"`
	AtLeast *exactNumber   `json:"at_least,omitempty"`
	AtMost  *exactNumber   `json:"at_most,omitempty"`
	Target  *targetOutcome `json:"target,omitempty"`
}

// targetOutcome gives the verdicts on the optimum's being at least, and at most, the target.
type targetOutcome struct {
	Value   string            `json:"value"`
	AtLeast surebound.Verdict `json:"at_least"`
	AtMost  surebound.Verdict `json:"at_most"`
}

func newExactOutcome(r *surebound.Result) exactOutcome {
	if r.Optimum != nil {
		return exactOutcome{Optimum: newExactNumber(r.Optimum)}
	}
	return exactOutcome{AtLeast: newExactNumber(r.AtLeast), AtMost: newExactNumber(r.AtMost)}
}

func (o exactOutcome) renderExact(p *page) {
	for i, n := range []*exactNumber{o.Optimum, o.AtLeast, o.AtMost} {
		if n != nil {
			p.add([...]string{"optimum", "at least", "at most"}[i], n.Text)
		}
	}
	if t := o.Target; t != nil {
		relation := "undecided against"
		switch {
		case t.AtLeast == surebound.Refuted:
			relation = "proved: optimum <"
		case t.AtMost == surebound.Refuted:
			relation = "proved: optimum >"
		case t.AtLeast == surebound.Confirmed && t.AtMost == surebound.Confirmed:
			relation = "proved: optimum ="
		case t.AtLeast == surebound.Confirmed:
			relation = "proved: optimum >="
		case t.AtMost == surebound.Confirmed:
			relation = "proved: optimum <="
		}
		p.add("target", relation+" "+t.Value)
	}
}

// goalFlags adds the flags that ask for more than an enclosure.
func goalFlags(flags *pflag.FlagSet, opt *surebound.Options) {
	flags.BoolVar(&opt.Exact, "exact", false, "also find and prove the optimal value itself, such as 4/9 or 3 - 2*sqrt(3)")
	flags.Func("target", "prove on which side of `VALUE` the optimum lies, exactly; '<=4/9' or '>=4/9' asks for that one inequality", func(text string) error {
		text, atMost := strings.CutPrefix(strings.TrimSpace(text), "<=")
		text, atLeast := strings.CutPrefix(text, ">=")
		if atMost && atLeast {
			return errors.New("give one inequality")
		}
		value, err := surebound.ParseAlgebraic(text)
		if opt.AtLeast, opt.AtMost = value, value; atMost {
			opt.AtLeast = nil
		} else if atLeast {
			opt.AtMost = nil
		}
		return err
	})
}

// judgeGoal adds the verdicts on a target to the outcome, and returns the exit code.
func (o *exactOutcome) judgeGoal(opt surebound.Options, r *surebound.Result) exitCode {
	code := conicCode(r)
	if opt.AtLeast != nil || opt.AtMost != nil {
		value := opt.AtLeast
		if value == nil {
			value = opt.AtMost
		}
		o.Target = &targetOutcome{value.String(), r.Judge(value, nil), r.Judge(nil, value)}
		switch {
		case opt.AtLeast != nil && o.Target.AtLeast == surebound.Confirmed, opt.AtMost != nil && o.Target.AtMost == surebound.Confirmed:
			code = exitProved
		case r.Judge(opt.AtLeast, opt.AtMost) == surebound.Refuted:
			return exitRefuted
		default:
			return exitPartial
		}
	}
	if opt.Exact && r.Optimum == nil && r.Status != surebound.Infeasible {
		return exitPartial
	}
	return code
}

// writeSolution writes the exact points if there are any, and otherwise the approximate ones.
func (s *invocation) writeSolution(path string, p *sdp.Problem, r *surebound.Result) error {
	sides := r.ExactSides()
	if path != "" && sides != 0 && sides != sdp.Both {
		s.warn(fmt.Sprintf("only the %s side has an exact point, so %s holds that alone", sideWord(p, sides), path))
	}
	return s.writeFile(path, func(w io.Writer) error {
		if sides != 0 {
			return r.WriteExactSolution(s.ctx, w)
		}
		return format.WriteSolution(w, p, r.Point)
	})
}
