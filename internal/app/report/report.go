// Package report presents an audit to people and to programs. Bounds are exact or
// rounded outward, and whatever came from a claims file stays text.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/surebound/surebound/internal/app/audit"
	"github.com/surebound/surebound/internal/app/claims"
)

// Files are the reports in the folder of an audit.
var Files = []audit.Report{
	{Name: "report.json", Write: JSON},
	{Name: "report.csv", Write: CSV},
	{Name: "report.md", Write: Markdown},
	{Name: "report.tex", Write: LaTeX},
	{Name: "report.html", Write: HTML},
}

// entry is a row as people read it.
type entry struct {
	*audit.Row
	File string
	// Says names the claim, and Value is its number.
	Says, Value string
	// Low and High are the enclosure with few digits, or empty if the row was not run.
	Low, High string
	// Outcome is the verdict, or why there is none.
	Outcome string
	// How is the method, with the side if the result is about one of two.
	How string
	// Why explains an undecided row, or a verdict that the bounds alone do not.
	Why string
	// Gives says whether the named method gives the number, and if not, what bound it gives.
	Gives string
}

// section holds the rows with one source.
type section struct {
	Source  string
	Entries []entry
	Counts  audit.Counts
	// Reproductions is nil if no row names a method.
	Reproductions *audit.Reproductions
}

// sections are in the order in which the sources first appear.
func sections(a *audit.Audit) (all []section) {
	at := map[string]int{}
	rows := map[string][]*audit.Row{}
	for _, row := range a.Rows {
		source := Printable(a.Table.Cell(row.Input, "source"))
		if _, ok := at[source]; !ok {
			at[source], all = len(all), append(all, section{Source: source})
		}
		all[at[source]].Entries = append(all[at[source]].Entries, newEntry(a.Table, row))
		rows[source] = append(rows[source], row)
	}
	for i := range all {
		all[i].Counts, all[i].Reproductions = audit.Count(rows[all[i].Source]), audit.CountReproductions(rows[all[i].Source])
	}
	return all
}

func newEntry(t *claims.Table, row *audit.Row) entry {
	cell := func(column string) string { return Printable(t.Cell(row.Input, column)) }
	e := entry{Row: row, File: cell("file"), Says: cell("claim"), Value: cell("value"), Outcome: string(row.Verdict), How: Printable(row.Method)}
	if index := cell("index"); index != "" {
		e.File += " #" + index
	}
	if row.Claim.Form == claims.Gap {
		e.Says += " to " + cell("reference")
	}
	details := slices.DeleteFunc([]string{cell("relaxation"), cell("level"), cell("formulation"), cell("side")}, func(s string) bool { return s == "" })
	if len(details) > 0 {
		e.Says += " (" + strings.Join(details, " ") + ")"
	}
	switch {
	case row.Rejected:
		e.Outcome = "rejected"
	case !row.Ran():
		e.Outcome = "not run"
	default:
		e.Low, e.High = shorten(row.Claim, row.Range())
	}
	if len(row.HoldsFor) == 1 && row.HoldsFor[0] != "stated" {
		e.How += fmt.Sprintf("; %s side", Printable(row.HoldsFor[0]))
	}
	if e.Why = Printable(row.Remark); row.Verdict == claims.Undecided {
		e.Why = Printable(strings.Trim(cmp.Or(row.Error, row.Reason)+"; "+row.Remark, "; "))
	}
	switch outcome := row.Reproduction(); {
	case outcome == claims.Stronger || outcome == claims.Weaker:
		if e.Gives = string(outcome); row.Own.Remark == "" { // and not by a feasible point alone
			e.Gives += ": " + row.Own.Claim.Bound(shorten(row.Own.Claim, row.Own.Range()))
		}
	case outcome != "" && row.Own.Rejected:
		e.Gives, e.Why = "rejected", strings.Trim(e.Why+"; "+Printable(row.Own.Reason), "; ")
	default:
		e.Gives = string(outcome)
	}
	return e
}

// withGives appends a cell for the column of [entry.Gives], if the section has that.
func (s section) withGives(gives string, cells ...string) []string {
	if s.Reproductions == nil {
		return cells
	}
	return append(cells, gives)
}

// methodNote explains that column.
const methodNote = "A verdict is about the claim, by whatever proof. Reproduces says whether the method that the row names gives its number, or else a stronger or a weaker bound."

// Printable replaces the characters that would steer a terminal or reorder text.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// gapNote explains the rows of a report that have the claim gap.
const gapNote = "A gap g to R claims that a minimum is at least R - |R|g/100, or a maximum at most R + |R|g/100, to the printed digits of g. If the row fixes a relaxation, it claims that of its value."

func hasGaps(a *audit.Audit) bool {
	return slices.ContainsFunc(a.Rows, func(row *audit.Row) bool { return row.Claim.Form == claims.Gap })
}
