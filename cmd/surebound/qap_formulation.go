package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
)

// setFormulationFamily takes the values of --relaxation that only a formulation can have.
func (f *qapFlags) setFormulationFamily(text string) bool {
	family := qop.Relaxation(strings.ToLower(text))
	if family != qop.SDP && family != qop.Lagrangian {
		return false
	}
	f.parts = append(f.parts, text)
	return true
}

// runFormulation bounds an assignment problem as a general quadratic one.
func (s *invocation) runFormulation(ctx context.Context, f *qapFlags, instance string) (exitCode, error) {
	options, err := f.formulationOptions()
	export := f.lange.export
	if err == nil {
		err = errors.Join(exportable(export), writable(f.output), distinct([]string{instance}, s.cert, f.output, export))
	}
	if err != nil {
		return exitBadInput, err
	}
	q, err := s.readRestricted(instance, f.restrictions)
	if err != nil {
		return exitBadInput, err
	}
	options.Progress = s.discreteProgress().ofQOP
	p, r, err := discrete.SolveFormulation(ctx, q, options, f.tabuSteps)
	if err != nil {
		return exitBadInput, err
	}
	permutation, _ := discrete.AsAssignment(p, r.Bounds)
	return s.deliver(instance, newQOPResult(p, r, options), s.writePermutation(f.output, q, permutation), s.exportRelaxation(export, p, r.Formulation))
}

func (f *qapFlags) formulationOptions() (options search.Options, err error) {
	allowed := " formulation penalty relaxation target width fix forbid write-solution export cert plot max-memory tabu-steps seed json time-limit threads quiet "
	f.set.Visit(func(flag *pflag.Flag) {
		if !strings.Contains(allowed, " "+flag.Name+" ") {
			err = fmt.Errorf("--%s does not go with a formulation", flag.Name)
		}
	})
	if err != nil {
		return options, err
	}
	if f.relaxation != "" && f.relaxation != qap.DNN {
		return options, errors.New("--formulation goes with --relaxation sdp, dnn or lagrangian")
	}
	options = search.Options{Target: f.target, Tolerance: f.width, Seed: f.seed}
	if err = f.check(leastQOPWidth); err == nil {
		options.Formulation, err = f.formulation(string(f.relaxation))
	}
	return options, err
}
