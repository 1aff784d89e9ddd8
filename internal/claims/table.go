package claims

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/textio"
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
	t = &Table{Name: name}
	if t.Columns, err = columnNames(lines[0].Cells); err != nil {
		return nil, nil, &textio.Error{Name: name, Line: lines[0].Line, Err: err}
	}
	for _, row := range lines[1:] {
		if !isHeader(row.Cells) {
			t.Rows = append(t.Rows, t.tidy(row, delimiter))
		}
	}
	if len(t.Rows) == 0 {
		return nil, nil, textio.Errorf(name, lines[0].Line, "no claim follows the header")
	}
	t.dropUnusedColumns(lines[0].Cells)
	return t, t.cleanNumbers(decimal, delimiter), nil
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
		if strings.Join(cells, "") != "" && (len(rows) == 0 || !strings.HasPrefix(cells[0], "#") && cells[0] != "```") {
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
	return len(cells) > len(t.Columns) && allDigits(strings.TrimLeft(cells[at], "+-")) && allDigits(cells[at+1]) &&
		(at+1 == len(t.Columns) || !slices.Contains([]string{"level", "index", "value", "reference"}, t.Columns[at+1]))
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
