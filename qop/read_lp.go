package qop

import (
	"math"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// lpReader reads the sections of a file in CPLEX's LP format.
type lpReader struct {
	lpParser
	s Statement
}

func readLP(lines *textio.Scanner) (Statement, error) {
	all, err := lpTokens(lines)
	if err != nil {
		return Statement{}, err
	}
	r := &lpReader{lpParser: lpParser{name: lines.Name(), tokens: all, index: map[string]int{}}}
	if t := r.peek(0); t.class != lpSection || t.text != "minimize" && t.text != "maximize" {
		r.expected("Minimize or Maximize")
	}
	r.s.Maximize = r.take().text == "maximize"
	r.skipLabel()
	objective := r.expression(true)
	r.s.Constant, r.s.Linear, r.s.Quadratic = objective.constant, objective.linear, objective.quadratic
	entries := map[string]func(){
		"subject to": r.constraint, "bounds": r.bounds, "sos": r.orderedSet,
		"binary":  func() { j := r.variable(); r.variables[j].binary = true },
		"general": func() { j := r.variable(); r.variables[j].integer = true },
	}
	for r.peek(0).class == lpSection && entries[r.peek(0).text] != nil {
		for entry := entries[r.take().text]; r.more(); {
			entry()
		}
	}
	if t := r.peek(0); t.class != lpSection || t.text != "end" {
		r.expected("a sign, a section or End")
	}
	if r.take(); r.peek(0).class != lpEnd {
		r.expected("nothing after End")
	}
	r.checkNames()
	r.declare()
	return r.s, r.err
}

// checkNames refuses a file that seems to mean another problem than the one that
// was read: a variable's name was taken for a heading, or a name has swallowed
// punctuation, as in "2 (x + y)", "x/2" or the list "x, y".
func (r *lpReader) checkNames() {
	declared := func(name string) bool { _, ok := r.index[name]; return ok }
	constrained := false
	for _, t := range r.tokens {
		if t.class == lpSection && (declared(t.spelling) || constrained && t.text == "subject to") {
			r.fail(t.line, "%s may be a heading or a variable here; give such a variable another name", textio.Quote(t.spelling))
		}
		constrained = constrained || t.class == lpSection && t.text == "subject to"
	}
	for _, v := range r.variables {
		parts := strings.FieldsFunc(v.name, func(c rune) bool { return strings.ContainsRune(",;/", c) })
		joined := len(parts) > 0 && parts[0] != v.name && declared(parts[0]) &&
			!slices.ContainsFunc(parts, func(part string) bool { return !declared(part) && !isNumber(part) })
		if joined || strings.Count(v.name, "(") != strings.Count(v.name, ")") {
			r.fail(v.line, "%s would be one variable's name: the format has no parentheses, division, commas or semicolons between terms", textio.Quote(v.name))
		}
	}
}

// constraint reads a linear constraint, or one that says that some products are zero.
func (r *lpReader) constraint() {
	if _, headless := lpRelations[r.peek(0).text]; headless { // it would continue the last one as a range
		r.expected("a constraint with one relation")
	}
	r.skipLabel()
	line, e := r.peek(0).line, r.expression(false)
	relation, ok := r.relation()
	if !ok {
		r.expected("a sign or a relation")
	}
	sign, _ := r.sign()
	rhs := sign.Mul(r.number()).Sub(e.constant)
	switch next := r.peek(0); {
	case next.text == "->" || next.text == "<->":
		r.fail(line, "indicator constraints are not supported")
	case r.more() && next.line == r.peek(-1).line && r.peek(1).text != ":":
		r.fail(next.line, "the right side of a constraint must be one number, but %s follows it", textio.Quote(next.text))
	}
	products := sumProducts(e.quadratic)
	if len(products) == 0 {
		r.s.Constraints = append(r.s.Constraints, Constraint{e.linear, relation, rhs})
		return
	}
	positive := products[0].Value.Sign() > 0
	if len(sumTerms(e.linear)) > 0 || !rhs.IsZero() || relation != Equal && positive != (relation == AtMost) ||
		slices.ContainsFunc(products, func(t Product) bool { return t.Value.Sign() > 0 != positive }) {
		r.fail(line, "the only quadratic constraints are those of complementarity, such as [ x * y ] = 0")
	}
	for _, t := range products {
		r.s.Complementary = append(r.s.Complementary, [2]int{t.I, t.J})
	}
}

// bounds reads "x free", or a variable with a bound on one side or on both.
func (r *lpReader) bounds() {
	var left sdp.Number
	var before Relation
	bounded := r.peek(0).class != lpName || isInfinity(r.peek(0))
	if bounded {
		left = r.bound()
		var ok bool
		if before, ok = r.relation(); !ok {
			r.expected("a relation")
		}
	}
	j := r.variable()
	v := &r.variables[j]
	if bounded {
		v.limit([...]Relation{Equal: Equal, AtMost: AtLeast, AtLeast: AtMost}[before], left)
	}
	if after, ok := r.relation(); ok {
		v.limit(after, r.bound())
	} else if !bounded && strings.EqualFold(r.peek(0).text, "free") {
		r.take()
		v.lower, v.upper = sdp.Float(math.Inf(-1)), sdp.Float(math.Inf(1))
	} else if !bounded {
		r.expected("a relation or free")
	}
}

func (v *lpVariable) limit(relation Relation, x sdp.Number) {
	if relation != AtMost {
		v.lower = x
	}
	if relation != AtLeast {
		v.upper = x
	}
}

// orderedSet reads "S1:: x:1 y:2 …", a set of which at most one member is not zero.
func (r *lpReader) orderedSet() {
	r.skipLabel()
	if t := r.take(); !strings.EqualFold(t.text, "S1") || !r.accept("::") {
		r.fail(t.line, "expected S1::, the only type of special ordered set that is supported")
	}
	var members []int
	for r.peek(1).text == ":" && r.peek(2).class != lpName {
		j := r.variable()
		r.accept(":")
		r.bound()
		if slices.Contains(members, j) {
			r.fail(r.peek(-1).line, "the set holds %s twice", r.variables[j].name)
		}
		for _, i := range members {
			r.s.Complementary = append(r.s.Complementary, [2]int{i, j})
		}
		members = append(members, j)
	}
}

// declare gives each variable its domain, and states the bounds that this leaves as constraints.
func (r *lpReader) declare() {
	for j, v := range r.variables {
		lower, upper := v.lower.Float64(), v.upper.Float64()
		domain := Nonnegative
		switch {
		case math.IsInf(lower, 1) || math.IsInf(upper, -1):
			r.fail(v.line, "%s has an infinite bound on the wrong side", v.name)
		case v.binary || v.integer && v.lower.Add(one).Sign() > 0 && v.upper.Sub(sdp.Float(2)).Sign() < 0:
			domain = Binary
		case v.integer:
			r.fail(v.line, "%s is a general integer; only binary variables are supported, so write it as a sum of those", v.name)
		case lower < 0:
			domain = Free
		}
		r.s.Variables = append(r.s.Variables, Variable{v.name, domain})
		if v.lower.Finite() && (domain == Free || lower > 0) {
			r.s.Constraints = append(r.s.Constraints, Constraint{[]Term{{j, one}}, AtLeast, v.lower})
		}
		if v.upper.Finite() && (domain != Binary || v.upper.Sub(one).Sign() < 0) {
			r.s.Constraints = append(r.s.Constraints, Constraint{[]Term{{j, one}}, AtMost, v.upper})
		}
	}
	for _, pair := range r.s.Complementary {
		for _, j := range pair {
			if v := r.variables[j]; r.s.Variables[j].Domain == Free {
				r.fail(v.line, "%s is in a complementary pair, so it must not be negative", v.name)
			}
		}
	}
}
