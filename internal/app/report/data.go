package report

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/app/audit"
	"github.com/surebound/surebound/internal/app/claims"
)

// fields are what a row has for programs, besides its input columns.
type fields struct {
	Lower       string         `json:"lower"`
	Upper       string         `json:"upper"`
	Verdict     claims.Verdict `json:"verdict"`
	HoldsFor    []string       `json:"holds_for,omitempty"`
	Method      string         `json:"method,omitempty"`
	Notes       []string       `json:"notes,omitempty"`
	Reason      string         `json:"reason,omitempty"`
	Error       string         `json:"error,omitempty"`
	Instance    string         `json:"instance,omitempty"`
	Certificate string         `json:"certificate,omitempty"`
	Line        int            `json:"line"`
	Seconds     float64        `json:"seconds"`
	Reused      bool           `json:"reused,omitempty"`
	Rejected    bool           `json:"rejected,omitempty"`
	ownFields
}

// ownFields are about the method that a row names.
type ownFields struct {
	Reproduces     claims.Reproduction `json:"reproduces,omitempty"`
	OwnLower       string              `json:"own_lower,omitempty"`
	OwnUpper       string              `json:"own_upper,omitempty"`
	OwnReason      string              `json:"own_reason,omitempty"`
	OwnCertificate string              `json:"own_certificate,omitempty"`
}

func ownFieldsOf(r *audit.Row) ownFields {
	if r.Reproduction() == "" {
		return ownFields{}
	}
	return ownFields{r.Reproduction(), r.Own.Lower, r.Own.Upper, cmp.Or(r.Own.Error, r.Own.Reason), r.Own.Certificate}
}

var (
	csvColumns = []string{
		"lower", "upper", "verdict", "holds_for", "method", "notes", "reason", "error", "instance", "certificate", "line", "seconds",
		"reproduces", "own_lower", "own_upper", "own_reason", "own_certificate",
	}
	fieldNames = append([]string{"reused", "rejected"}, csvColumns...)
)

// inputColumns renames those that have the name of a field, so that a table cannot supply its own verdicts.
func inputColumns(t *claims.Table) []string {
	names := slices.Clone(t.Columns)
	for i, name := range names {
		if !slices.Contains(fieldNames, name) {
			continue
		}
		for name = "input_" + name; slices.Contains(names, name); {
			name = "input_" + name
		}
		names[i] = name
	}
	return names
}

func notes(r *audit.Row) []string {
	if r.Remark == "" {
		return r.Notes
	}
	return append(slices.Clip(r.Notes), r.Remark)
}

// jsonRow is one object with the input columns, in order, and then the fields.
type jsonRow struct {
	columns []string
	row     *audit.Row
}

// MarshalJSON implements json.Marshaler.
func (j jsonRow) MarshalJSON() ([]byte, error) {
	r := j.row
	rest, err := json.Marshal(fields{
		r.Lower, r.Upper, r.Verdict, r.HoldsFor, r.Method, notes(r), r.Reason, r.Error,
		r.Instance, r.Certificate, r.Input.Line, r.Seconds, r.Reused, r.Rejected, ownFieldsOf(r),
	})
	if err != nil {
		return nil, err
	}
	object := bytes.NewBufferString("{")
	for i, column := range j.columns {
		name, _ := json.Marshal(column) // a string cannot fail
		cell, _ := json.Marshal(r.Input.Cells[i])
		fmt.Fprintf(object, "%s:%s,", name, cell)
	}
	return append(object.Bytes(), rest[1:]...), nil
}

// JSON writes one object, with every digit of the bounds.
func JSON(w io.Writer, a *audit.Audit) error {
	rows, columns := []jsonRow{}, inputColumns(a.Table)
	for _, row := range a.Rows {
		rows = append(rows, jsonRow{columns, row})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Rows          []jsonRow            `json:"rows"`
		Counts        audit.Counts         `json:"counts"`
		Reproductions *audit.Reproductions `json:"reproductions,omitempty"`
	}{rows, audit.Count(a.Rows), audit.CountReproductions(a.Rows)})
}

// CSV writes the input columns and the results, with every digit of the bounds.
func CSV(w io.Writer, a *audit.Audit) error {
	records := [][]string{slices.Concat(inputColumns(a.Table), csvColumns)}
	for _, r := range a.Rows {
		own := ownFieldsOf(r)
		records = append(records, slices.Concat(r.Input.Cells, []string{
			r.Lower, r.Upper, string(r.Verdict), strings.Join(r.HoldsFor, " "), r.Method, strings.Join(notes(r), "; "), r.Reason, r.Error,
			r.Instance, r.Certificate, strconv.Itoa(r.Input.Line), strconv.FormatFloat(r.Seconds, 'f', -1, 64),
			string(own.Reproduces), own.OwnLower, own.OwnUpper, own.OwnReason, own.OwnCertificate,
		}))
	}
	for _, record := range records {
		for i, cell := range record {
			record[i] = inert(Printable(cell))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

var (
	number = regexp.MustCompile(`^-?(\d+(\.\d+)?(e[+-]?\d+)?|inf)$`)
	// A spreadsheet that divides cells at semicolons starts one after each. In East Asian
	// settings it also takes the full-width and the small forms of the signs.
	formula = regexp.MustCompile(`(^|;)([\pZ\p{Cf}"]*[=+\-@＝＋－＠﹦﹢﹣﹫−])`)
)

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(cell string) string {
	if number.MatchString(cell) {
		return cell
	}
	return formula.ReplaceAllString(cell, "$1'$2")
}
