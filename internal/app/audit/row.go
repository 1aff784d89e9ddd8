package audit

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/file/textio"
)

// Audit is a table with what is known of its rows, or of some of them.
type Audit struct {
	Table *claims.Table
	Rows  []*Row
}

// Row is a claim with its result.
type Row struct {
	Input claims.Row
	Claim claims.Claim
	Result
	// Reused says that the result was in the folder before this run.
	Reused bool
	// Rejected says that a replay did not prove the stored result.
	Rejected bool

	// Own is the row for the claim that the named method gives this row's number, or nil if none is named.
	Own *Row

	// name is that of the row's files. It is empty if the claim is malformed.
	name string
	// path is that of the instance, or empty if there is none.
	path string
	// settled says that more time would not help in this run.
	settled bool
}

// Result is the contents of a row's file.
type Result struct {
	// Statement repeats the cells that the result is about.
	Statement map[string]string `json:"claim"`
	// Instance is the path of the problem in the data folder, and Hash that of its bytes.
	Instance string `json:"instance"`
	Hash     string `json:"sha256"`

	Verdict claims.Verdict `json:"verdict"`
	// Lower and Upper enclose the claim's quantity, for the sides in HoldsFor.
	Lower    string   `json:"lower"`
	Upper    string   `json:"upper"`
	HoldsFor []string `json:"holds_for,omitempty"`
	// Certificate names the file that proves them. It is empty if nothing is proved.
	Certificate string `json:"certificate,omitempty"`

	// Rules is currentRules, unless the result is from a program that misread some
	// instances and misjudged some claims.
	Rules int `json:"rules,omitempty"`

	Method string   `json:"method,omitempty"`
	Notes  []string `json:"notes,omitempty"`
	// Remark says what a reader could not tell from the bounds and the claim.
	Remark string `json:"remark,omitempty"`
	// Reason says why the row is undecided, and Error what is wrong with its input.
	Reason string `json:"reason,omitempty"`
	Error  string `json:"error,omitempty"`

	// Seconds is the time that the work took, with that for the rows that shared it.
	Seconds float64 `json:"seconds"`
	// Allowed is the time, in seconds, that did not suffice for an undecided row.
	// Exhausted says that no time would.
	Allowed   float64 `json:"allowed,omitempty"`
	Exhausted bool    `json:"exhausted,omitempty"`
	// Branched says that those two hold even with [Options.Branch].
	Branched bool `json:"branched,omitempty"`
}

// currentRules rises whenever a correction can change a stored verdict or range.
const currentRules = 1

// Range returns the enclosure.
func (r *Result) Range() claims.Range {
	enclosure, _ := claims.ParseRange(r.Lower, r.Upper) // everything, if it is malformed
	return enclosure
}

// Ran reports whether the row got as far as a certificate.
func (r *Result) Ran() bool { return r.Certificate != "" }

func (r *Result) decided() bool { return r.Verdict != claims.Undecided }

// forget leaves only what identifies the row.
func (r *Result) forget() {
	*r = Result{
		Statement: r.Statement, Instance: r.Instance, Hash: r.Hash,
		Verdict: claims.Undecided, Lower: "-inf", Upper: "inf",
	}
}

func (r *Result) setFinding(f claims.Finding) {
	r.Verdict, r.HoldsFor, r.Remark, r.Exhausted = f.Verdict, f.HoldsFor, f.Remark, f.Final
	r.Lower, r.Upper = f.Range.Decimal()
}

// newAudit reads each row's claim and finds its instance. A row for which either fails gets an Error.
func newAudit(ctx context.Context, table *claims.Table, data string) (*Audit, error) {
	files, err := newLibrary(data)
	if err != nil {
		return nil, err
	}
	a := &Audit{Table: table}
	for _, input := range table.Rows {
		row := &Row{Input: input, Result: Result{Statement: table.Statement(input)}}
		row.forget()
		if row.Claim, err = table.Claim(input); err != nil {
			row.Error = err.Error()
		} else if err := row.prepare(ctx, files); err != nil {
			a.fail(row, err)
		}
		row.Own = row.ofMethod()
		a.Rows = append(a.Rows, row)
	}
	return a, nil
}

func (r *Row) prepare(ctx context.Context, files *library) error {
	k, err := kindOf(r.Claim.Instance.Kind)
	if err != nil {
		return err
	}
	if err := k.complete(&r.Claim); err != nil {
		return err
	}
	r.name = rowName(r.Statement)
	file, err := files.find(ctx, r.Claim.Instance.File, k.extensions)
	if err != nil {
		return err
	}
	if r.Hash, err = files.hash(file.path); err != nil {
		return err
	}
	r.path, r.Instance = file.path, filepath.ToSlash(file.shown)
	return nil
}

// fail records bad input, with the row's place in the claims file.
func (a *Audit) fail(row *Row, err error) {
	if row.Own != nil {
		row.Own.settled = true
	}
	row.forget()
	row.Error, row.settled = (&textio.Error{Name: a.Table.Name, Line: row.Input.Line, Err: err}).Error(), true
}

// Counts is the number of rows with each outcome. A row is counted once.
type Counts struct {
	Confirmed int `json:"confirmed"`
	Refuted   int `json:"refuted"`
	Undecided int `json:"undecided"`
	// NotRun rows are undecided and have no certificate.
	NotRun int `json:"not_run"`
}

// Count sums up rows.
func Count(rows []*Row) (c Counts) {
	for _, row := range rows {
		switch {
		case row.Verdict == claims.Confirmed:
			c.Confirmed++
		case row.Verdict == claims.Refuted:
			c.Refuted++
		case row.Ran():
			c.Undecided++
		default:
			c.NotRun++
		}
	}
	return c
}

// String returns the counts in words.
func (c Counts) String() string {
	text := fmt.Sprintf("%d confirmed, %d refuted, %d undecided", c.Confirmed, c.Refuted, c.Undecided)
	if c.NotRun > 0 {
		text += fmt.Sprintf(", %d not run", c.NotRun)
	}
	return text
}
