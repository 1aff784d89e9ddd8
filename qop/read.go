package qop

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/qap"
)

// Kind is a class of problems, with its file formats.
type Kind string

// The kinds. docs/reference/qop.md describes their files.
const (
	BQP        Kind = "bqp"
	MaxCut     Kind = "maxcut"
	Stable     Kind = "stable"
	Clique     Kind = "clique"
	Knapsack   Kind = "knapsack"
	LP         Kind = "lp"
	Assignment Kind = "qap"
)

// Reading holds the choices with which a file is read.
type Reading struct {
	// Kind may be empty if the file's content tells it.
	Kind Kind
	// Index picks a problem, from 1. It may be 0 if the file holds only one.
	Index int
}

// Read reads a problem. The file may be compressed, and in any Unicode encoding.
// name is for messages.
func Read(r io.Reader, name string, how Reading) (*Problem, error) {
	return ReadContext(context.Background(), r, name, how)
}

// ReadContext is like [Read], but fails as soon as ctx ends.
func ReadContext(ctx context.Context, r io.Reader, name string, how Reading) (*Problem, error) {
	if how.Index < 0 {
		return nil, errors.New("the index counts from 1")
	}
	if how.Kind == Assignment {
		q, err := qap.ReadContext(ctx, r, name)
		if err != nil {
			return nil, err
		}
		if _, err := pick(name, how.Index, 1); err != nil {
			return nil, err
		}
		return FromAssignmentContext(ctx, q)
	}
	return textio.Parse(ctx, r, name, textio.Quadratic, func(data []byte) (*Problem, error) { return parse(ctx, data, name, how) })
}

func parse(ctx context.Context, data []byte, name string, how Reading) (*Problem, error) {
	lines, err := textio.Lines(ctx, data, name)
	if err != nil {
		return nil, err
	}
	t := &tokens{lines: lines}
	if ahead := *lines; !ahead.Scan() {
		return nil, textio.Errorf(name, 0, "it is empty")
	}
	if how.Kind == "" {
		if how.Kind, err = detect(*lines); err != nil {
			return nil, err
		}
		if how.Kind == MaxCut {
			t.warn("with no entry on the diagonal this is read as a graph to cut, and not as a matrix; --kind maxcut or bqp says which it is")
		}
	}
	var all []Statement
	switch how.Kind {
	case BQP:
		all, err = readBQP(t)
	case MaxCut, Stable, Clique:
		all, err = single(readGraphProblem(t, how.Kind))
	case Knapsack:
		all, err = readKnapsacks(t)
	case LP:
		all, err = single(readLP(t))
	default:
		return nil, fmt.Errorf("the kind %.20q is none of bqp, maxcut, stable, clique, knapsack, lp and qap", how.Kind)
	}
	if err != nil {
		return nil, err
	}
	at, err := pick(name, how.Index, len(all))
	if err != nil {
		return nil, err
	}
	p, err := New(all[at])
	if err != nil {
		return nil, textio.Errorf(name, 0, "%w", err)
	}
	p.reading, p.warnings = how, t.warnings.List
	return p, nil
}

func single(s Statement, err error) ([]Statement, error) { return []Statement{s}, err }

func pick(name string, index, count int) (int, error) {
	switch {
	case index == 0 && count > 1:
		return 0, textio.Errorf(name, 0, "it holds %d problems; choose one with --index, from 1", count)
	case index > count:
		return 0, textio.Errorf(name, 0, "there is no problem %d: it holds %d", index, count)
	}
	return max(index, 1) - 1, nil
}

// detect tells the kind from the first lines. A list of triples is a binary
// quadratic program if it has an entry on the diagonal, and otherwise a graph to cut.
func detect(lines textio.Scanner) (Kind, error) {
	switch {
	case lpfile.Detect(lines) != 0:
		return LP, nil
	case isDIMACS(lines), isMarket(lines):
		return "", textio.Errorf(lines.Name(), 0, "it is a graph; say what to find with --kind stable, clique or maxcut")
	case hasProblemLines(lines):
		return Knapsack, nil
	}
	t := &tokens{lines: &lines}
	first, second := t.line(), t.line()
	switch {
	case first == nil:
		return "", textio.Errorf(lines.Name(), 0, "it is empty")
	case !isNumber(first[0]) && len(second) == 1, len(first) == 3 && isNumber(first[0]), len(first) == 1 && len(second) == 3:
		return Knapsack, nil
	case len(first) == 1 && len(second) == 2:
		return BQP, nil
	case len(first) == 2 && isNumber(first[0]):
		for row := second; len(row) == 3; row = t.line() {
			if strings.TrimLeft(row[0], "+0") == strings.TrimLeft(row[1], "+0") {
				return BQP, nil
			}
		}
		if len(second) <= 3 {
			return MaxCut, nil
		}
	}
	return "", textio.Errorf(lines.Name(), 0, "its content does not tell the kind; give --kind bqp, maxcut, stable, clique, knapsack, lp or qap")
}
