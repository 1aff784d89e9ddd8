package main

import (
	"fmt"
	"strconv"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qop"
)

func (s *invocation) readInstance(path string) (*qap.Instance, error) {
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return qap.ReadContext(s.ctx, r, name)
}

// readAssignment reads a solution file, or returns nil for the path "".
func (s *invocation) readAssignment(q *qap.Instance, path string) (*qap.Solution, error) {
	if path == "" {
		return nil, nil
	}
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return q.ReadSolutionContext(s.ctx, r, name)
}

func (s *invocation) readQuadratic(path string, how qop.Reading) (*qop.Problem, error) {
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	p, err := qop.ReadContext(s.ctx, r, name, how)
	if err == nil {
		s.warn(p.Warnings()...)
	}
	return p, err
}

// readingOf returns the way of reading the input that a certificate names.
func readingOf(h certfile.Header) (how qop.Reading, err error) {
	for key, choice := range h.Reading {
		if key == "kind" {
			how.Kind = qop.Kind(choice)
		} else if how.Index, err = strconv.Atoi(choice); err != nil || key != "index" || how.Index < 1 {
			return how, fmt.Errorf("%w: its way of reading the input is unknown", surebound.ErrRejected)
		}
	}
	return how, nil
}
