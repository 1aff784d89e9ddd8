package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/surebound/surebound/sdp/format"
)

// open opens a file, or standard input for "-", and returns its name for messages.
func (s *invocation) open(path string) (io.ReadCloser, string, error) {
	if path != "-" {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return nil, "", fmt.Errorf("%s is a folder", path)
		}
		f, err := os.Open(path)
		return f, path, err
	}
	if s.stdinUsed {
		return nil, "", errors.New("only one file can be standard input")
	}
	s.stdinUsed = true
	// Through a pipe, an interrupt can end a read that would wait for ever.
	r, w := io.Pipe()
	go func() {
		_, err := io.Copy(w, s.stdin)
		w.CloseWithError(err)
	}()
	s.onInterrupt(func() { w.CloseWithError(errors.New("interrupted")) })
	return r, "<stdin>", nil
}

// readProblem reads a conic problem and prints its warnings.
func (s *invocation) readProblem(path string, opt format.Options) (*format.File, error) {
	r, name, err := s.openProblem(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	file, err := format.Read(r, name, opt)
	if err != nil {
		return nil, err
	}
	s.warn(file.Warnings...)
	return file, nil
}

// writable fails early, before any long work, if a side file clearly cannot be written.
func writable(path string) error {
	switch path {
	case "":
		return nil
	case "-":
		return errStdoutTaken
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir() {
		return fmt.Errorf("%s: there is no folder %s", path, filepath.Dir(path))
	}
	return nil
}

// distinct fails if an output would replace an input or another output.
func distinct(inputs []string, outputs ...string) error {
	for _, output := range outputs {
		if output == "" || output == "-" {
			continue
		}
		out, outErr := os.Stat(output)
		for _, input := range inputs {
			in, inErr := os.Stat(input)
			if filepath.Clean(input) == filepath.Clean(output) || inErr == nil && outErr == nil && in.Mode().IsRegular() && os.SameFile(in, out) {
				return fmt.Errorf("writing %s would replace %s", output, input)
			}
		}
		inputs = append(inputs[:len(inputs):len(inputs)], output)
	}
	return nil
}
