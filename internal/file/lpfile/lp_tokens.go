package lpfile

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/surebound/surebound/internal/file/textio"
)

// class is the class of a token in an LP file.
type class uint8

const (
	endOfFile class = iota
	heading
	number
	name
	symbol
)

// section is what a heading opens.
type section uint8

const (
	minimize section = iota + 1
	maximize
	subjectTo
	bounds
	binary
	general
	sos
	end
	unsupported
)

type token struct {
	text    string
	line    int32
	class   class
	section section
	// glued says that no space comes before it.
	glued bool
}

var headingPattern = regexp.MustCompile(`(?i)^(?:(min(?:imi[sz]e|imum)?)|(max(?:imi[sz]e|imum)?)|(subject\s+to|such\s+that|s\.t\.|st\.?)|(bounds?)|` +
	`(bin(?:s|ary|aries)?)|(general\s+constraints)|(gen(?:s|erals?)?|int(?:s|egers?)?)|(sos)|(end)|` +
	`(semi(?:s|-?continuous|-?integers?)?|s\.[ci]\.|p\.i\.|partial\s+integers?|lazy\s+constraints|user\s+cuts|pwl(?:obj)?))(?:\s+|$)`)

// groupSections gives the section for each group of headingPattern.
var groupSections = [...]section{minimize, maximize, subjectTo, bounds, binary, unsupported, general, sos, end, unsupported}

// lpLines yields the lines of an LP file without their comments.
type lpLines struct {
	textio.Scanner
	// hidden is text that follows a comment of the form \* … *\ on the current line.
	hidden string
	// closer is the length of the text that is left at the next *\, or 0 if there is none.
	closer   int
	searched bool
}

