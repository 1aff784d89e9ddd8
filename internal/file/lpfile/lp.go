package lpfile

import (
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// readLP reads the sections of a file in CPLEX's LP format.
func (b *builder) readLP(lines textio.Scanner) {
	p := &lpParser{builder: b, tokens: b.tokenize(lines)}
	if s := p.peek(0).section; s != minimize && s != maximize {
		p.expected("Minimize or Maximize")
	}
	p.Maximize = p.take().section == maximize
	p.skipLabel()
	p.Objective = p.expression(true)
	entries := map[section]func(){
		subjectTo: p.constraint, bounds: p.bounds, sos: p.orderedSet,
		binary:  func() { j := p.variable(); p.Variables[j].binary = true },
		general: func() { j := p.variable(); p.Variables[j].Integer = true },
		unsupported: func() { // an empty one says nothing
			p.fail(int(p.peek(-1).line), "the section %s is not supported", textio.Quote(p.peek(-1).text))
		},
	}
	for entries[p.peek(0).section] != nil {
		for entry := entries[p.take().section]; p.more(); {
			entry()
		}
	}
	if p.peek(0).section != end {
		p.expected("a sign, a section or End")
	}
	if p.take(); p.peek(0).class != endOfFile {
		p.expected("nothing after End")
	}
	p.checkNames()
	p.checkUse()
}

// checkNames refuses a file that seems to mean another problem than the one that
// was read: a variable's name was taken for a heading or for an exponent, or a
// name has swallowed punctuation, as in "2 (x + y)", "x/2" or the list "x, y".
func (p *lpParser) checkNames() {
	declared := func(name string) bool { _, ok := p.index[name]; return ok }
	constrained := false
	for _, t := range p.tokens {
		if t.class == heading && (declared(t.text) || constrained && t.section == subjectTo) {
			p.fail(int(t.line), "%s may be a heading or a variable here; give such a variable another name", textio.Quote(t.text))
		}
		constrained = constrained || t.section == subjectTo
	}
	for _, t := range p.constants {
		if at := strings.IndexAny(t.text, "eE"); at >= 0 && declared(t.text[at:]) {
			p.fail(int(t.line), "%s may be a number or a multiple of the variable %s; put a space before the name, or write the number out", textio.Quote(t.text), t.text[at:])
		}
	}
	for _, v := range p.Variables {
		parts := strings.FieldsFunc(v.Name, func(c rune) bool { return strings.ContainsRune(",;/", c) })
		joined := len(parts) > 0 && parts[0] != v.Name && declared(parts[0]) &&
			!slices.ContainsFunc(parts, func(part string) bool { return !declared(part) && !isNumber(part) })
		if joined || strings.Count(v.Name, "(") != strings.Count(v.Name, ")") {
			p.fail(v.Line, "%s would be one variable's name: the format has no parentheses, division, commas or semicolons between terms", textio.Quote(v.Name))
		}
	}
}

func isNumber(text string) bool {
	_, err := sdp.ParseNumber(text)
	return err == nil
}

// checkUse warns of variables that may be slips, since every unknown word declares one.
func (p *lpParser) checkUse() {
	used := make([]bool, len(p.Variables))
	see := func(linear []Term, quadratic []Product) {
		for _, t := range linear {
			used[t.Variable] = true
		}
		for _, t := range quadratic {
			used[t.I], used[t.J] = true, true
		}
	}
	see(p.Objective.Linear, p.Objective.Quadratic)
	for _, row := range p.Rows {
		see(row.Linear, row.Quadratic)
	}
	for j, v := range p.Variables {
		switch {
		case !used[j]:
			p.warn(v.Line, "%s is read as a variable, but neither the objective nor a constraint has it; is it a slip, or an unknown heading?", textio.Quote(v.Name))
		case isInfinity(v.Name) || strings.EqualFold(v.Name, "nan") || strings.ContainsAny(v.Name[len(v.Name)-1:], ";,"), strings.Contains(v.Name, "/"):
			p.warn(v.Line, "%s is read as the name of one variable", textio.Quote(v.Name))
		}
		if v.hasUpper && !v.hasLower && v.Upper.Finite() && v.Upper.Sign() < 0 {
			p.warn(v.Line, "%s has a negative upper bound, and keeps the lower bound 0", textio.Quote(v.Name))
		}
	}
}

// rangeFollows reports whether the constraint begins with a number and a relation, with
// more than a number after those on the same line.
func (p *lpParser) rangeFollows() bool {
	k := 0
	skipNumber := func() bool {
		for p.peek(k).text == "+" || p.peek(k).text == "-" {
			k++
		}
		k++
		return p.peek(k-1).class == number || isInfinity(p.peek(k-1).text)
	}
	if !skipNumber() {
		return false
	}
	if _, ok := relations[p.peek(k).text]; !ok {
		return false
	}
	k++
	return !skipNumber() || p.peek(k).class > heading && p.peek(k).line == p.peek(k-1).line && p.peek(k+1).text != ":"
}

// constraint reads a sum, a relation and a number. Another number and relation may come first.
func (p *lpParser) constraint() {
	if _, headless := relations[p.peek(0).text]; headless { // it would continue the last one as a range
		p.expected("a constraint with one relation")
	}
	p.skipLabel()
	row := Row{Line: p.line(), Range: everything}
	set := func(relation, line int, text string) {
		x := p.rightSide(line, text, -relation)
		if relation >= 0 {
			row.Lower = x
		}
		if relation <= 0 {
			row.Upper = x
		}
		row.Fixed = relation == 0
	}
	ranged, before := p.rangeFollows(), 0
	if ranged {
		line, text := p.signed()
		before, _ = p.relation()
		set(-before, line, text)
	}
	e := p.expression(false)
	relation, ok := p.relation()
	switch {
	case !ok:
		p.expected("a sign or a relation")
	case ranged && (relation != before || before == 0):
		p.fail(row.Line, "the two relations of a range must both be <= or both be >=")
	}
	line, text := p.signed()
	set(relation, line, text)
	switch next := p.peek(0); {
	case next.text == "->" || next.text == "<->":
		p.fail(row.Line, "indicator constraints are not supported")
	case p.more() && next.line == p.peek(-1).line && p.peek(1).text != ":":
		p.fail(p.line(), "the right side of a constraint must be one number, but %s follows it", textio.Quote(next.text))
	}
	for _, x := range []*sdp.Number{&row.Lower, &row.Upper} {
		if x.Finite() {
			*x = x.Sub(e.Constant)
		}
	}
	row.Linear, row.Quadratic = e.Linear, e.Quadratic
	p.addRow(row)
}

// bounds reads "x free", or a variable with a bound on one side or on both.
func (p *lpParser) bounds() {
	var left sdp.Number
	var before int
	line, bounded := p.line(), p.peek(0).class != name || isInfinity(p.peek(0).text)
	if bounded {
		left = p.bound(p.signed())
		var ok bool
		if before, ok = p.relation(); !ok {
			p.expected("a relation")
		}
	}
	j := p.variable()
	v := &p.Variables[j]
	restrict := func(lower, upper *sdp.Number) {
		if v.restrict(lower, upper) {
			p.warn(line, "this bound on %s replaces an earlier one", textio.Quote(v.Name))
		}
	}
	limit := func(relation int, x sdp.Number) {
		ends := map[int][2]*sdp.Number{-1: {nil, &x}, 0: {&x, &x}, 1: {&x, nil}}[relation]
		restrict(ends[0], ends[1])
	}
	if bounded {
		limit(-before, left)
	}
	if after, ok := p.relation(); ok {
		limit(after, p.bound(p.signed()))
	} else if !bounded && strings.EqualFold(p.peek(0).text, "free") {
		p.take()
		restrict(&minusInfinity, &plusInfinity)
	} else if !bounded {
		p.expected("a relation or free")
	}
}

// orderedSet reads "S1:: x:1 y:2 …".
func (p *lpParser) orderedSet() {
	p.skipLabel()
	set := Set{Line: p.line()}
	if t := p.take(); !strings.EqualFold(t.text, "S1") || !p.accept("::") {
		p.fail(set.Line, "expected S1::, the only type of special ordered set that is supported")
	}
	seen := map[int]bool{}
	for p.peek(1).text == ":" && p.peek(2).class != name {
		j := p.variable()
		p.accept(":")
		if line, _ := p.signed(); seen[j] {
			p.fail(line, "the set holds %s twice", p.Variables[j].Name)
		}
		seen[j], set.Members = true, append(set.Members, j)
	}
	p.Sets = append(p.Sets, set)
}
