package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// conicOutcome is what is printed about a conic problem.
type conicOutcome struct {
	outcome
	exactOutcome
	HoldsFor   []string          `json:"holds_for"`
	Infeasible []string          `json:"infeasible"`
	Unbounded  []string          `json:"unbounded"`
	Sides      map[string]bounds `json:"sides"`
	Sensitive  bool              `json:"sensitive"`
	Reading    map[string]string `json:"reading,omitempty"`

	// headline is the status for people.
	headline string
	width    float64
	// others describes the sides that the bounds do not cover.
	others []string
}

// sideWord is a side's name in results: a pair has "standard" and "lmi", and a
// single problem "stated" and "dual".
func sideWord(p *sdp.Problem, side sdp.Side) string {
	switch p.Stated {
	case 0:
		return side.String()
	case side:
		return "stated"
	}
	return "dual"
}

func sideWords(p *sdp.Problem, sides sdp.Side) []string {
	words := []string{}
	for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
		if sides&side != 0 {
			words = append(words, sideWord(p, side))
		}
	}
	return words
}

func newBounds(r surebound.Range) (b bounds) {
	b.Lower, b.Upper = r.Decimal()
	return b
}

// alterations lists the flags that have made a file into another problem than the one typed.
func alterations(file *format.File) (flags []string) {
	if file.Rationalized > 0 {
		flags = append(flags, "--rationalize")
	}
	if file.Relaxed && file.Problem.Relaxed == 0 {
		flags = append(flags, "--relax-integers")
	}
	return flags
}

func newConicOutcome(file *format.File, r *surebound.Result) conicOutcome {
	p := file.Problem
	o := conicOutcome{
		outcome: outcome{
			Status: string(r.Status), Assumptions: append([]string{}, r.Assumptions...),
			Reason: r.Reason, Notes: append(file.Notes(), r.Notes...), Seconds: newSeconds(r.Find, r.Prove),
		},
		exactOutcome: newExactOutcome(r),
		HoldsFor:     sideWords(p, r.HoldsFor), Infeasible: sideWords(p, r.Infeasible), Unbounded: sideWords(p, r.Unbounded),
		Sides: map[string]bounds{}, Sensitive: r.Sensitive, Reading: file.Options.Choices(), width: r.Bounds.Width(),
	}
	o.Lower, o.Upper = r.Bounds.Decimal()
	if o.headline, o.altered = o.Status, alterations(file); r.Unbounded != 0 && r.HoldsFor == r.Unbounded {
		o.headline = "unbounded"
	}
	for side, known := range []surebound.Range{sdp.Standard: r.Standard, sdp.LMI: r.LMI}[1:] {
		side := sdp.Side(side + 1)
		o.Sides[sideWord(p, side)] = newBounds(known)
		if (r.HoldsFor|r.Infeasible|r.Unbounded)&side == 0 && p.Stated == 0 {
			o.others = append(o.others, fmt.Sprintf("%s in %s", side, known))
		}
	}
	return o
}

func (o conicOutcome) render(p *page) {
	o.renderBounds(p)
	p.finish(o.outcome)
}

func (o conicOutcome) renderBounds(p *page) {
	p.add("status", o.headline)
	p.add("infeasible", strings.Join(o.Infeasible, ", "))
	p.add("unbounded", strings.Join(o.Unbounded, ", "))
	o.renderExact(p)
	p.add("lower", o.Lower)
	p.add("upper", o.Upper)
	if !math.IsInf(o.width, 0) && !strings.HasSuffix(o.Lower, "inf") {
		p.add("width", fmt.Sprintf("%.1e (relative)", o.width))
	}
	p.add("holds for", strings.Join(o.HoldsFor, ", "))
	p.add("other side", o.others...)
}

func conicCode(r *surebound.Result) exitCode {
	if r.Status == surebound.Partial {
		return exitPartial
	}
	return exitProved
}