// next returns the next line that is more than a comment.
//
// A backslash starts a comment that ends with the line. One that begins with \* runs on
// to a *\ in a later line, unless a backslash there makes that part of a comment too.
// No file has both readings, since by the first such a line ends in a stray asterisk.
func (l *lpLines) next() (text string, ok bool) {
	for text == "" && l.Scan() {
		var comment string
		text, comment, _ = strings.Cut(l.Text(), `\`)
		if l.hidden = ""; !strings.HasPrefix(comment, "*") {
			continue
		}
		if _, after, closed := strings.Cut(comment[1:], `*\`); closed {
			l.hidden, _, _ = strings.Cut(after, `\`)
		} else if l.blockFollows() {
			for l.Scan() && !strings.Contains(l.Text(), `*\`) {
			}
			_, after, _ = strings.Cut(l.Text(), `*\`)
			after, _, _ = strings.Cut(after, `\`)
			text = strings.TrimSpace(text + " " + after)
		}
		if strings.TrimSpace(l.hidden) != "" {
			return text, true
		}
	}
	return text, text != ""
}

// blockFollows reports whether the next *\ is the first backslash in its line.
func (l *lpLines) blockFollows() bool {
	rest := l.Rest()
	if !l.searched || l.closer > len(rest) {
		if l.searched, l.closer = true, 0; strings.Contains(rest, `*\`) {
			l.closer = len(rest) - strings.Index(rest, `*\`)
		}
	}
	if l.closer == 0 {
		return false
	}
	before := rest[:len(rest)-l.closer]
	return !strings.Contains(before[strings.LastIndexByte(before, '\n')+1:], `\`)
}

// cutHeading returns the section that a line opens, if any, and the rest of the
// line. A keyword that a colon, a relation or an operator follows is a name.
func cutHeading(text string) (s section, rest string) {
	match := headingPattern.FindStringSubmatch(text)
	for k := 1; k < len(match); k++ {
		if match[k] == "" {
			continue
		}
		s, rest = groupSections[k-1], text[len(match[0]):]
		if rest != "" && (strings.ContainsRune(":<>=*^", rune(rest[0])) || s > subjectTo && strings.ContainsRune("+-", rune(rest[0]))) {
			break
		}
		return s, rest
	}
	return 0, text
}

func isLP(lines textio.Scanner) bool {
	l := lpLines{Scanner: lines}
	text, ok := l.next()
	for ok && text == "" {
		text, ok = l.next()
	}
	s, _ := cutHeading(text)
	return s == minimize || s == maximize
}

func (b *builder) tokenize(lines textio.Scanner) (all []token) {
	l := lpLines{Scanner: lines}
	for text, ok := l.next(); ok && b.err == nil; text, ok = l.next() {
		line := int32(l.Line())
		if hidden := strings.TrimSpace(l.hidden); hidden != "" {
			b.warn(l.Line(), "%s is part of the comment, which runs to the end of the line", textio.Quote(hidden))
		}
		s, rest := cutHeading(text)
		if s != 0 {
			all = append(all, token{text: strings.TrimSpace(strings.TrimSuffix(text, rest)), line: line, class: heading, section: s})
		}
		for glued := false; rest != "" && b.err == nil; {
			c, length := cutToken(rest)
			if length == 0 {
				b.refuseCharacter(l.Line(), rest)
			}
			all = append(all, token{text: rest[:length], line: line, class: c, glued: glued})
			trimmed := strings.TrimLeft(rest[length:], " \t\v\f")
			rest, glued = trimmed, len(trimmed) == len(rest)-length
		}
	}
	return append(all, token{text: "the end of the file", line: int32(l.Line())})
}

func (b *builder) refuseCharacter(line int, rest string) {
	if r, _ := utf8.DecodeRuneInString(rest); isRaised(r) {
		b.fail(line, "%q could be a power, a fraction or part of a name; write a square as [ x ^ 2 ], and a fraction as 1/2", r)
	}
	b.fail(line, "%s is no number, name or operator", textio.Quote(rest))
}

var symbols = [...]string{"<->", "->", "<=", "=<", ">=", "=>", "==", "::", "-", "+", "*", "/", "^", ":", "<", ">", "=", "[", "]"}

// cutToken returns the class and the length of the token that s begins with, or the length 0.
func cutToken(s string) (class, int) {
	if n := numberLength(s); n > 0 {
		return number, n
	}
	if n := nameLength(s); n > 0 {
		return name, n
	}
	for _, text := range symbols {
		if strings.HasPrefix(s, text) {
			return symbol, len(text)
		}
	}
	return symbol, 0
}

func skipDigits(s string, i int) int {
	for i < len(s) && s[i]-'0' <= 9 {
		i++
	}
	return i
}

// numberLength measures a decimal or a fraction of integers.
func numberLength(s string) int {
	if n := skipDigits(s, 0); n > 0 && n < len(s) && s[n] == '/' {
		if below := skipDigits(s, n+1); below > n+1 && below == n+1+decimalLength(s[n+1:]) {
			return below
		}
	}
	return decimalLength(s)
}

func decimalLength(s string) int {
	n := skipDigits(s, 0)
	if n < len(s) && s[n] == '.' && skipDigits(s, n+1) > 1 {
		n = skipDigits(s, n+1)
	}
	if n > 0 && n+1 < len(s) && s[n]|' ' == 'e' {
		start := n + 1
		if s[start] == '+' || s[start] == '-' {
			start++
		}
		if after := skipDigits(s, start); after > start {
			return after
		}
	}
	return n
}

// isRaised reports whether r is a superscript or a fraction.
func isRaised(r rune) bool {
	return strings.ContainsRune("¹²³¼½¾ᵀ", r) || '⁰' <= r && r <= 'ⁿ' || '⅐' <= r && r <= '⅟'
}

func isAlphanumeric(r rune) bool { return (unicode.IsLetter(r) || unicode.IsNumber(r)) && !isRaised(r) }

// nameLength measures a name, which may hold indices in square brackets.
func nameLength(s string) (n int) {
	for n < len(s) {
		r, size := utf8.DecodeRuneInString(s[n:])
		switch {
		case isAlphanumeric(r) && (n > 0 || unicode.IsLetter(r)), strings.ContainsRune("!\"#$%&(),;?@_`'{}|~", r), n > 0 && (r == '.' || r == '/'):
		case n > 0 && r == '[':
			inside := strings.IndexFunc(s[n+1:], func(c rune) bool { return !isAlphanumeric(c) && c != '_' && c != ',' && c != '.' })
			if inside < 1 || s[n+1+inside] != ']' {
				return n
			}
			size = inside + 2
		default:
			return n
		}
		n += size
	}
	return n
}
