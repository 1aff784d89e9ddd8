package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp/format"
)

// open opens a file, or standard input for "-", and returns its name for messages.
func (s *invocation) open(path string) (io.ReadCloser, string, error) {
	if path != "-" {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return nil, "", fmt.Errorf("%s is a folder", path)
		}
		f, err := os.Open(path)
		if err != nil {
			return nil, "", err
		}
		return struct {
			io.Reader
			io.Closer
		}{limit.Reader(s.ctx, f), f}, path, nil
	}
	if s.stdinUsed {
		return nil, "", errors.New("only one file can be standard input")
	}
	s.stdinUsed = true
	// Through a pipe, a limit can end a read that would wait for ever.
	r, w := io.Pipe()
	go func() {
		_, err := io.Copy(w, s.stdin)
		w.CloseWithError(err)
	}()
	context.AfterFunc(s.ctx, func() { w.CloseWithError(limit.Err(s.ctx)) })
	return r, "<stdin>", nil
}

// readProblem reads a conic problem and prints its warnings.
func (s *invocation) readProblem(path string, opt format.Options) (*format.File, error) {
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	file, err := format.ReadContext(s.ctx, r, name, opt)
	if err != nil {
		return nil, err
	}
	s.warn(file.Warnings...)
	return file, nil
}
