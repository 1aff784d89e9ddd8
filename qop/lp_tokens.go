package qop

import (
	"regexp"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
)

// lpClass is the class of a token in an LP file.
type lpClass uint8

const (
	lpEnd     lpClass = iota // of the file
	lpSection                // its text is the section's usual name
	lpNumber
	lpName
	lpSymbol
)

type lpToken struct {
	class lpClass
	text  string
	line  int
	// spelling is a section's heading as the file has it.
	spelling string
}

var (
	// lpHeading matches a keyword at the start of a line. Its groups are those of lpSections.
	lpHeading = regexp.MustCompile(`(?i)^(?:(min(?:imi[sz]e|imum)?)|(max(?:imi[sz]e|imum)?)|(subject\s+to|such\s+that|s\.t\.|st\.?)|(bounds?)|` +
		`(bin(?:s|ary|aries)?)|(gen(?:s|erals?)?|int(?:s|egers?)?)|(sos)|(end)|` +
		`(semi(?:s|-?continuous|-?integers?)?|s\.[ci]\.|p\.i\.|partial\s+integers?|lazy\s+constraints|user\s+cuts|pwl(?:obj)?|general\s+constraints))(?:\s+|$)`)
	lpSections = []string{"minimize", "maximize", "subject to", "bounds", "binary", "general", "sos", "end", "other"}
	// lpPiece matches a number, a name or a symbol.
	lpPiece = regexp.MustCompile(`^(?:((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|` +
		"([\\pL!\"#$%&(),;?@_`'{}|~](?:[\\pL\\pN!\"#$%&(),;?@_`'{}|~./]|\\[[\\pL\\pN_,.]+\\])*)" + `|(<->|->|<=|=<|>=|=>|==|::|[-+*/^:<>=\[\]]))\s*`)
	lpRelations = map[string]Relation{"=": Equal, "==": Equal, "<": AtMost, "<=": AtMost, "=<": AtMost, ">": AtLeast, ">=": AtLeast, "=>": AtLeast}
)

// lpLine returns the next line that is more than a comment.
func lpLine(lines *textio.Scanner) (string, bool) {
	for lines.Scan() {
		if text, _, _ := strings.Cut(lines.Text(), `\`); text != "" {
			return text, true
		}
	}
	return "", false
}

// cutHeading returns the section that a line opens, if any, and the rest of the
// line. A keyword that a colon, a relation or an operator follows is a name.
func cutHeading(text string) (section, rest string) {
	match := lpHeading.FindStringSubmatch(text)
	for k := 1; k < len(match); k++ {
		if match[k] == "" {
			continue
		}
		rest = text[len(match[0]):]
		if rest != "" && (strings.ContainsRune(":<>=*^", rune(rest[0])) || k > 3 && strings.ContainsRune("+-", rune(rest[0]))) {
			break
		}
		return lpSections[k-1], rest
	}
	return "", text
}

func isLP(lines textio.Scanner) bool {
	text, _ := lpLine(&lines)
	section, _ := cutHeading(text)
	return section == "minimize" || section == "maximize"
}

func lpTokens(lines *textio.Scanner) (all []lpToken, err error) {
	for text, ok := lpLine(lines); ok; text, ok = lpLine(lines) {
		section, rest := cutHeading(text)
		if section == "other" {
			return nil, lines.Errorf("the section %s is not supported", textio.Quote(strings.TrimSpace(text)))
		}
		if section != "" {
			all = append(all, lpToken{lpSection, section, lines.Line(), strings.TrimSpace(strings.TrimSuffix(text, rest))})
		}
		for rest != "" {
			match := lpPiece.FindStringSubmatch(rest)
			if match == nil {
				return nil, lines.Errorf("%s is no number, name or operator", textio.Quote(rest))
			}
			for k, piece := range match[1:] {
				if piece != "" {
					all = append(all, lpToken{class: lpNumber + lpClass(k), text: piece, line: lines.Line()})
				}
			}
			rest = rest[len(match[0]):]
		}
	}
	return append(all, lpToken{class: lpEnd, text: "the end of the file", line: lines.Line()}), nil
}
