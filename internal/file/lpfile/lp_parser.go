package lpfile

import (
	"regexp"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// lpParser reads expressions from the tokens of an LP file. After an error it
// stands at the end of the file.
type lpParser struct {
	*builder
	tokens []token
	at     int
	// constants are the numbers that stand as terms by themselves.
	constants []token
}

func (p *lpParser) peek(ahead int) token {
	if last := len(p.tokens) - 1; p.err != nil || p.at+ahead > last {
		return p.tokens[last]
	}
	return p.tokens[p.at+ahead]
}

func (p *lpParser) take() token {
	t := p.peek(0)
	p.at++
	return t
}

// line returns the line of the next token.
func (p *lpParser) line() int { return int(p.peek(0).line) }

func (p *lpParser) expected(what string) {
	p.fail(p.line(), "expected %s, not %s", what, textio.Quote(p.peek(0).text))
}

// accept takes the next token if it is the given symbol.
func (p *lpParser) accept(text string) bool {
	if t := p.peek(0); t.class != symbol || t.text != text {
		return false
	}
	p.at++
	return true
}

// more reports whether the section goes on.
func (p *lpParser) more() bool { return p.peek(0).class > heading }

func (p *lpParser) skipLabel() {
	if p.more() && p.peek(0).class != symbol && p.peek(1).text == ":" {
		if s, _ := cutHeading(p.peek(0).text); s == bounds {
			p.warn(p.line(), "%s is read as a label, so what follows is no bound, and variables keep the lower bound 0; a heading has no colon", textio.Quote(p.peek(0).text+":"))
		}
		p.at += 2
	}
}

// sign reads any plus and minus signs, and reports whether there were some.
func (p *lpParser) sign() (sign sdp.Number, seen bool) {
	for sign = one; ; seen = true {
		if p.accept("-") {
			sign = sign.Neg()
		} else if !p.accept("+") {
			return sign, seen
		}
	}
}

var (
	fortranExponent = regexp.MustCompile(`^[dD]\d*$`)
	restOfNumber    = regexp.MustCompile("^([,'`_]\\d|%$)")
)

// numeral returns the text of a number, and looks at what sticks to it.
func (p *lpParser) numeral() string {
	if p.peek(0).class != number {
		p.expected("a number")
		return "0"
	}
	t := p.take()
	switch next := p.peek(0); {
	case !next.glued || next.class != name:
	case restOfNumber.MatchString(next.text):
		p.fail(p.line(), "%s would be a number and a variable; write decimals with a point, and with no other mark", textio.Quote(t.text+next.text))
	case fortranExponent.MatchString(next.text) && (len(next.text) > 1 || p.peek(1).glued && p.peek(2).glued && p.peek(2).class == number):
		p.warn(p.line(), "%s is read as %s times a variable %s; an exponent must be written with E", textio.Quote(t.text+next.text), t.text, next.text)
	}
	return t.text
}

func (p *lpParser) number() sdp.Number {
	line := p.line()
	return p.value(line, p.numeral())
}

// signed returns the text of a signed number or infinity.
func (p *lpParser) signed() (line int, text string) {
	sign, _ := p.sign()
	if line = p.line(); p.peek(0).class == name && isInfinity(p.peek(0).text) {
		text = p.take().text
	} else {
		text = p.numeral()
	}
	if sign.Sign() < 0 {
		text = "-" + text
	}
	return line, text
}

// variable reads a name, and declares it if it is new.
func (p *lpParser) variable() int {
	if p.peek(0).class != name {
		p.expected("a variable")
	}
	t := p.take()
	return p.declare(int(t.line), t.text)
}

// relations holds −1 for ≤, 0 for = and +1 for ≥.
var relations = map[string]int{"=": 0, "==": 0, "<": -1, "<=": -1, "=<": -1, ">": 1, ">=": 1, "=>": 1}

func (p *lpParser) relation() (r int, ok bool) {
	if r, ok = relations[p.peek(0).text]; ok {
		p.at++
	}
	return r, ok
}

// expression reads terms up to the first that has no sign before it.
func (p *lpParser) expression(objective bool) (e Expression) {
	for first := true; p.more(); first = false {
		sign, signed := p.sign()
		switch c := p.peek(0).class; {
		case !signed && (!first || c == symbol && p.peek(0).text != "["):
			return e
		case p.accept("["):
			e.Quadratic = append(e.Quadratic, p.bracket(sign, objective)...)
		case c == number && p.peek(1).class != name:
			p.constants = append(p.constants, p.peek(0))
			e.Constant = e.Constant.Add(times(sign, p.number()))
		default:
			if c == number {
				sign = times(sign, p.number())
			}
			e.Linear = append(e.Linear, Term{p.variable(), sign})
			if t := p.peek(0); t.text == "*" || t.text == "^" {
				p.fail(p.line(), "products and squares must stand in square brackets")
			}
		}
	}
	return e
}

// times is sign·x, without the arithmetic.
func times(sign, x sdp.Number) sdp.Number {
	if sign.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// two reads a number, and reports whether it is 2.
func (p *lpParser) two() bool {
	text := p.numeral()
	x, err := sdp.ParseNumber(text)
	return err == nil && x.Equal(sdp.Float(2)) && !strings.Contains(text, "/")
}

// bracket reads products up to "]", and then "/ 2", which an objective must have.
func (p *lpParser) bracket(factor sdp.Number, objective bool) (products []Product) {
	for p.err == nil && !p.accept("]") {
		value, signed := p.sign()
		if !signed && products != nil {
			p.expected("a sign or ]")
		}
		if p.peek(0).class == number {
			value = times(value, p.number())
		}
		i := p.variable()
		j := i
		if p.accept("*") {
			j = p.variable()
		} else if line := p.line(); !p.accept("^") || !p.two() {
			p.fail(line, "a term in square brackets must be a product x * y or a square x ^ 2")
		}
		products = append(products, Product{i, j, value})
	}
	line := int(p.tokens[min(p.at, len(p.tokens))-1].line)
	if halved := p.accept("/"); halved && p.two() {
		factor = factor.Mul(half)
	} else if halved || objective {
		p.fail(line, "expected / 2 after the square bracket")
	}
	for k := range products {
		products[k].Value = products[k].Value.Mul(factor)
	}
	return products
}
