package claims

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/internal/num/limit"
)

// Table is a claims file in a clean form: the columns and keywords are in lower
// case, and the numbers have a decimal point and no separators.
type Table struct {
	// Name is that of the file, for messages.
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    []Row    `json:"rows"`
}

// Row is a line of a table, with a cell for each column.
type Row struct {
	Line  int      `json:"line"`
	Cells []string `json:"cells"`
	// Fault, if not empty, says why the line could not be cleaned.
	Fault string `json:"fault,omitempty"`
}

var (
	requiredColumns = []string{"file", "kind", "claim", "value"}
	numberColumns   = []string{"value", "reference"}
	keywordColumns  = []string{"kind", "claim", "relaxation", "side", "duplicates", "formulation"}
	// meaningfulColumns are those that a verdict depends on. Others are carried along.
	meaningfulColumns = slices.Concat([]string{"file", "level", "index"}, numberColumns, keywordColumns)
)

// Cell returns a row's text in the named column, or "" if there is no such column.
func (t *Table) Cell(row Row, column string) string {
	if at := slices.Index(t.Columns, column); at >= 0 && at < len(row.Cells) {
		return row.Cells[at]
	}
	return ""
}

// WellFormed reports whether t has rows of full width, and no second column that
// a reader of a report could take for one on which the verdicts depend.
func (t *Table) WellFormed() bool {
	for at, column := range t.Columns {
		for _, name := range meaningfulColumns {
			if strings.ToLower(column) == name && slices.Index(t.Columns, name) != at {
				return false
			}
		}
	}
	return len(t.Rows) > 0 && !slices.ContainsFunc(t.Rows, func(row Row) bool { return len(row.Cells) != len(t.Columns) })
}

// Statement returns those cells of a row that are not empty and on which its verdict depends.
func (t *Table) Statement(row Row) map[string]string {
	cells := map[string]string{}
	for _, column := range meaningfulColumns {
		if cell := t.Cell(row, column); cell != "" {
			cells[column] = cell
		}
	}
	return cells
}

// Read reads a claims file as a spreadsheet or a person may have saved it. With
// Detect, the file itself must show its decimal mark wherever that matters.
//
// A fault in one line is kept with its row. The warnings name each number or line
// that was read in the likelier of two ways.
func Read(ctx context.Context, r io.Reader, name string, decimal Mark) (t *Table, warnings []string, err error) {
	text, err := load(ctx, r, name)
	if err != nil {
		return nil, nil, err
	}
	title, lines, delimiter, err := findHeader(ctx, text, name)
	if err != nil {
		return nil, nil, err
	}
	// A comment that lists the columns may stand above the header.
	for len(lines) > 1 && strings.HasPrefix(lines[0].Cells[0], "#") && isHeader(lines[1].Cells) {
		lines = lines[1:]
	}
	header, warnedOfCut := lines[0], false
	t = &Table{Name: name}
	if t.Columns, err = columnNames(header.Cells); err != nil {
		return nil, nil, &textio.Error{Name: name, Line: header.Line, Err: err}
	}
	if len(lines)*len(t.Columns) > maxCells {
		return nil, nil, errTooManyCells(name)
	}
	title = slices.DeleteFunc(title, func(l line) bool { return !t.statesClaim(l.Cells) })
	for _, l := range slices.Concat(title, lines[1:]) {
		if isHeader(l.Cells) {
			if !repeats(l.Cells, header.Cells) {
				return nil, nil, textio.Errorf(name, l.Line, "this header has other columns than that in line %d: give each table a file of its own", header.Line)
			}
			continue
		}
		comment, doubt := t.isComment(l)
		if !comment && l.Line < header.Line {
			doubt = "this line stands above the header, but is read as a claim"
		}
		if at := t.mayBeCut(l.Cells); at >= 0 && delimiter == ',' && !comment && doubt == "" && !warnedOfCut {
			warnedOfCut = true
			doubt = fmt.Sprintf("the %s is read as %s and the %s as %s; if they are one number, put it in quotes, here and below",
				t.Columns[at], l.Cells[at], t.Columns[at+1], l.Cells[at+1])
		}
		if doubt != "" {
			warnings = append(warnings, fmt.Sprintf("%s:%d: %s", name, l.Line, doubt))
		}
		if !comment {
			t.Rows = append(t.Rows, t.tidy(l.Row, delimiter))
		}
		if err := limit.Err(ctx); err != nil {
			return nil, nil, &textio.Error{Name: name, Err: err}
		}
	}
	if len(t.Rows) == 0 {
		return nil, nil, textio.Errorf(name, header.Line, "no claim follows the header")
	}
	t.dropUnusedColumns(header.Cells)
	return t, append(warnings, t.cleanNumbers(decimal, delimiter)...), nil
}

// statesClaim reports whether cells look like a claim, if perhaps a faulty one.
func (t *Table) statesClaim(cells []string) bool {
	cell := func(column string) string { return t.Cell(Row{Cells: cells}, column) }
	return cell("file") != "" && cell("kind") != "" && (isForm(cell("claim")) || cell("claim") != "" && numeric(cell("value")))
}

