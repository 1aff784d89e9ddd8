package main

import (
	"errors"
	"io"
	"math/big"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/chart"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// recorder keeps the course of a run for --plot.
type recorder struct {
	path    string
	format  chart.Format
	started time.Time
	history chart.History
	// sides holds each range of a conic problem as it was proved.
	sides []provedSides
}

type provedSides struct {
	time          float64
	standard, lmi surebound.Range
}

// plotFlag adds --plot.
func (s *invocation) plotFlag(flags *pflag.FlagSet) {
	flags.Func("plot", "draw the bounds over time in `FILE`, which ends in .svg, .png or .pdf", func(path string) (err error) {
		s.plot = recorder{path: path, started: time.Now()}
		s.plot.format, err = chart.FormatOf(path)
		return errors.Join(err, writable(path))
	})
}

// note adds a value to one of the history's lists. A long list is thinned.
func (r *recorder) note(list *[]chart.Sample, value float64) {
	const longest = 4000
	if r.path == "" {
		return
	}
	if len(*list) == longest {
		for i := range longest / 2 {
			(*list)[i] = (*list)[2*i]
		}
		*list = (*list)[:longest/2]
	}
	*list = append(*list, chart.Sample{Time: time.Since(r.started).Seconds(), Value: value})
}

// searching notes the state of a search on a discrete problem.
func (r *recorder) searching(estimate, incumbent float64) {
	r.note(&r.history.Estimate, estimate)
	r.note(&r.history.Incumbent, incumbent)
}

// provedSides is a surebound.Options.Proved.
func (r *recorder) provedSides(standard, lmi surebound.Range) (enough bool) {
	r.sides = append(r.sides, provedSides{time.Since(r.started).Seconds(), standard, lmi})
	return false
}

// writeConicPlot draws the bounds that held, at each time, for all the sides that the result holds for.
func (s *invocation) writeConicPlot(input string, result *surebound.Result) error {
	h := &s.plot.history
	for _, at := range s.plot.sides {
		first, second := at.standard, at.lmi
		switch result.HoldsFor {
		case sdp.Standard:
			second = first
		case sdp.LMI:
			first = second
		}
		rough := func(x *big.Float) float64 { f, _ := x.Float64(); return f }
		h.Lower = append(h.Lower, chart.Sample{Time: at.time, Value: min(rough(first.Lower), rough(second.Lower))})
		h.Upper = append(h.Upper, chart.Sample{Time: at.time, Value: max(rough(first.Upper), rough(second.Upper))})
	}
	return s.writePlot(input, result.Assumptions)
}

// writeDiscretePlot draws a run whose bounds are known at its end.
func (s *invocation) writeDiscretePlot(input string, optimum qap.Range, assumptions []string) error {
	s.plot.note(&s.plot.history.Lower, optimum.Lower.Float64())
	s.plot.note(&s.plot.history.Upper, optimum.Upper.Float64())
	return s.writePlot(input, assumptions)
}

func (s *invocation) writePlot(input string, assumptions []string) error {
	h := s.plot.history
	if h.Title, h.End = filepath.Base(input), time.Since(s.plot.started).Seconds(); input == "-" {
		h.Title = "standard input"
	}
	if len(assumptions) > 0 {
		h.Title += ", under the printed assumptions"
	}
	return s.writeFile(s.plot.path, func(w io.Writer) error { return chart.Bounds(w, s.plot.format, h) })
}
