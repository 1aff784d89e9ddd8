package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/surebound/surebound/internal/app/audit"
)

// Text writes a table for a terminal.
func Text(w io.Writer, a *audit.Audit) error {
	out := bufio.NewWriter(w)
	for _, s := range sections(a) {
		if s.Source != "" {
			fmt.Fprintln(out, s.Source)
		}
		var text strings.Builder
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, strings.Join(s.withGives("reproduces", "file", "claim", "value", "lower", "upper", "verdict", "method"), "\t"))
		for _, e := range s.Entries {
			fmt.Fprintln(table, strings.Join(s.withGives(e.Gives, e.File, e.Says, e.Value, e.Low, e.High, e.Outcome, e.How), "\t"))
		}
		_ = table.Flush() // into memory
		for line := range strings.Lines(text.String()) {
			fmt.Fprintln(out, strings.TrimRight(line, " \n"))
		}
		explain(out, s.Entries)
		fmt.Fprintln(out)
	}
	fmt.Fprint(out, audit.Count(a.Rows))
	reused := 0
	for _, row := range a.Rows {
		if row.Reused {
			reused++
		}
	}
	if reused > 0 {
		fmt.Fprintf(out, " (%d from earlier runs)", reused)
	}
	if fmt.Fprintln(out); audit.CountReproductions(a.Rows) != nil {
		fmt.Fprintln(out, audit.CountReproductions(a.Rows))
	}
	return out.Flush()
}

// explain gives each reason once, with the instances that it applies to. An error names its own line.
func explain(w io.Writer, entries []entry) {
	const mostNames = 8
	var reasons []string
	names := map[string][]string{}
	for _, e := range entries {
		switch {
		case e.Error != "":
			fmt.Fprintf(w, "  %s\n", e.Why)
		case e.Why != "" && !slices.Contains(names[e.Why], e.File):
			if names[e.Why] == nil {
				reasons = append(reasons, e.Why)
			}
			names[e.Why] = append(names[e.Why], e.File)
		}
	}
	for _, why := range reasons {
		list := strings.Join(names[why][:min(mostNames, len(names[why]))], ", ")
		if more := len(names[why]) - mostNames; more > 0 {
			list += fmt.Sprintf(" and %d more", more)
		}
		fmt.Fprintf(w, "  %s: %s\n", list, why)
	}
}
