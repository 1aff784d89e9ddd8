package textio

import (
	"context"
	"strconv"
	"strings"
)

// Scanner steps through the lines of a decoded text. A copy of a Scanner goes
// on from the same place by itself, which is the way to look ahead.
type Scanner struct {
	name, text, rest string
	line             int
	ctx              context.Context
}

// NewScanner returns a scanner that stands before the first line of text.
func NewScanner(name, text string) *Scanner {
	return &Scanner{name: name, rest: text, ctx: context.Background()}
}

// Scan moves to the next line that is not blank, and reports whether there is one.
func (s *Scanner) Scan() bool {
	for line := s.line + 1; s.rest != "" && (line%64 != 0 || s.ctx.Err() == nil); line++ {
		s.text, s.rest, _ = strings.Cut(s.rest, "\n")
		if s.text = strings.TrimSpace(s.text); s.text != "" {
			s.line = line
			return true
		}
	}
	s.text = ""
	return false
}

// Context returns the context that limits the reading.
func (s *Scanner) Context() context.Context { return s.ctx }

// Name returns the file's name.
func (s *Scanner) Name() string { return s.name }

// Text returns the current line, without the white space around it.
func (s *Scanner) Text() string { return s.text }

// Rest returns all the text after the current line.
func (s *Scanner) Rest() string { return s.rest }

// Line returns the number of the current line, from 1. At the end of the text
// it is that of the last line that is not blank.
func (s *Scanner) Line() int { return s.line }

// Errorf returns an *Error at the current line.
func (s *Scanner) Errorf(format string, args ...any) error {
	return Errorf(s.name, s.line, format, args...)
}

// Separators is a set of bytes that divide fields.
type Separators [256]bool

// NewSeparators returns the set of ASCII white space and the bytes of extra.
func NewSeparators(extra string) *Separators {
	var set Separators
	for _, b := range []byte(" \t\v\f\n" + extra) {
		set[b] = true
	}
	return &set
}

// Cut returns the first field of s, or "" if it has none, and what follows.
func (set *Separators) Cut(s string) (field, rest string) {
	i := 0
	for i < len(s) && set[s[i]] {
		i++
	}
	j := i
	for j < len(s) && !set[s[j]] {
		j++
	}
	return s[i:j], s[j:]
}

// Append appends the fields of s to fields.
func (set *Separators) Append(fields []string, s string) []string {
	for field, s := set.Cut(s); field != ""; field, s = set.Cut(s) {
		fields = append(fields, field)
	}
	return fields
}

// Quote quotes text from a file for a message, shortened if it is long.
func Quote(s string) string {
	if len(s) > 40 {
		s = strings.ToValidUTF8(s[:37], "") + "..."
	}
	return strconv.Quote(s)
}