var spreadsheetErrors = []string{"#N/A", "#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"}

// isComment reports whether a line is to be left out, and why that may be wrong. A line
// that holds a claim is a comment only if the # spoils a cell that the claim needs.
func (t *Table) isComment(l line) (comment bool, doubt string) {
	switch first := l.Cells[0]; {
	case !strings.HasPrefix(first, "#"):
		return false, ""
	case !t.statesClaim(l.Cells):
		return true, ""
	case l.quoted || slices.Contains(spreadsheetErrors, first):
		return false, ""
	case slices.Contains(requiredColumns, t.Columns[0]):
		return true, "this claim is left out, as its line starts with #; if that is part of the cell, put the cell in quotes"
	}
	return false, "this line starts with #, but is read as a claim; to leave it out, delete it"
}

func isHeader(cells []string) bool {
	return !slices.ContainsFunc(requiredColumns, func(column string) bool {
		return !slices.ContainsFunc(cells, func(cell string) bool { return keyword(cell) == column })
	})
}

// repeats reports whether each column that a later header names is in the same place in the first.
func repeats(later, first []string) bool {
	for at, cell := range later {
		if cell != "" && (at >= len(first) || keyword(cell) != keyword(first[at])) {
			return false
		}
	}
	return true
}

// keyword returns a cell in lower case with single spaces. A header may start with #.
func keyword(cell string) string {
	return strings.Join(strings.Fields(strings.ToLower(narrow(strings.TrimPrefix(cell, "#")))), " ")
}

// narrow replaces the full-width forms of East Asian keyboards with ASCII.
func narrow(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= '！' && r <= '～' {
			return r - '！' + '!'
		}
		return r
	}, text)
}

// columnNames gives each column a name of its own.
func columnNames(header []string) ([]string, error) {
	names, seen := make([]string, len(header)), map[string]bool{}
	for i, cell := range header {
		switch names[i] = keyword(cell); {
		case seen[names[i]] && (names[i] == "source" || slices.Contains(meaningfulColumns, names[i])):
			return nil, fmt.Errorf("there are two columns %q", names[i])
		case seen[names[i]] || names[i] == "":
			names[i] = strings.TrimSpace(fmt.Sprintf("%s column %d", names[i], i+1))
		}
		seen[names[i]] = true
	}
	return names, nil
}

// tidy gives a row a cell for each column, and puts its keywords in lower case.
func (t *Table) tidy(row Row, delimiter rune) Row {
	width := len(t.Columns)
	if len(row.Cells) > width && strings.Join(row.Cells[width:], "") != "" {
		row.Fault = fmt.Sprintf("there are %d cells for %d columns: put a cell that holds a %q in quotes", len(row.Cells), width, delimiter)
	}
	for i, column := range t.Columns {
		if delimiter == ',' && slices.Contains(numberColumns, column) && t.cutAtComma(row.Cells, i) {
			row.Fault = fmt.Sprintf("the %s seems to be %s,%s, cut in two at its comma: put it in quotes", column, row.Cells[i], row.Cells[i+1])
		}
	}
	row.Cells = append(row.Cells, make([]string, max(0, width-len(row.Cells)))...)[:width]
	for i, column := range t.Columns {
		if slices.Contains(keywordColumns, column) {
			row.Cells[i] = keyword(row.Cells[i])
		}
	}
	return row
}

// cutAtComma reports whether a row is too long, and has digits on both sides of the comma after a cell.
func (t *Table) cutAtComma(cells []string, at int) bool {
	return len(cells) > len(t.Columns) && joinable(cells, at) && (at+1 == len(t.Columns) || !holdsNumbers(t.Columns[at+1]))
}

// mayBeCut returns the place of a number that may go on in the next cell, in a row that is valid as it stands, or −1.
func (t *Table) mayBeCut(cells []string) int {
	for at, column := range t.Columns[:len(t.Columns)-1] {
		if !slices.Contains(numberColumns, column) || !joinable(cells, at) {
			continue
		}
		next, long := t.Columns[at+1], len(cells) > len(t.Columns)
		unused := next == "reference" && keyword(t.Cell(Row{Cells: cells}, "claim")) != string(Gap)
		if unused || long && holdsNumbers(next) || !long && !holdsNumbers(next) && next != "relaxation" {
			return at
		}
	}
	return -1
}

func holdsNumbers(column string) bool {
	return slices.Contains([]string{"level", "index", "value", "reference"}, column)
}

// joinable reports whether a cell and the next would be one number with the comma between them.
func joinable(cells []string, at int) bool {
	return at+1 < len(cells) && numeric(cells[at]) && cells[at+1] != "" && numeric(cells[at]+","+cells[at+1])
}

// dropUnusedColumns removes those with no name and no contents, which spreadsheets add.
func (t *Table) dropUnusedColumns(header []string) {
	for at := len(header) - 1; at >= 0; at-- {
		if header[at] == "" && !slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Cells[at] != "" }) {
			t.Columns = slices.Delete(t.Columns, at, at+1)
			for i := range t.Rows {
				t.Rows[i].Cells = slices.Delete(t.Rows[i].Cells, at, at+1)
			}
		}
	}
}
