package main

import (
	"fmt"
	"time"

	"github.com/surebound/surebound"
)

// logAttempts returns a function that prints the plan on standard error as it runs.
func (s *invocation) logAttempts() func(surebound.Attempt) {
	start := time.Now()
	return func(a surebound.Attempt) {
		text := a.Name
		switch {
		case a.Found != "":
			text = fmt.Sprintf("  took %.2f s: %s", a.Took.Seconds(), a.Found)
		case a.Expected >= time.Second/100:
			text += fmt.Sprintf(" (at least %.2f s)", a.Expected.Seconds())
		}
		s.clearProgress()
		fmt.Fprintf(s.stderr, "%7.2f s  %s\n", time.Since(start).Seconds(), text)
	}
}
