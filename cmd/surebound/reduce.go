package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify/witness"
)

var reduceCommand = command{
	name: "reduce", operands: "PROBLEM -o FILE", least: 1, most: 1,
	summary: "Write a problem on its minimal face, for other solvers.\nThe reduced side keeps its optimal value; the other side's may change.",
	example: "surebound generate bisection 40 | surebound reduce - -o reduced.dat-s",
	define:  defineReduce,
}

// reduceEffort is how long reduce keeps raising the precision without a time limit.
const reduceEffort = time.Minute

func defineReduce(s *invocation, flags *pflag.FlagSet) action {
	var read format.Options
	output := flags.StringP("output", "o", "", "write the reduced problem to `FILE`, which ends in .dat-s or .cbf")
	to := formatFlag(flags)
	side := flags.String("side", "", "reduce this side: `standard|lmi` (default: the first that has a smaller face)")
	bits := flags.Uint("precision", 0, "search with this many `BITS` (default: rise as needed)")
	s.certFlag(flags)
	readingFlags(flags, &read)
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if *output == "" {
			return exitBadInput, errors.New("name the file to write with -o")
		}
		read.RelaxIntegers = true // the faces are those of the relaxation
		write, err := writerFor(*output, *to)
		if err = errors.Join(err, exactData(read), writable(*output), distinct(operands, *output, s.cert)); err != nil {
			return exitBadInput, err
		}
		file, err := s.readProblem(operands[0], read)
		if err == nil {
			err = file.Problem.Validate()
		}
		if err == nil {
			err = s.afford("the search for a face", ipm.Memory(file.Problem, *bits), "lower --precision, or raise --max-memory")
		}
		if err != nil {
			return exitBadInput, err
		}
		p, opt := file.Problem, facial.Search{Bits: *bits, Effort: reduceEffort}
		if s.timeLimit > 0 {
			opt.Effort = time.Duration(s.timeLimit)
		}
		if opt.Sides, err = parseSides(p, *side); err != nil {
			return exitBadInput, err
		}
		s.progress(0, "searching for a face")
		start := time.Now()
		found, err := facial.Find(ctx, p, opt)
		if err != nil {
			return exitBadInput, fmt.Errorf("%s: %w", operands[0], err)
		}
		o, reduced := newReduction(p, found, time.Since(start)), *found.Prover.Problem()
		if found.Side != 0 {
			reduced.Stated = found.Side // a CBF file holds only one side
		}
		notes, err := s.writeProblem(*output, write, &reduced)
		if err == nil {
			err = s.writeFile(s.cert, func(w io.Writer) error { return s.writeSteps(w, p, found, read) })
		}
		if err != nil {
			return exitBadInput, err
		}
		o.Notes, o.Reading = append(file.Notes(), notes...), read.Choices()
		if err := s.print(o); err != nil || found.Outcome != facial.Unfinished {
			return exitProved, err
		}
		return exitPartial, nil
	}
}

// writeSteps writes a certificate that holds the steps, and claims only what they prove by themselves.
func (s *invocation) writeSteps(w io.Writer, p *sdp.Problem, found facial.Found, read format.Options) error {
	ctx, cancel := s.afresh()
	defer cancel()
	r, err := surebound.Prove(ctx, p, witness.Proof{Steps: found.Steps})
	if err != nil {
		return err
	}
	return r.WriteCertificate(w, read)
}

// reduction is what reduce prints.
type reduction struct {
	Status      string            `json:"status"`
	Reduced     []string          `json:"reduced"`
	HoldsFor    []string          `json:"holds_for"`
	Infeasible  []string          `json:"infeasible"`
	Steps       int               `json:"steps"`
	Dimension   change            `json:"dimension"`
	Constraints change            `json:"constraints"`
	Notes       []string          `json:"notes,omitempty"`
	Reading     map[string]string `json:"reading,omitempty"`
	Reason      string            `json:"reason,omitempty"`
	Seconds     seconds           `json:"seconds"`
}

type change struct {
	Before int `json:"before"`
	After  int `json:"after"`
}

func newReduction(p *sdp.Problem, found facial.Found, took time.Duration) reduction {
	q := found.Prover.Problem()
	o := reduction{
		Status: "reduced", Reduced: sideWords(p, found.Side), HoldsFor: sideWords(p, found.Side),
		Infeasible: sideWords(p, found.Prover.Known().Infeasible()), Steps: found.Depth(), Seconds: newSeconds(took, 0),
		Dimension: change{facial.Dimension(p.Blocks), facial.Dimension(q.Blocks)}, Constraints: change{len(p.Constraints), len(q.Constraints)},
	}
	if o.Steps == 0 {
		o.Status, o.HoldsFor = "unchanged", sideWords(p, sdp.Both)
	}
	switch found.Outcome {
	case facial.Infeasible:
		o.Status, o.Reason = "infeasible", "the last step is a contradiction; the file holds the problem before it"
	case facial.Unfinished:
		o.Status, o.Reason = "partial", "there may be a smaller face: try a longer --time-limit or a higher --precision"
	}
	return o
}

func (o reduction) render(p *page) {
	p.add("status", o.Status)
	p.add("infeasible", strings.Join(o.Infeasible, ", "))
	p.add("reduced", strings.Join(o.Reduced, ", "))
	p.add("steps", fmt.Sprint(o.Steps))
	p.add("dimension", fmt.Sprintf("%d to %d", o.Dimension.Before, o.Dimension.After))
	p.add("equations", fmt.Sprintf("%d to %d", o.Constraints.Before, o.Constraints.After))
	p.add("same value", strings.Join(o.HoldsFor, ", "))
	p.add("note", o.Notes...)
	p.add("reason", o.Reason)
	p.add("seconds", fmt.Sprintf("%.3f", o.Seconds.Find))
}
