package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qap"
	qapsearch "github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// setFormulationFamily takes the values of --relaxation that only a formulation can have.
func (f *qapFlags) setFormulationFamily(text string) bool {
	family := qop.Relaxation(strings.ToLower(text))
	if family != qop.SDP && family != qop.Lagrangian {
		return false
	}
	f.formulation.parts = append(f.formulation.parts, text)
	return true
}

// runFormulation bounds an assignment problem as a general quadratic one.
func (s *invocation) runFormulation(ctx context.Context, flags *pflag.FlagSet, f *qapFlags, instance string) (exitCode, error) {
	options, err := f.formulationOptions(flags)
	export := flags.Lookup("export").Value.String()
	if err == nil {
		err = errors.Join(exportable(export), writable(f.output), distinct([]string{instance}, s.cert, f.output, export))
	}
	if err != nil {
		return exitBadInput, err
	}
	q, err := s.readInstance(instance)
	if err == nil {
		q, err = q.Restrict(f.restrictions...)
	}
	if err != nil {
		return exitBadInput, err
	}
	p, err := qop.FromAssignment(q)
	if err != nil {
		return exitBadInput, err
	}
	first, err := qapsearch.Solve(ctx, q, qapsearch.Options{Relaxation: qap.GilmoreLawler, TabuSteps: f.options.TabuSteps, Seed: f.options.Seed})
	if err != nil {
		return exitBadInput, err
	}
	if n := q.Size(); first.Permutation != nil {
		options.Start = make([]sdp.Number, n*n)
		for i, k := range first.Permutation {
			options.Start[i*n+k] = sdp.Float(1)
		}
	}
	r, err := s.solveQOP(ctx, p, options)
	if err != nil {
		return exitBadInput, err
	}
	r.Find += first.Find + first.Prove
	o := newQOPOutcome(p, r.Bounds)
	if o.explain(r, options); r.Point == nil {
		f.output = ""
	}
	err = errors.Join(
		s.writeFile(s.cert, r.Certificate.Write),
		s.writeDiscretePlot(instance, r.Optimum, o.Assumptions),
		s.writeFile(f.output, func(w io.Writer) error { return q.WriteSolution(w, permutationOf(r.Point, q.Size())) }),
		s.exportRelaxation(export, p, r.Formulation),
		s.print(o),
	)
	if err != nil {
		return exitBadInput, err
	}
	return o.code, nil
}

func (f *qapFlags) formulationOptions(flags *pflag.FlagSet) (options search.Options, err error) {
	allowed := " formulation penalty relaxation target width fix forbid write-solution export cert plot max-memory tabu-steps seed json time-limit threads quiet "
	flags.Visit(func(flag *pflag.Flag) {
		if !strings.Contains(allowed, " "+flag.Name+" ") {
			err = fmt.Errorf("--%s does not go with a formulation", flag.Name)
		}
	})
	o := f.options
	switch {
	case err != nil:
		return options, err
	case o.Relaxation != "" && o.Relaxation != qap.DNN:
		return options, errors.New("--formulation goes with --relaxation sdp, dnn or lagrangian")
	case flags.Changed("width") && !(o.Tolerance >= leastQOPTolerance):
		return options, fmt.Errorf("--width must be at least %g", leastQOPTolerance)
	}
	options = search.Options{Target: o.Target, Tolerance: o.Tolerance, Seed: o.Seed}
	options.Formulation, err = f.formulation.resolve(string(o.Relaxation))
	return options, err
}

func assignmentSize(p *qop.Problem) int { return int(math.Sqrt(float64(len(p.Statement().Variables)))) }

func restrictionOf(f qop.Fixing, n int) qap.Restriction {
	return qap.Restriction{Facility: f.Variable / n, Location: f.Variable % n, Forbid: !f.One}
}
