package main

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

var convertCommand = command{
	name: "convert", operands: "IN OUT", least: 2, most: 2,
	summary: "Change a problem's format, exactly.\nOUT ends in .dat-s or .cbf, or in .conic for surebound-referee, perhaps followed by .gz.",
	example: "surebound convert theta1.dat-s theta1.cbf",
	define:  defineConvert,
}

func defineConvert(s *invocation, flags *pflag.FlagSet) action {
	var read format.Options
	to := formatFlag(flags)
	readingFlags(flags, &read)
	s.memoryFlag(flags)
	s.quietFlag(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		read.RelaxIntegers = true // the formats are written without integers
		write, err := writerFor(operands[1], *to)
		if err = errors.Join(err, exactData(read), writableResult(operands[1]), distinct(operands[:1], operands[1])); err != nil {
			return exitBadInput, err
		}
		file, err := s.readProblem(operands[0], read)
		if err != nil {
			return exitBadInput, err
		}
		notes, err := s.writeProblem(operands[1], func(w io.Writer, p *sdp.Problem) ([]string, error) {
			return write(limit.Writer(ctx, w), p)
		}, file.Problem)
		s.warn(append(file.Notes(), notes...)...)
		return exitProved, err
	}
}

func formatFlag(flags *pflag.FlagSet) *string {
	return flags.String("to", "", "the format to write, `sdpa|cbf|conic` (default: from the file's name)")
}

type problemWriter func(io.Writer, *sdp.Problem) (notes []string, err error)

// writerFor chooses the format that is named, or else the one that the path suggests.
func writerFor(path, name string) (problemWriter, error) {
	if name == "" {
		name = strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")), ".")
	}
	switch {
	case name == "cbf":
		return format.WriteCBF, nil
	case name == "conic":
		return func(w io.Writer, p *sdp.Problem) ([]string, error) { return nil, certfile.WriteProblem(w, p) }, nil
	case name == "sdpa", name == "dat-s", name == "" && path == "-":
		return format.WriteSDPA, nil
	}
	return nil, fmt.Errorf("%s: end the name in .dat-s or .cbf, or give --to sdpa or --to cbf", path)
}

// writeProblem writes p, gzipped if the path ends in .gz, and returns what had to be reformulated.
func (s *invocation) writeProblem(path string, write problemWriter, p *sdp.Problem) (notes []string, err error) {
	err = s.writeFile(path, func(w io.Writer) (err error) {
		finish := func() error { return nil }
		if strings.EqualFold(filepath.Ext(path), ".gz") {
			zipped := gzip.NewWriter(w)
			w, finish = zipped, zipped.Close
		}
		notes, err = write(w, p)
		return errors.Join(err, finish())
	})
	return notes, err
}
