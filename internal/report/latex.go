package report

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/audit"
	"github.com/surebound/surebound/internal/claims"
)

// LaTeX defines \@nodocument until \begin{document}, and then makes it \relax. So
// the file can tell whether it is compiled by itself or is the input of a paper.
const latexStart = `% Proved bounds, rounded outward. Compile this file, or \input it in a paper that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\auditend{}
\else
  \documentclass{article}
  \usepackage{booktabs}
  \usepackage[landscape,margin=15mm]{geometry}
  \def\auditend{\end{document}}
  \begin{document}
\fi
`

// rowsOnPage keeps a tabular, which cannot break, within a page.
const rowsOnPage = 32

// LaTeX writes a booktabs table for each source.
func LaTeX(w io.Writer, a *audit.Audit) error {
	out := bufio.NewWriter(w)
	fmt.Fprint(out, latexStart)
	for _, s := range sections(a) {
		for entries := range slices.Chunk(s.Entries, rowsOnPage) {
			fmt.Fprint(out, "\n\\begin{center}\\small\n")
			if s.Source != "" {
				fmt.Fprintf(out, "%s\\par\\nopagebreak\\smallskip\n", latexText(s.Source))
			}
			fmt.Fprint(out, "\\begin{tabular}{llrrrll}\n\\toprule\nInstance & Claim & Value & Lower bound & Upper bound & Verdict & Method \\\\\n\\midrule\n")
			for _, e := range entries {
				if e.Verdict == claims.Refuted {
					e.Outcome = `\textbf{` + e.Outcome + `}`
				}
				cells := []string{latexText(e.File), latexText(e.Says), latexNumber(e.Value), latexNumber(e.Low), latexNumber(e.High), e.Outcome, latexText(e.How)}
				fmt.Fprintf(out, "%s \\\\\n", strings.Join(cells, " & "))
			}
			fmt.Fprint(out, "\\bottomrule\n\\end{tabular}\n\\end{center}\n")
		}
	}
	if hasGaps(a) {
		fmt.Fprint(out, "\n\\noindent{\\small A gap $g$ to $R$ claims that the optimum is at least $R(1-g/100)$, to the printed digits of $g$.}\n")
	}
	fmt.Fprint(out, "\n\\auditend\n")
	return out.Flush()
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
