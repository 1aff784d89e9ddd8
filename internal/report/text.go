package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/surebound/surebound/internal/audit"
)

// Text writes a table for a terminal.
func Text(w io.Writer, a *audit.Audit) error {
	out := bufio.NewWriter(w)
	all := sections(a)
	for _, s := range all {
		if s.Source != "" {
			fmt.Fprintln(out, s.Source)
		}
		var text strings.Builder
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "file\tclaim\tvalue\tlower\tupper\tverdict\tmethod")
		for _, e := range s.Entries {
			fmt.Fprintln(table, strings.Join([]string{e.File, e.Says, e.Value, e.Low, e.High, e.Outcome, e.How}, "\t"))
		}
		_ = table.Flush() // into memory
		for line := range strings.Lines(text.String()) {
			fmt.Fprintln(out, strings.TrimRight(line, " \n"))
		}
		for _, e := range s.Entries {
			if e.Why != "" && e.Error == "" {
				fmt.Fprintf(out, "  line %d, %s: %s\n", e.Input.Line, e.File, e.Why)
			} else if e.Why != "" {
				fmt.Fprintf(out, "  %s\n", e.Why)
			}
		}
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
	fmt.Fprintln(out)
	return out.Flush()
}
