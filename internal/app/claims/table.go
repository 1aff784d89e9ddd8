package claims

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
)

// MaxBytes is the largest length of a claims file.
const MaxBytes = 16 << 20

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
// A fault in one line is kept with its row. The warnings name each number that was
// read in the likelier of two ways.
func Read(r io.Reader, name string, decimal Mark) (t *Table, warnings []string, err error) {
	text, err := load(r, name)
	if err != nil {
		return nil, nil, err
	}
	lines, delimiter, err := findHeader(text, name)
	if err != nil {
		return nil, nil, err
	}
	// A comment that lists the columns may stand above the header.
	for len(lines) > 1 && strings.HasPrefix(lines[0].Cells[0], "#") && isHeader(lines[1].Cells) {
		lines = lines[1:]
	}
	t = &Table{Name: name}
	if t.Columns, err = columnNames(lines[0].Cells); err != nil {
		return nil, nil, &textio.Error{Name: name, Line: lines[0].Line, Err: err}
	}
	for _, row := range lines[1:] {
		if isHeader(row.Cells) {
			if !repeats(row.Cells, lines[0].Cells) {
				return nil, nil, textio.Errorf(name, row.Line, "this header has other columns than that in line %d: give each table a file of its own", lines[0].Line)
			}
			continue
		}
		if at := t.mayBeCut(row.Cells); at >= 0 && delimiter == ',' && len(warnings) == 0 {
			warnings = append(warnings, fmt.Sprintf("%s:%d: the %s is read as %s and the %s as %s; if they are one number, put it in quotes, here and below",
				name, row.Line, t.Columns[at], row.Cells[at], t.Columns[at+1], row.Cells[at+1]))
		}
		t.Rows = append(t.Rows, t.tidy(row, delimiter))
	}
	if len(t.Rows) == 0 {
		return nil, nil, textio.Errorf(name, lines[0].Line, "no claim follows the header")
	}
	t.dropUnusedColumns(lines[0].Cells)
	return t, append(warnings, t.cleanNumbers(decimal, delimiter)...), nil
}

func load(r io.Reader, name string) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	switch {
	case err != nil:
		return "", &textio.Error{Name: name, Err: err}
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", textio.Errorf(name, 0, "this is a workbook or an archive: save the sheet as CSV")
	case len(data) <= MaxBytes:
		if data, err = textio.Load(bytes.NewReader(data), name); err != nil {
			return "", err
		}
	}
	if len(data) > MaxBytes {
		return "", textio.Errorf(name, 0, "the file is longer than the limit of %d bytes", MaxBytes)
	}
	return textio.DecodeCells(data, name)
}

// findHeader returns the lines from the header on, and what divides their cells.
func findHeader(text, name string) ([]Row, rune, error) {
	const longestTitle = 200 // lines
	for number, rest := 1, text; rest != "" && number <= longestTitle; number++ {
		line, next, _ := strings.Cut(rest, "\n")
		for _, delimiter := range ",;\t|" {
			if first, err := split(line, name, 1, delimiter); err == nil && len(first) == 1 && isHeader(first[0].Cells) {
				rows, err := split(rest, name, number, delimiter)
				return rows, delimiter, err
			}
		}
		rest = next
	}
	return nil, 0, textio.Errorf(name, 1, "no line is a header with the columns %s", strings.Join(requiredColumns, ", "))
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

// split divides text, which starts at the given line, into trimmed cells. It leaves
// out empty rows, and comments after the header.
func split(text, name string, firstLine int, delimiter rune) (rows []Row, err error) {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, &textio.Error{Name: name, Err: err}
		}
		line, _ := r.FieldPos(0)
		line += firstLine - 1
		for i, cell := range cells {
			// An open quote would swallow the claims that follow it.
			if _, below, ok := strings.Cut(strings.TrimSpace(cell), "\n"); ok && strings.Count(below, string(delimiter)) >= len(requiredColumns)-1 {
				return nil, textio.Errorf(name, line, "a quoted cell runs on over what looks like another row: close its quote directly before the next %q", delimiter)
			}
			cells[i] = strings.Join(strings.Fields(cell), " ")
		}
		if strings.Join(cells, "") != "" && (len(rows) == 0 || !strings.HasPrefix(cells[0], "#") && cells[0] != "```" || isHeader(cells)) {
			rows = append(rows, Row{Line: line, Cells: cells})
		}
	}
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
