package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/surebound/surebound/internal/file/atomicfile"
)

// writeFile writes a file atomically, or standard output for "-". It does nothing for "".
func (s *invocation) writeFile(path string, write func(io.Writer) error) error {
	switch path {
	case "":
		return nil
	case "-":
		return write(s.stdout)
	}
	return atomicfile.Write(path, write)
}

var errStdoutTaken = errors.New("standard output carries the result, so name a file instead of -")

// writable fails early, before any long work, if a side file cannot be written.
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
	return atomicfile.Check(path)
}

// writableResult is writable for a command's only output, which may be standard output.
func writableResult(path string) error {
	if path == "-" {
		return nil
	}
	return writable(path)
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
