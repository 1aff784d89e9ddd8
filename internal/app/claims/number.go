package claims

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Mark is a decimal mark.
type Mark string

// The marks.
const (
	Detect Mark = ""
	Point  Mark = "."
	Comma  Mark = ","
)

// numerals match a number under each decimal mark: the sign, the whole part with
// any separators, the fraction and the exponent. Groups have three digits, or in
// India two before the last. Spaces may group a fraction too.
var numerals = sync.OnceValue(func() map[Mark]*regexp.Regexp {
	return map[Mark]*regexp.Regexp{Point: numeral(`\.`, `,`), Comma: numeral(`,`, `\.`)}
})

func numeral(decimal, separator string) *regexp.Regexp {
	whole := `\d*|[1-9]\d{0,2}(?:[ '’]\d{3})+|[1-9]\d{0,2}(?:` + separator + `\d{3})+|[1-9]\d?(?:` + separator + `\d\d)+` + separator + `\d{3}`
	return regexp.MustCompile(`^([+-]?) ?(` + whole + `)(?:` + decimal + `((?:\d{3} )*\d*))?(?: ?(?:[eEdD]|[x×·*] ?10\^)([+-]?\d+))?$`)
}

var fraction = regexp.MustCompile(`^([+-]?) ?(\d+) ?[/⁄∕] ?(\d+)$`)

// read returns a number in its clean form, or "" if text is none under this mark.
// Every printed digit is kept, since the last one says how much is claimed.
func (m Mark) read(text string) string {
	if parts := fraction.FindStringSubmatch(text); parts != nil {
		return strings.TrimPrefix(parts[1], "+") + parts[2] + "/" + parts[3]
	}
	parts := numerals()[m].FindStringSubmatch(text)
	if parts == nil || parts[2]+parts[3] == "" {
		return ""
	}
	if parts[4] != "" && strings.ContainsAny(parts[2], ".,") { // nobody divides the thousands of a mantissa
		return ""
	}
	clean := strings.TrimPrefix(parts[1], "+") + cmp.Or(onlyDigits(parts[2]), "0")
	if parts[3] != "" {
		clean += "." + onlyDigits(parts[3])
	}
	if parts[4] != "" {
		clean += "e" + parts[4]
	}
	return clean
}

func onlyDigits(text string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, text)
}

// numeric reports whether text is a number under either mark.
func numeric(text string) bool {
	text = bare(text, true)
	return Point.read(text) != "" || Comma.read(text) != ""
}

// bare removes what spreadsheets and typesetters put around a number: the marks that
// keep it text, and those of footnotes. A gap is in per cent with or without the sign.
func bare(text string, percent bool) string {
	text = narrow(text)
	if rest, ok := strings.CutPrefix(text, `="`); ok {
		text = strings.TrimSuffix(rest, `"`)
	}
	text = strings.TrimRight(strings.TrimPrefix(text, "'"), "*†‡ ")
	if percent {
		text = strings.TrimRight(text, "% ")
	}
	return text
}

// numberCell is a cell that should hold a number, with its reading under each mark.
type numberCell struct {
	row          *Row
	column       int
	text         string
	point, comma string
}

// cleanNumbers rewrites the numbers, and gives a fault to each row with an ambiguous one.
func (t *Table) cleanNumbers(given Mark, delimiter rune) (warnings []string) {
	var cells []numberCell
	for i := range t.Rows {
		row := &t.Rows[i]
		for at, column := range t.Columns {
			if row.Fault == "" && slices.Contains(numberColumns, column) {
				text := bare(row.Cells[at], column == "value" && t.Cell(*row, "claim") == string(Gap))
				cells = append(cells, numberCell{row, at, text, Point.read(text), Comma.read(text)})
			}
		}
	}
	shown := shownMark(cells)
	for _, c := range cells {
		clean, name := cmp.Or(c.point, c.comma), t.Columns[c.column]
		switch {
		case clean == "": // words, which Claim reads
			clean = keyword(c.text)
		case given != Detect:
			if clean = given.read(c.text); clean == "" {
				c.row.Fault = fmt.Sprintf("the %s %s is not a number with the decimal mark %q", name, c.text, given)
			}
		case c.point == "" || c.comma == "" || c.point == c.comma:
		case shown == Point || shown == Comma:
			if clean = shown.read(c.text); !strings.Contains(clean, ".") {
				warnings = append(warnings, fmt.Sprintf("%s:%d: %s is read as %s, since other numbers have the decimal mark %q", t.Name, c.row.Line, c.text, clean, shown))
			}
		case shown == Detect && delimiter != ';' && strings.Contains(c.text, "."):
			if delimiter != ',' { // a spreadsheet with decimal commas would not divide cells by commas
				warnings = append(warnings, fmt.Sprintf("%s:%d: the point in %s is read as a decimal mark; if it divides thousands, give --decimal comma", t.Name, c.row.Line, c.text))
			}
		default:
			clean, c.row.Fault = "", fmt.Sprintf("the %s %s is ambiguous, as it could be %s or %s: give --decimal point or --decimal comma", name, c.text, c.point, c.comma)
		}
		c.row.Cells[c.column] = cmp.Or(clean, c.row.Cells[c.column])
	}
	return warnings
}

// shownMark joins the marks without which some cell would be no number.
func shownMark(cells []numberCell) (shown Mark) {
	if slices.ContainsFunc(cells, func(c numberCell) bool { return c.point != "" && c.comma == "" }) {
		shown += Point
	}
	if slices.ContainsFunc(cells, func(c numberCell) bool { return c.point == "" && c.comma != "" }) {
		shown += Comma
	}
	return shown
}
