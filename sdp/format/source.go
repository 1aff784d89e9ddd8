package format

import (
	"fmt"
	"math"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// punctuation divides numbers in SDPA's files and in solutions.
var punctuation = textio.NewSeparators(",;(){}[]")

// source is a text file that is being read as lines of fields.
type source struct {
	textio.Scanner
	separators *textio.Separators
	fields     []string // of the current line, up to any comment
	remark     string   // the field that began that comment
	warnings   []string
	relaxed    bool
	numerals   *numerals
}

func opensComment(field string) bool {
	return field[0] == '*' || field[0] == '"' || field[0] == '#' || field[0] == '%'
}

// next moves to the next line that has fields.
func (s *source) next() bool {
	for s.Scan() {
		s.fields, s.remark = s.fields[:0], ""
		for field, rest := s.separators.Cut(s.Text()); field != ""; field, rest = s.separators.Cut(rest) {
			if opensComment(field) {
				s.remark = field
				break
			}
			s.fields = append(s.fields, field)
		}
		if len(s.fields) > 0 {
			return true
		}
	}
	s.fields = s.fields[:0]
	return false
}

func (s *source) warnf(line int, format string, args ...any) {
	s.warnings = append(s.warnings, textio.Errorf(s.Name(), line, format, args...).Error())
}

// relax notes that the current section is left out of the problem.
func (s *source) relax(line int, warning string) {
	s.relaxed = true
	s.warnf(line, "%s", warning)
}

func (s *source) number(field string) (sdp.Number, error) {
	if s.numerals == nil {
		s.numerals = newNumerals(Options{}, len(s.Rest()))
	}
	n, err := s.numerals.parse(field)
	if err != nil {
		return n, s.Errorf("%w", err)
	}
	return n, nil
}

// integer returns a field's value, which must be a whole number from lo to hi.
func (s *source) integer(field, what string, lo, hi int) (int, error) {
	n, ok := wholeNumber(field)
	switch {
	case !ok:
		return 0, s.Errorf("the %s must be a whole number, not %s", what, textio.Quote(field))
	case hi < lo:
		return 0, s.Errorf("the %s is %s, but none is declared", what, field)
	case n < float64(lo) || n > float64(hi):
		return 0, s.Errorf("the %s is %s, outside the limits %d to %d", what, field, lo, hi)
	}
	return int(n), nil
}

// wholeNumber parses an integer, also one written as 3.0 or 3e0. Beyond 2⁵³ the
// value is approximate.
func wholeNumber(field string) (value float64, ok bool) {
	n, i := 0, 0
	for ; i < len(field) && i < 9 && field[i]-'0' <= 9; i++ {
		n = 10*n + int(field[i]-'0')
	}
	if i == len(field) {
		return float64(n), i > 0
	}
	x, err := sdp.ParseNumber(field)
	return x.Float64(), err == nil && x.Rat().IsInt()
}

// maxCount bounds every count that a file states.
const maxCount = math.MaxInt32 - 1

// wrongCount explains why the current line does not have the fields of layout.
func (s *source) wrongCount(layout string) error {
	want := len(strings.Fields(layout))
	if err := s.overflow(); err != nil && len(s.fields) < want {
		return err
	}
	hint := ""
	if len(s.fields) == want+1 && strings.Count(s.Text(), ",") == 1 {
		hint = "; write decimals with a point, not a comma"
	}
	return s.Errorf("expected %q but found %d fields in %s%s", layout, len(s.fields), textio.Quote(s.Text()), hint)
}

// overflow returns an error if what ended the line's fields is no comment but a
// lost number.
func (s *source) overflow() error {
	if len(s.remark) > 1 && strings.HasPrefix(s.remark, "**") {
		return s.Errorf("%s is not a number: Fortran prints asterisks when a value overflows its field", textio.Quote(s.remark))
	}
	return nil
}

func looksNumeric(field string) bool { return strings.IndexByte("0123456789+-.", field[0]) >= 0 }

// withHint adds words to the end of an error.
func withHint(err error, hint string) error { return fmt.Errorf("%w%s", err, hint) }
