package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/surebound/surebound/internal/app/audit"
)

var markdownText = strings.NewReplacer(
	"<", "&lt;", ">", "&gt;", "&", "&amp;", `\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`,
	"|", `\|`, "~", `\~`, "$", `\$`, "#", `\#`, "@", `\@`, "://", `\://`, "www.", `www\.`,
)

// Markdown writes the counts for each source, and then a table for each.
func Markdown(w io.Writer, a *audit.Audit) error {
	out := bufio.NewWriter(w)
	row := func(cells ...string) {
		for _, cell := range cells {
			fmt.Fprintf(out, "| %s ", markdownText.Replace(cell))
		}
		fmt.Fprintln(out, "|")
	}
	fmt.Fprintf(out, "# Audit of %s\n\n%s. Bounds are proved, and rounded outward.\n", markdownText.Replace(Printable(a.Table.Name)), audit.Count(a.Rows))
	if hasGaps(a) {
		fmt.Fprintln(out, gapNote)
	}
	all := sections(a)
	if len(all) > 1 {
		fmt.Fprint(out, "\n| Source | Confirmed | Refuted | Undecided | Not run |\n|---|--:|--:|--:|--:|\n")
		for _, s := range all {
			c := s.Counts
			row(cmp.Or(s.Source, noSource), fmt.Sprint(c.Confirmed), fmt.Sprint(c.Refuted), fmt.Sprint(c.Undecided), fmt.Sprint(c.NotRun))
		}
	}
	if audit.CountReproductions(a.Rows) != nil {
		fmt.Fprintf(out, "\n%s\n\n| Source | Reproduced | Stronger | Weaker | Unknown |\n|---|--:|--:|--:|--:|\n", methodNote)
	}
	for _, s := range all {
		if c := s.Reproductions; c != nil {
			row(cmp.Or(s.Source, noSource), fmt.Sprint(c.Yes), fmt.Sprint(c.Stronger), fmt.Sprint(c.Weaker), fmt.Sprint(c.Unknown))
		}
	}
	for _, s := range all {
		if s.Source != "" || len(all) > 1 {
			fmt.Fprintf(out, "\n## %s\n", markdownText.Replace(cmp.Or(s.Source, noSource)))
		}
		fmt.Fprintln(out)
		row(s.withGives("Reproduces", "Instance", "Claim", "Value", "Lower bound", "Upper bound", "Verdict", "Method", "Remark")...)
		fmt.Fprintln(out, strings.Join(s.withGives("---|", "|---|---|--:|--:|--:|---|---|---|"), ""))
		for _, e := range s.Entries {
			row(s.withGives(e.Gives, e.File, e.Says, e.Value, e.Low, e.High, e.Outcome, e.How, e.Why)...)
		}
	}
	return out.Flush()
}

const noSource = "No source"
