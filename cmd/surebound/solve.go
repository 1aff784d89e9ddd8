package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
)

var solveCommand = command{
	name: "solve", operands: "PROBLEM", least: 1, most: 1,
	summary: "Enclose the optimal value of a conic problem.\nPROBLEM is in SDPA, CBF, MathOptFormat, SeDuMi, SDPT3, MPS or LP format, and may be compressed.",
	example: "surebound generate theta 5 | surebound solve - --cert c5.cert",
	define:  defineSolve,
}

func defineSolve(s *invocation, flags *pflag.FlagSet) action {
	width := flags.Float64("width", 0, "raise the precision until the relative width is at most `W`")
	side := flags.String("side", "", "enclose the value of this side: `standard|lmi|both` (default: either)")
	solution := flags.String("write-solution", "", "write the solution to `FILE`, in CSDP's format; in fractions after --exact or --target")
	variables := flags.String("write-variables", "", "write the approximate variables and multipliers of a CBF or SeDuMi file to `FILE`, as JSON")
	penalty := flags.Float64("regularize", 0, "solve the regularised problem with this `PENALTY`, which gives one bound only")
	s.plotFlag(flags)
	search := s.searchFlags(flags)
	goalFlags(flags, &search.options)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if flags.Changed("width") && !(*width >= surebound.MinWidth && *width <= 1) {
			return exitBadInput, fmt.Errorf("--width must be from %g to 1", surebound.MinWidth)
		}
		if err := errors.Join(writable(*solution), writable(*variables), distinct(operands, s.cert, *solution, *variables, s.plot.path)); err != nil {
			return exitBadInput, err
		}
		file, err := s.readProblem(operands[0], search.read)
		if err != nil {
			return exitBadInput, err
		}
		if *variables != "" && !file.HasVariables() {
			return exitBadInput, fmt.Errorf("--write-variables does not apply to %v files; use --write-solution", file.Format)
		}
		p := file.Problem
		opt, err := search.optionsFor(p)
		if err != nil {
			return exitBadInput, err
		}
		if opt.Sides, err = parseSides(p, *side); err != nil {
			return exitBadInput, err
		}
		opt.Width, opt.Regularize, opt.KeepPoint = *width, *penalty, *solution != "" || *variables != ""
		opt.Proved = s.plot.provedSides
		r, err := surebound.Enclose(ctx, p, opt)
		if err != nil {
			return exitBadInput, fmt.Errorf("%s: %w", operands[0], err)
		}
		if *solution != "" && r.Point.X == nil {
			s.warn("the solver did not start, so " + *solution + " is not written")
			*solution = ""
		}
		outcome := newConicOutcome(file, r)
		code := outcome.judgeGoal(opt, r)
		err = errors.Join(
			search.writeCertificate(r),
			s.writeSolution(*solution, p, r),
			s.writeVariables(*variables, file, r.Point),
			s.writeConicPlot(operands[0], r),
			s.print(outcome), // last, since a closed pipe ends the process
		)
		if err != nil {
			return exitBadInput, err
		}
		return code, nil
	}
}
