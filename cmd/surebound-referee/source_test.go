package main

import (
	"bytes"
	"go/build"
	"go/scanner"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// sources returns the text of every file of ours that the command is built from, and
// fails if it imports anything else but the standard library.
func sources(t *testing.T) map[string][]byte {
	t.Helper()
	const core = "github.com/surebound/surebound/internal/referee"
	files := map[string][]byte{}
	for _, folder := range []string{".", "../../internal/referee"} {
		pkg, err := build.ImportDir(folder, 0)
		if err != nil {
			t.Fatal(err)
		}
		if others := len(pkg.IgnoredGoFiles) + len(pkg.CgoFiles) + len(pkg.SFiles); others > 0 {
			t.Errorf("%s has %d files that are not plain Go for every platform", folder, others)
		}
		for _, path := range pkg.Imports {
			if first, _, _ := strings.Cut(path, "/"); path != core && strings.Contains(first, ".") || path == "unsafe" {
				t.Errorf("%s imports %s", folder, path)
			}
		}
		for _, name := range pkg.GoFiles {
			name = filepath.Join(folder, name)
			if files[name], err = os.ReadFile(name); err != nil {
				t.Fatal(err)
			}
		}
	}
	return files
}

func TestSmallAndAlone(t *testing.T) {
	lines := 0
	for _, text := range sources(t) {
		lines += bytes.Count(text, []byte("\n"))
	}
	if t.Logf("%d lines", lines); lines > 2800 {
		t.Errorf("the command and its imports have %d lines, and the most is 2800", lines)
	}
}

// A floating-point value needs a literal, the name of its type, or a function that returns one.
var floatingName = regexp.MustCompile(`(?i)float|complex|^"math(/cmplx|/rand.*)?"$|^(Seconds|Minutes|Hours)$`)

func floating(text []byte) (found []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(text)), text, nil, 0)
	for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
		if kind == token.FLOAT || kind == token.IMAG || floatingName.MatchString(literal) {
			found = append(found, literal)
		}
	}
	return found
}

func TestNoFloatingPoint(t *testing.T) {
	if found := floating([]byte(`import "math"; x := 1e3 + r.Float64() // a float`)); len(found) != 3 {
		t.Fatalf("the search finds %q", found)
	}
	files := sources(t)
	for _, pattern := range []string{"../../verify/exact/*.go", "../../internal/referee/*/*.go"} {
		names, _ := filepath.Glob(pattern) // the patterns are well formed
		for _, name := range names {
			if text, err := os.ReadFile(name); err != nil {
				t.Fatal(err)
			} else if !strings.HasSuffix(name, "_test.go") {
				files[name] = text
			}
		}
	}
	for name, text := range files {
		if found := floating(text); len(found) > 0 {
			t.Errorf("%s uses floating point: %q", name, found)
		}
	}
}
