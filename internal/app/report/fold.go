package report

import (
	"slices"
	"strings"
	"unicode"
)

// runeWidth is about how many digits are as wide as a character in LaTeX.
func runeWidth(r rune) int {
	switch {
	case r > '~' && !strings.ContainsRune(latexLetters, r):
		return len("[U+0000]") + 1
	case unicode.IsUpper(r) || strings.ContainsRune("mw%&@#+=<>", r):
		return 2
	}
	return 1
}

func textWidth(text string) (width int) {
	for _, r := range text {
		width += runeWidth(r)
	}
	return width
}

// fitColumns returns widths that sum to at most total. It takes from the widest columns.
func fitColumns(rows [][]string, total int) []int {
	widths, sum := make([]int, len(rows[0])), 0
	for k := range widths {
		for _, row := range rows {
			widths[k] = max(widths[k], min(total, textWidth(row[k])))
		}
		sum += widths[k]
	}
	for ; sum > total; sum-- {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	return widths
}

// fold cuts text after about the given width: before a space if it can, and never in a number's exponent.
func fold(text string, width int) (head, rest string) {
	if textWidth(text[:min(len(text), 4*width+4)]) <= width {
		return text, ""
	}
	cut, used := len(text), 2 // for the mark
	for i, r := range text {
		if used += runeWidth(r); used > width && i > 0 {
			cut = i
			break
		}
	}
	if space := strings.LastIndexByte(text[:cut], ' '); space > 0 {
		cut = space
	}
	if e := strings.IndexByte(text, 'e'); e > 1 && e <= cut && number.MatchString(text) {
		cut = e - 1
	}
	return text[:cut], text[cut:]
}
