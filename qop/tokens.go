package qop

import (
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

var blanks = textio.NewSeparators("")

// tokens reads the fields of a file, by lines or one at a time. "#", "%" and "//"
// start a comment. After an error it returns zeros, and keeps the error.
type tokens struct {
	lines   *textio.Scanner
	pending []string
	err     error
	// ragged says that a list began in the middle of a line.
	ragged   bool
	warnings textio.Warnings
}

func (t *tokens) fail(format string, args ...any) {
	if t.err == nil {
		t.err = t.lines.Errorf(format, args...)
	}
}

func (t *tokens) warn(format string, args ...any) { t.warnings.Add(t.lines.Name(), 0, format, args...) }

// uncommented returns a line up to its comment. None starts inside 1//3, or in a line that ends with 25%.
func uncommented(line string) string {
	digit := func(i int) bool { return 0 <= i && i < len(line) && line[i]-'0' <= 9 }
	for i := range len(line) {
		if line[i] == '#' || line[i] == '%' && (!digit(i-1) || i+1 < len(line)) || strings.HasPrefix(line[i:], "//") && (!digit(i-1) || !digit(i+2)) {
			return line[:i]
		}
	}
	return line
}

// peek returns the fields that are left of this line or, if none are, those of the next.
func (t *tokens) peek() []string {
	for len(t.pending) == 0 && t.err == nil && t.lines.Scan() {
		t.pending = blanks.Append(nil, uncommented(t.lines.Text()))
	}
	if len(t.pending) == 0 || t.err != nil {
		return nil
	}
	return t.pending
}

// line consumes what peek returns.
func (t *tokens) line() []string {
	fields := t.peek()
	t.pending = nil
	return fields
}

// record consumes a line that must have from least to most fields. It always returns that many.
func (t *tokens) record(what string, least, most int) []string {
	fields := t.line()
	if fields == nil {
		t.fail("the file ends where %s should be", what)
	} else if len(fields) < least || len(fields) > most {
		t.fail("expected %s, not %s", what, textio.Quote(strings.Join(fields, " ")))
	}
	if t.err != nil {
		return make([]string, least)
	}
	return fields
}

func (t *tokens) next(what string) string {
	if t.peek() == nil {
		t.fail("the file ends where %s should be", what)
		return ""
	}
	field := t.pending[0]
	t.pending = t.pending[1:]
	return field
}

func (t *tokens) whole(field, what string, least, most int) int {
	n, err := strconv.Atoi(field)
	if err != nil || n < least || n > most {
		t.fail("%s must be a whole number from %d to %d, not %s", what, least, most, textio.Quote(field))
		return least
	}
	return n
}

func (t *tokens) count(what string, least, most int) int {
	return t.whole(t.next(what), what, least, most)
}

func parseNumber(text string) (sdp.Number, error) {
	x, err := sdp.ParseNumber(text)
	if err != nil {
		return x, err
	}
	return x, checkNumber(x)
}

func (t *tokens) number(field, what string) sdp.Number {
	x, err := parseNumber(field)
	if err != nil {
		t.fail("%s: %w", what, err)
		return sdp.Number{}
	}
	return x
}

func (t *tokens) beginList() { t.ragged = t.ragged || len(t.pending) > 0 }

// terms reads a coefficient for each of the variables from first up to n.
func (t *tokens) terms(what string, first, n int) (terms []Term) {
	t.beginList()
	for j := first; j < n && t.err == nil; j++ {
		if x := t.number(t.next(what), what); !x.IsZero() {
			terms = append(terms, Term{j, x})
		}
	}
	return terms
}

// end fails unless nothing is left.
func (t *tokens) end(after string) error {
	if rest := t.peek(); rest != nil {
		t.fail("%s follows %s", textio.Quote(rest[0]), after)
	}
	return t.err
}

func isNumber(field string) bool {
	_, err := sdp.ParseNumber(field)
	return err == nil
}
