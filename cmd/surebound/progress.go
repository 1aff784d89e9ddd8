package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

// bar is the state of the live line on a terminal.
type bar struct {
	drawn time.Time
	// length is that of the line on the screen.
	length int
	// plain asks for whole lines, for a log or another program.
	plain bool
}

const (
	barCells    = 20
	redrawEvery = 100 * time.Millisecond
)

// progress shows a live line on standard error, if that is a terminal. done runs from 0 to 1.
func (s *invocation) progress(done float64, text string) {
	if s.quiet || time.Since(s.bar.drawn) < redrawEvery {
		return
	}
	if s.bar.drawn = time.Now(); !(done > 0) {
		done = 0
	}
	if s.bar.plain {
		fmt.Fprintf(s.stderr, "progress: %.0f%% %s\n", 100*min(1, done), text)
		return
	}
	f, ok := s.stderr.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) {
		return
	}
	columns, _, err := term.GetSize(int(f.Fd()))
	if err != nil || columns < 2 {
		columns = 80
	}
	full := int(min(1, done) * barCells)
	line := fmt.Sprintf("[%s%s] %-*s", strings.Repeat("=", full), strings.Repeat(" ", barCells-full), max(0, s.bar.length-barCells-3), text)
	line = line[:min(len(line), columns-1)]
	fmt.Fprint(f, "\r", line)
	s.bar.length = len(line)
}

// clearProgress removes the live line, so that other text can follow.
func (s *invocation) clearProgress() {
	if s.bar.length > 0 {
		fmt.Fprint(s.stderr, "\r", strings.Repeat(" ", s.bar.length), "\r")
		s.bar.length = 0
	}
}
