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
  \usepackage{booktabs}
  \usepackage[margin=15mm]{geometry}
  \def\auditend{\end{document}}
  \begin{document}
\fi
`

// rowsOnPage keeps a tabular, which cannot break, within a page.
const rowsOnPage = 48

// LaTeX writes a booktabs table for each source.
func LaTeX(w io.Writer, a *audit.Audit) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, latexStart)
	for _, s := range sections(a) {
		for entries := range slices.Chunk(s.Entries, rowsOnPage) {
			latexTable(out, s.Source, entries)
		}
	}
	if hasGaps(a) {
		fmt.Fprint(out, "\n\\noindent{\\small A gap $g$ to $R$ claims that the optimum is at least $R(1-g/100)$, to the printed digits of $g$.}\n")
	}
	fmt.Fprint(out, "\n\\auditend\n")
	return out.Flush()
}

// latexTable saves the column of claims if they are all the same.
func latexTable(out io.Writer, source string, entries []entry) {
	layout, line := "llrrrll", func(cells ...string) { fmt.Fprintf(out, "%s \\\\\n", strings.Join(cells, " & ")) }
	heading := "Value"
	if !slices.ContainsFunc(entries, func(e entry) bool { return e.Says != entries[0].Says }) {
		whole := line
		layout, line = layout[1:], func(cells ...string) { whole(slices.Delete(cells, 1, 2)...) }
		heading = "Claimed " + latexText(entries[0].Says)
	}
	fmt.Fprint(out, "\n\\begin{center}\\footnotesize\\setlength{\\tabcolsep}{4pt}\n")
	if source != "" {
		fmt.Fprintf(out, "\\textbf{%s}\\par\\nopagebreak\\smallskip\n", latexText(source))
	}
	fmt.Fprintf(out, "\\begin{tabular}{%s}\n\\toprule\n", layout)
	line("Instance", "Claim", heading, "Lower bound", "Upper bound", "Verdict", "Method")
	fmt.Fprintln(out, `\midrule`)
	for _, e := range entries {
		if e.Verdict == claims.Refuted {
			e.Outcome = `\textbf{` + e.Outcome + `}`
		}
		line(latexText(e.File), latexText(e.Says), latexNumber(plainValue(e)), latexNumber(e.Low), latexNumber(e.High), e.Outcome, latexText(e.How))
	}
	fmt.Fprint(out, "\\bottomrule\n\\end{tabular}\n\\end{center}\n")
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
