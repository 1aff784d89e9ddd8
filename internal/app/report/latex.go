package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/app/audit"
	"github.com/surebound/surebound/internal/app/claims"
)

// LaTeX defines \@nodocument until \begin{document}, and then makes it \relax. So
// the file can tell whether it is compiled by itself or is the input of a paper.
const latexStart = `% Proved bounds, rounded outward. Compile this file, or \input it in a paper that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\auditend{}
\else
  \documentclass{article}
  \usepackage{booktabs,graphicx}
  \usepackage[margin=15mm]{geometry}
  \def\auditend{\end{document}}
  \begin{document}
\fi
% With graphicx, a table that is wider than the text is scaled to fit.
\def\auditfit#1{\sbox0{#1}\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi\usebox0}
`

const (
	// linesOnPage keeps a tabular, which cannot break, within a page.
	linesOnPage = 48
	// digitsOnLine is about how many digits fit across the page, in all columns.
	digitsOnLine = 108
	// verdictColumn counts from 0, with the column of claims.
	verdictColumn = 5
)

// LaTeX writes a booktabs table for each source.
func LaTeX(w io.Writer, a *audit.Audit) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, latexStart)
	for _, s := range sections(a) {
		for entries := range slices.Chunk(s.Entries, linesOnPage) {
			latexTables(out, s, entries)
		}
	}
	if hasGaps(a) {
		fmt.Fprint(out, "\n\\noindent{\\small A gap $g$ to $R$ claims that a minimum is at least $R-|R|g/100$, or a maximum at most $R+|R|g/100$, to the printed digits of $g$. If the row fixes a relaxation, it claims that of its value.}\n")
	}
	if audit.CountReproductions(a.Rows) != nil {
		fmt.Fprintf(out, "\n\\noindent{\\small %s}\n", methodNote)
	}
	fmt.Fprint(out, "\n\\auditend\n")
	return out.Flush()
}

// latexTables writes one table, or several if folded cells make it too long. It saves the
// column of claims if they are all the same.
func latexTables(out io.Writer, s section, entries []entry) {
	layout, source := []byte(strings.Join(s.withGives("l", "llrrrll"), "")), s.Source
	columns := len(layout)
	rows := [][]string{s.withGives("Reproduces", "Instance", "Claim", "Value", "Lower bound", "Upper bound", "Verdict", "Method")}
	for _, e := range entries {
		rows = append(rows, s.withGives(e.Gives, e.File, e.Says, plainValue(e), e.Low, e.High, e.Outcome, e.How))
	}
	if !slices.ContainsFunc(entries, func(e entry) bool { return e.Says != entries[0].Says }) && textWidth(entries[0].Says) < digitsOnLine/2 {
		layout, rows[0][2] = layout[1:], "Claimed "+entries[0].Says
		for i, row := range rows {
			rows[i] = slices.Delete(row, 1, 2)
		}
	}
	widths := fitColumns(rows, digitsOnLine)
	var lines []string
	for i, e := range entries {
		bold := -1
		if e.Verdict == claims.Refuted {
			bold = verdictColumn - (columns - len(layout))
		}
		lines = append(lines, latexLines(rows[1+i], widths, layout, bold)...)
	}
	for page := range slices.Chunk(lines, linesOnPage) {
		fmt.Fprint(out, "\n\\begin{center}\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
		if source != "" {
			fmt.Fprintf(out, "\\textbf{%s}\\par\\nopagebreak\\smallskip\n", latexText(source))
		}
		fmt.Fprintf(out, "\\auditfit{\\begin{tabular}{%s}\n\\toprule\n%s\\midrule\n%s\\bottomrule\n\\end{tabular}}\n\\end{center}\n",
			layout, strings.Join(latexLines(rows[0], widths, layout, -1), ""), strings.Join(page, ""))
	}
}

// latexLines folds a row to the widths. A cell that is cut inside a word or a number gets a mark there.
func latexLines(row []string, widths []int, layout []byte, bold int) (lines []string) {
	for slices.ContainsFunc(row, func(cell string) bool { return cell != "" }) {
		cells := make([]string, len(row))
		for k, cell := range row {
			head, rest := fold(cell, widths[k])
			if cells[k] = latexText(head); layout[k] == 'r' {
				cells[k] = latexNumber(head)
			}
			if row[k] = strings.TrimPrefix(rest, " "); rest != "" && rest == row[k] {
				cells[k] += `$\hookleftarrow$`
			}
			if k == bold && head != "" {
				cells[k] = `\textbf{` + cells[k] + `}`
			}
		}
		lines = append(lines, strings.Join(cells, " & ")+" \\\\\n")
	}
	return lines
}

// plainValue writes the claim without its exponent, like the bounds, if that keeps its digits.
func plainValue(e entry) string {
	if f := e.Claim.Figure; e.Claim.Form != claims.Gap && !f.Unit.IsZero() && f.Place <= 0 && magnitude(f.Value) >= -4 && f.Place > -40 {
		return f.Value.Rat().FloatString(-f.Place)
	}
	return e.Value
}

func latexNumber(text string) string {
	if !number.MatchString(text) {
		return latexText(text)
	}
	mantissa, exponent, _ := strings.Cut(strings.Replace(text, "inf", `\infty`, 1), "e")
	if power, _ := strconv.Atoi(exponent); power != 0 {
		mantissa += fmt.Sprintf(`\cdot 10^{%d}`, power)
	}
	return "$" + mantissa + "$"
}

// latexSpecials also holds what would form a ligature, or be read as part of the \\ before it.
var latexSpecials = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '_': `\_`, '%': `\%`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\texttt{"}`, '`': "{`}", '[': `{[}`, ']': `{]}`, '*': `{*}`, '—': `---`, '’': `'`, '‘': "{`}", '“': "{``}", '”': `''`,
}

// latexLetters are those beyond ASCII that the standard fonts can set.
const latexLetters = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĎďĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž"

// latexText writes any other character as its code, since pdflatex would stop at it.
func latexText(text string) string {
	var out strings.Builder
	for i, r := range text {
		switch special, ok := latexSpecials[r]; {
		case ok:
			out.WriteString(special)
		case r == '-' && strings.HasPrefix(text[i+1:], "-"):
			out.WriteString("-{}")
		case r >= ' ' && r <= '~' || strings.ContainsRune(latexLetters, r):
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "{[}%U{]}", r)
		}
	}
	return out.String()
}
