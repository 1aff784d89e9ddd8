package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp/format"
)

var checkCommand = command{
	name: "check", operands: "PROBLEM SOLUTION", least: 2, most: 2,
	summary: "Prove what another solver's output allows, and judge its stated value.\nSOLUTION comes from CSDP, DSDP or the SDPA family, or is a plain vector.",
	example: "csdp theta1.dat-s theta1.sol; surebound check theta1.dat-s theta1.sol",
	define:  defineCheck,
}

func defineCheck(s *invocation, flags *pflag.FlagSet) action {
	var opt surebound.CheckOptions
	flags.Float64Var(&opt.Tolerance, "tolerance", surebound.DefaultTolerance, "judge stated values to this relative accuracy `T`; 0 for their last digit")
	flags.BoolVar(&opt.AsGiven, "as-given", false, "neither repair the point nor solve again")
	search := s.searchFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if err := distinct(operands, s.cert); err != nil {
			return exitBadInput, err
		}
		file, err := s.readProblem(operands[0], search.read)
		if err != nil {
			return exitBadInput, err
		}
		solution, err := s.readSolution(operands[1], file)
		if err != nil {
			return exitBadInput, err
		}
		if err := s.affordDenseProof(file.Problem, false); err != nil {
			return exitBadInput, err
		}
		if opt.Options, err = search.optionsFor(file.Problem); err != nil {
			return exitBadInput, err
		}
		r, err := surebound.Check(ctx, file.Problem, solution, opt)
		if err != nil {
			return exitBadInput, fmt.Errorf("%s: %w", operands[1], err)
		}
		err = errors.Join(search.writeCertificate(&r.Result), s.print(newCheckOutcome(file, solution, r, opt.Tolerance)))
		if err != nil {
			return exitBadInput, err
		}
		return verdictCodes[r.Verdict], nil
	}
}

var verdictCodes = map[surebound.Verdict]exitCode{
	surebound.Confirmed: exitProved, surebound.Refuted: exitRefuted, surebound.Undecided: exitPartial,
}

func (s *invocation) readSolution(path string, file *format.File) (*format.Solution, error) {
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	solution, err := format.ReadSolutionContext(s.ctx, r, name, file)
	if err != nil {
		return nil, err
	}
	s.warn(solution.Warnings...)
	return solution, nil
}

type checkOutcome struct {
	conicOutcome
	Claimed   string             `json:"claimed"`
	Verdict   string             `json:"verdict"`
	Tolerance float64            `json:"tolerance"`
	Method    string             `json:"method"`
	Solver    string             `json:"solver,omitempty"`
	Claims    []claim            `json:"claims"`
	Given     given              `json:"given"`
	Point     map[string]measure `json:"point"`

	measures []string
}

type claim struct {
	Sides   []string `json:"sides"`
	Value   string   `json:"value"`
	Verdict string   `json:"verdict"`
}

type given struct {
	bounds
	HoldsFor   []string `json:"holds_for"`
	Infeasible []string `json:"infeasible"`
}

type measure struct {
	Objective float64 `json:"objective"`
	Residual  float64 `json:"residual"`
	Violation float64 `json:"cone_violation"`
	Feasible  bool    `json:"proved_feasible"`
}

func newCheckOutcome(file *format.File, solution *format.Solution, r *surebound.Report, tolerance float64) checkOutcome {
	p := file.Problem
	o := checkOutcome{
		conicOutcome: newConicOutcome(file, &r.Result),
		Claimed:      r.Claims[0].Value, Verdict: string(r.Verdict), Tolerance: tolerance, Method: string(r.Method),
		Solver: solution.Solver, Point: map[string]measure{},
		Given: given{newBounds(r.Given.Bounds), sideWords(p, r.Given.HoldsFor), sideWords(p, r.Given.Infeasible)},
	}
	for _, c := range r.Claims {
		o.Claims = append(o.Claims, claim{sideWords(p, c.Side), c.Value, string(c.Verdict)})
	}
	for _, m := range r.Measures {
		o.Point[sideWord(p, m.Side)] = measure{clamp(m.Objective), clamp(m.Residual), clamp(m.Violation), m.Feasible}
		line := fmt.Sprintf("%s: objective %.12g, residual %.1e, cone violation %.1e", sideWord(p, m.Side), m.Objective, m.Residual, m.Violation)
		if m.Feasible {
			line += "; proves a bound"
		}
		o.measures = append(o.measures, line)
	}
	return o
}

// clamp returns a number that JSON can hold.
func clamp(x float64) float64 {
	if math.IsNaN(x) {
		return math.MaxFloat64
	}
	return max(-math.MaxFloat64, min(x, math.MaxFloat64))
}

func (o checkOutcome) render(p *page) {
	p.add("verdict", fmt.Sprintf("%s (%s, tolerance %g)", o.Verdict, o.Method, o.Tolerance))
	for _, c := range o.Claims {
		if strings.HasSuffix(c.Value, "inf") {
			c.Value = "infeasible"
		}
		p.add("claimed", fmt.Sprintf("%s: %s, %s", strings.Join(c.Sides, " or "), c.Value, c.Verdict))
	}
	p.add("point", o.measures...)
	p.add("by itself", fmt.Sprintf("[%s, %s] for %s", o.Given.Lower, o.Given.Upper, strings.Join(o.Given.HoldsFor, ", ")))
	o.conicOutcome.render(p)
}
