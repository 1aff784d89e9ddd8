package algebraic

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

// maxText bounds the length of an expression.
const maxText = 2000

var (
	spelling = strings.NewReplacer("−", "-", "·", "*", "×", "*", "√", "sqrt")
	// The exponent is short, so that the number is.
	decimal = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?`)
)

// Parse returns the exact value of an expression such as 4/9, 0.25, 3 - 2*sqrt(3) or
// (11 − 5√5)/2. All its square roots must be rational multiples of one.
func Parse(text string) (*Real, error) {
	if len(text) > maxText {
		return nil, fmt.Errorf("the expression is longer than %d characters", maxText)
	}
	p := &parser{rest: spelling.Replace(text), field: Rationals()}
	e := p.sum()
	if p.err == nil && strings.TrimSpace(p.rest) != "" {
		p.err = fmt.Errorf("%.20q is unexpected", p.rest)
	}
	if p.err != nil {
		return nil, fmt.Errorf("%.60q is not a number such as 4/9 or 3 - 2*sqrt(3): %w", text, p.err)
	}
	return p.field.Real(e)
}

// Sqrt returns √n, for n > 0 that is not a square.
func Sqrt(n *big.Int) *Real {
	floor := new(big.Rat).SetInt(new(big.Int).Sqrt(n))
	return &Real{[]*big.Int{new(big.Int).Neg(n), new(big.Int), big.NewInt(1)}, floor, add(floor, power(0))}
}

// parser computes in ℚ, and from the first irrational root on in ℚ(√n).
type parser struct {
	rest  string
	field *Field
	err   error
}

func (p *parser) fail(why string) Element {
	if p.rest = ""; p.err == nil {
		p.err = errors.New(why)
	}
	return nil
}

func (p *parser) sees(token string) bool {
	p.rest = strings.TrimLeft(p.rest, " \t")
	return strings.HasPrefix(p.rest, token)
}

func (p *parser) take(token string) bool {
	found := p.sees(token)
	p.rest = strings.TrimPrefix(p.rest, token)
	return found
}

func (p *parser) sum() Element {
	var s Sum
	for first := true; ; first = false {
		sign := Element{power(0)}
		if p.take("-") {
			sign = Element{neg(power(0))}
		} else if !p.take("+") && !first {
			return p.field.Total(&s)
		}
		s.Add(sign, p.product())
	}
}

func (p *parser) product() Element {
	e := p.factor()
	for divided := false; ; {
		var next Element
		switch {
		case p.sees("sqrt") && divided:
			return p.fail("a root after a quotient may be above or below the line; write * or parentheses")
		case p.take("*") || p.sees("sqrt"):
			next, divided = p.factor(), false
		case p.take("/"):
			next, divided = p.inverse(p.factor()), true
		default:
			return e
		}
		e = p.field.Mul(e, next)
	}
}

func (p *parser) inverse(e Element) Element {
	if e.IsZero() {
		return p.fail("it divides by zero")
	}
	conjugate := Element{e.At(0), neg(e.At(1))}
	return p.field.Mul(conjugate, Element{quo(power(0), p.field.Mul(e, conjugate).At(0))})
}

func (p *parser) factor() Element {
	switch {
	case p.take("("):
		if e := p.sum(); p.take(")") {
			return e
		}
		return p.fail("a parenthesis is not closed")
	case p.take("sqrt"):
		return p.root(p.factor())
	}
	text := decimal.FindString(p.rest)
	x, ok := new(big.Rat).SetString(text)
	if !ok {
		return p.fail("a number is missing")
	}
	p.rest = p.rest[len(text):]
	return Element{x}
}

// root uses √(a/b) = √(ab)/b.
func (p *parser) root(e Element) Element {
	x := e.At(0)
	if !e.IsRational() || x.Sign() < 0 {
		return p.fail("a square root must be of a fraction that is not negative")
	}
	if x.Sign() == 0 {
		return nil
	}
	outside, n := squareFree(new(big.Int).Mul(x.Num(), x.Denom()))
	c := new(big.Rat).SetFrac(outside, x.Denom())
	if n.BitLen() == 1 {
		return Element{c}
	}
	if p.field.Degree() == 1 {
		p.field = NewField(Sqrt(n))
	}
	if p.field.root.poly[0].CmpAbs(n) != 0 {
		return p.fail("it has two different square roots")
	}
	return Element{new(big.Rat), c}
}
