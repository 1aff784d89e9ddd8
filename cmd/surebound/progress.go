package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// bar is the state of the live line on a terminal.
type bar struct {
	drawn time.Time
	// line is nil while none is on the screen.
	line *progressbar.ProgressBar
	// plain asks for whole lines, for a log or another program.
	plain bool
}

const (
	barCells = 20
	// barColumns is the room for those, their ends and the percentage.
	barColumns  = barCells + 12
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
	if s.bar.line == nil {
		s.bar.line = progressbar.NewOptions(100, progressbar.OptionSetWriter(f), progressbar.OptionSetWidth(barCells), progressbar.OptionSetTheme(progressbar.ThemeASCII),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	s.bar.line.Describe(fmt.Sprintf("%.*s", max(0, columns-barColumns), text))
	_ = s.bar.line.Set(int(min(99, 100*done))) // a full bar takes no more news, and a failed one loses nothing
}

// clearProgress removes the live line, so that other text can follow.
func (s *invocation) clearProgress() {
	if s.bar.line != nil {
		_ = s.bar.line.Clear()
		s.bar.line = nil
	}
}
