package qop

import (
	"math"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// lpParser reads expressions from the tokens of an LP file. After an error it
// stands at the end of the file.
type lpParser struct {
	name      string
	tokens    []lpToken
	at        int
	err       error
	variables []lpVariable
	index     map[string]int
}

// lpVariable is a variable as the sections declare it. A bound may be infinite.
type lpVariable struct {
	name            string
	line            int
	lower, upper    sdp.Number
	binary, integer bool
}

// expression is a polynomial of degree 2.
type expression struct {
	constant  sdp.Number
	linear    []Term
	quadratic []Product
}

func (p *lpParser) peek(ahead int) lpToken {
	if last := len(p.tokens) - 1; p.err != nil || p.at+ahead > last {
		return p.tokens[last]
	}
	return p.tokens[p.at+ahead]
}

func (p *lpParser) take() lpToken {
	t := p.peek(0)
	p.at++
	return t
}

func (p *lpParser) fail(line int, format string, args ...any) {
	if p.err == nil {
		p.err = textio.Errorf(p.name, line, format, args...)
	}
}

func (p *lpParser) expected(what string) {
	p.fail(p.peek(0).line, "expected %s, not %s", what, textio.Quote(p.peek(0).text))
}

// accept takes the next token if it is the given symbol.
func (p *lpParser) accept(symbol string) bool {
	if t := p.peek(0); t.class != lpSymbol || t.text != symbol {
		return false
	}
	p.at++
	return true
}

// more reports whether the section goes on.
func (p *lpParser) more() bool { return p.peek(0).class > lpSection }

func (p *lpParser) skipLabel() {
	if p.more() && p.peek(0).class != lpSymbol && p.peek(1).text == ":" {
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

func (p *lpParser) number() sdp.Number {
	if p.peek(0).class != lpNumber {
		p.expected("a number")
		return sdp.Number{}
	}
	t := p.take()
	x, err := sdp.ParseNumber(t.text)
	if err == nil {
		err = checkNumber(x)
	}
	if err != nil {
		p.fail(t.line, "%w", err)
	}
	return x
}

func isInfinity(t lpToken) bool {
	return t.class == lpName && (strings.EqualFold(t.text, "inf") || strings.EqualFold(t.text, "infinity"))
}

// bound reads a signed number or infinity. As for CPLEX, so is any number from 1e20 on.
func (p *lpParser) bound() sdp.Number {
	sign, _ := p.sign()
	if x, err := sdp.ParseNumber(p.peek(0).text); isInfinity(p.peek(0)) || err == nil && x.Float64() >= 1e20 {
		p.at++
		return sdp.Float(math.Inf(sign.Sign()))
	}
	return sign.Mul(p.number())
}

// variable reads a name, and declares it if it is new.
func (p *lpParser) variable() int {
	if p.peek(0).class != lpName {
		p.expected("a variable")
	}
	t := p.take()
	j, known := p.index[t.text]
	if !known {
		j = len(p.variables)
		p.index[t.text] = j
		p.variables = append(p.variables, lpVariable{name: t.text, line: t.line, upper: sdp.Float(math.Inf(1))})
	}
	return j
}

func (p *lpParser) relation() (r Relation, ok bool) {
	if r, ok = lpRelations[p.peek(0).text]; ok {
		p.at++
	}
	return r, ok
}

// expression reads terms up to the first that has no sign before it.
func (p *lpParser) expression(objective bool) (e expression) {
	for first := true; p.more(); first = false {
		sign, signed := p.sign()
		switch class := p.peek(0).class; {
		case !signed && (!first || class == lpSymbol && p.peek(0).text != "["):
			return e
		case p.accept("["):
			e.quadratic = append(e.quadratic, p.bracket(sign, objective)...)
		case class == lpNumber && p.peek(1).class != lpName:
			e.constant = e.constant.Add(sign.Mul(p.number()))
		default:
			if class == lpNumber {
				sign = sign.Mul(p.number())
			}
			e.linear = append(e.linear, Term{p.variable(), sign})
			if t := p.peek(0); t.text == "*" || t.text == "^" {
				p.fail(t.line, "products and squares must stand in square brackets")
			}
		}
	}
	return e
}

// bracket reads products up to "]", and then "/ 2", which an objective must have.
func (p *lpParser) bracket(factor sdp.Number, objective bool) (products []Product) {
	two := sdp.Float(2)
	for p.err == nil && !p.accept("]") {
		value, signed := p.sign()
		if !signed && products != nil {
			p.expected("a sign or ]")
		}
		if p.peek(0).class == lpNumber {
			value = value.Mul(p.number())
		}
		i := p.variable()
		j := i
		if p.accept("*") {
			j = p.variable()
		} else if line := p.peek(0).line; !p.accept("^") || !p.number().Equal(two) {
			p.fail(line, "a term in square brackets must be a product x * y or a square x ^ 2")
		}
		products = append(products, Product{i, j, value})
	}
	line := p.tokens[min(p.at, len(p.tokens))-1].line
	if halved := p.accept("/"); halved && p.number().Equal(two) {
		factor = factor.Mul(sdp.Float(0.5))
	} else if halved || objective {
		p.fail(line, "expected / 2 after the square bracket")
	}
	for k := range products {
		products[k].Value = products[k].Value.Mul(factor)
	}
	return products
}
