package claims

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/internal/num/limit"
)

const (
	// MaxBytes is the largest length of a claims file, once unpacked.
	MaxBytes = 16 << 20
	// maxLines and maxCells keep a file of short lines, or of empty cells, from taking much more memory than that.
	maxLines, maxCells = 200_000, 4_000_000
	// longestTitle is the number of lines in which the header is looked for.
	longestTitle = 200
)

func errTooManyCells(name string) error {
	return textio.Errorf(name, 0, "the table is larger than the limit of %d rows or %d cells: divide it", maxLines, maxCells)
}

// line is a row before it is known to be a claim.
type line struct {
	Row
	// quoted says that the first cell was in quotes.
	quoted bool
}

func load(ctx context.Context, r io.Reader, name string) (string, error) {
	const workbook = "this is a workbook or an archive: save the sheet as CSV"
	var start [4]byte
	n, _ := io.ReadFull(r, start[:]) // a failure recurs below
	if magic := string(start[:n]); magic == "PK\x03\x04" || magic == "\xd0\xcf\x11\xe0" {
		return "", textio.Errorf(name, 0, workbook)
	}
	most := textio.Allowance{Bytes: MaxBytes, Refusal: fmt.Errorf("the file is longer than the limit of %d bytes", MaxBytes)}
	data, err := textio.LoadWithin(ctx, io.MultiReader(bytes.NewReader(start[:n]), r), name, most)
	if err != nil {
		return "", err
	}
	return textio.DecodeCells(data, name)
}

// findHeader returns the lines above the header, those from the header on, and what divides their cells.
func findHeader(ctx context.Context, text, name string) (title, lines []line, delimiter rune, err error) {
	above := map[rune][]line{}
	for number, rest := 1, text; rest != "" && number <= longestTitle; number++ {
		first, next, _ := strings.Cut(rest, "\n")
		for _, delimiter := range ",;\t|" {
			alone, _ := split(ctx, first, name, number, delimiter) // a title need not be a row
			if len(alone) == 1 && isHeader(alone[0].Cells) {
				if lines, err = split(ctx, rest, name, number, delimiter); err == nil && (len(lines) == 0 || !isHeader(lines[0].Cells)) {
					err = textio.Errorf(name, number, "a quote in the header is not closed")
				}
				return above[delimiter], lines, delimiter, err
			}
			if len(alone) == 1 && len(alone[0].Cells)*longestTitle <= maxCells {
				above[delimiter] = append(above[delimiter], alone[0])
			}
		}
		rest = next
	}
	if err := limit.Err(ctx); err != nil {
		return nil, nil, 0, &textio.Error{Name: name, Err: err}
	}
	return nil, nil, 0, textio.Errorf(name, 1, "no line is a header with the columns %s", strings.Join(requiredColumns, ", "))
}

func cellReader(text string, delimiter rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return r
}

// decoration matches the joined cells of a line that is empty, a rule or the fence of a block of code.
var decoration = regexp.MustCompile("^([-:=+| ]*|```[a-z]* *)$")

// split divides text, which starts at the given line, into trimmed cells. It leaves out decoration.
func split(ctx context.Context, text, name string, firstLine int, delimiter rune) (lines []line, err error) {
	if strings.Count(text, string(delimiter)) > maxCells {
		return nil, errTooManyCells(name)
	}
	r := cellReader(text, delimiter)
	r.LazyQuotes = true
	for {
		start := r.InputOffset()
		cells, err := r.Read()
		if err == nil {
			err = limit.Err(ctx)
		}
		if errors.Is(err, io.EOF) {
			return lines, nil
		}
		if err != nil {
			return nil, &textio.Error{Name: name, Err: err}
		}
		number, _ := r.FieldPos(0)
		number += firstLine - 1
		typed := strings.Trim(text[start:r.InputOffset()], " \n")
		if swallowsRows(typed, delimiter) {
			return nil, textio.Errorf(name, number, "a quoted cell runs on over what looks like another row: close its quote directly before the next %q", delimiter)
		}
		for i, cell := range cells {
			if cells[i] = strings.Join(strings.Fields(cell), " "); delimiter == '|' {
				cells[i] = withoutMarkdown(cells[i])
			}
		}
		if decoration.MatchString(strings.Join(cells, " ")) {
			continue
		}
		if lines = append(lines, line{Row{Line: number, Cells: cells}, strings.HasPrefix(typed, `"`)}); len(lines) > maxLines {
			return nil, errTooManyCells(name)
		}
	}
}

// swallowsRows reports whether a record of several lines may come from a stray quote: its
// quotes do not pair up, or a line inside a cell looks like a claim.
func swallowsRows(record string, delimiter rune) bool {
	_, below, several := strings.Cut(record, "\n")
	if !several || strings.TrimSpace(below) == "" {
		return false
	}
	cells, err := cellReader(record, delimiter).Read()
	if err != nil {
		return true
	}
	holdsClaim := func(text string) bool {
		parts := strings.Split(strings.ReplaceAll(text, `"`, ""), string(delimiter))
		return len(parts) >= len(requiredColumns) && slices.ContainsFunc(parts, isForm)
	}
	// The record's own claim may follow its long cell, so only what lies inside cells counts.
	return slices.ContainsFunc(cells, func(cell string) bool {
		return strings.Contains(cell, "\n") && slices.ContainsFunc(strings.Split(cell, "\n"), holdsClaim)
	})
}

var markdownEscapes = strings.NewReplacer(`\_`, "_", `\*`, "*", `\#`, "#", `\%`, "%")

// withoutMarkdown removes the marks of bold text or code around a cell, and escapes.
func withoutMarkdown(cell string) string {
	for _, mark := range []string{"**", "`"} {
		if strings.Trim(cell, mark) != "" && len(cell) > 2*len(mark) && strings.HasPrefix(cell, mark) && strings.HasSuffix(cell, mark) {
			cell = strings.TrimSpace(cell[len(mark) : len(cell)-len(mark)])
		}
	}
	return markdownEscapes.Replace(cell)
}
