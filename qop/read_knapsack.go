package qop

import (
	"math"
	"strings"

	"github.com/surebound/surebound/internal/file/textio"
)

// knapsackLayout is an order of numbers, with how many of them make its header.
type knapsackLayout struct {
	name   string
	header int
	read   func(t *tokens) []Statement
}

var knapsackLayouts = []knapsackLayout{
	{"a count of problems, and then each as in mknap1", 1, func(t *tokens) (all []Statement) {
		for count := t.count("the number of problems", 1, math.MaxInt32); count > 0 && t.err == nil; count-- {
			all = append(all, readRowsFirst(t))
		}
		return all
	}},
	{"mknap2's (constraints, items)", 2, func(t *tokens) []Statement { return []Statement{readCapacitiesFirst(t)} }},
	{"mknap1's (items, constraints, optimum)", 3, func(t *tokens) []Statement { return []Statement{readRowsFirst(t)} }},
}

// readKnapsacks reads a layout that has names, or else one of knapsackLayouts.
func readKnapsacks(t *tokens) (all []Statement, err error) {
	if hasProblemLines(*t.lines) {
		return readNamedKnapsacks(t)
	}
	start := *t.lines
	switch first := t.peek(); {
	case first == nil:
		t.fail("the file is empty")
	case isNumber(first[0]):
		return readBareKnapsacks(start, len(first))
	default:
		t.line()
		all = append(all, readQuadraticKnapsack(t))
		if rest := t.peek(); rest != nil && !isNumber(rest[0]) { // comments follow
			return all, nil
		}
	}
	return all, t.end("the last problem")
}

// readBareKnapsacks reads a file of numbers, with the given count of them on its first line.
// The two layouts of one problem have the same length, so the count cannot tell them
// apart. A header that has a line to itself does, unless that is an accident of wrapping.
func readBareKnapsacks(start textio.Scanner, first int) ([]Statement, error) {
	var fitting []string
	var only []Statement
	var failure error
	for _, layout := range knapsackLayouts {
		lines := start
		t := &tokens{lines: &lines}
		all := layout.read(t)
		switch err := t.end("the last problem"); {
		case layout.header == first && (err != nil || !t.ragged || !isWrapped(start, first)):
			if err == nil || !isWrapped(start, first) {
				return all, err
			}
			failure = err
		case err == nil:
			fitting, only = append(fitting, layout.name), all
		case failure == nil || layout.header == 3 && first > 3:
			failure = err
		}
	}
	switch len(fitting) {
	case 0:
		return nil, failure
	case 1:
		return only, nil
	}
	return nil, textio.Errorf(start.Name(), 0, "the numbers fit two layouts, %s; give the header a line of its own, and start each list on a new line",
		strings.Join(fitting, " and "))
}

// isWrapped reports whether all lines but the last have this many fields, and that one no more.
func isWrapped(lines textio.Scanner, width int) bool {
	t := &tokens{lines: &lines}
	for fields := t.line(); fields != nil; fields = t.line() {
		if len(fields) > width || len(fields) < width && t.peek() != nil {
			return false
		}
	}
	return true
}

// readQuadraticKnapsack reads Billionnet and Soutif's layout after its name: n, the
// profits, the strict upper triangle by rows, 0 for ≤ or 1 for =, the capacity and the weights.
func readQuadraticKnapsack(t *tokens) Statement {
	n := t.count("the number of items", 1, MaxVariables)
	s := Statement{Maximize: true, Variables: make([]Variable, n), Linear: t.terms("a profit", 0, n)}
	for i := range n {
		for _, term := range t.terms("the profit of a pair", i+1, n) {
			s.Quadratic = append(s.Quadratic, Product{i, term.Variable, term.Value})
		}
	}
	row := Constraint{Relation: [...]Relation{AtMost, Equal}[t.count("the type of the constraint", 0, 1)]}
	row.RHS = t.number(t.next("the capacity"), "the capacity")
	row.Terms = t.terms("a weight", 0, n)
	s.Constraints = []Constraint{row}
	return s
}

// readRowsFirst reads a problem as in OR-Library's mknap1 and mknapcb: n, m, the
// optimum, the profits, m rows of weights and the capacities.
func readRowsFirst(t *tokens) Statement {
	n, m := t.count("the number of items", 1, MaxVariables), t.count("the number of constraints", 0, MaxVariables)
	t.number(t.next("the optimum"), "the optimum")
	s := newKnapsack(t, n, m)
	readWeights(t, s)
	readCapacities(t, s)
	return s
}

// readCapacitiesFirst reads a problem as in mknap2: m, n, the profits, the
// capacities, m rows of weights and the optimum.
func readCapacitiesFirst(t *tokens) Statement {
	m, n := t.count("the number of constraints", 0, MaxVariables), t.count("the number of items", 1, MaxVariables)
	s := newKnapsack(t, n, m)
	readCapacities(t, s)
	readWeights(t, s)
	t.number(t.next("the optimum"), "the optimum")
	return s
}

func newKnapsack(t *tokens, n, m int) Statement {
	if t.err != nil {
		return Statement{}
	}
	return Statement{Maximize: true, Variables: make([]Variable, n), Linear: t.terms("a profit", 0, n), Constraints: make([]Constraint, m)}
}

func readWeights(t *tokens, s Statement) {
	for k := range s.Constraints {
		s.Constraints[k].Terms, s.Constraints[k].Relation = t.terms("a weight", 0, len(s.Variables)), AtMost
	}
}

func readCapacities(t *tokens, s Statement) {
	t.beginList()
	for k := range s.Constraints {
		s.Constraints[k].RHS = t.number(t.next("a capacity"), "a capacity")
	}
}

// isProblemLine recognises the likes of "problem SENTO1.DAT".
func isProblemLine(fields []string) bool {
	return len(fields) == 2 && strings.EqualFold(fields[0], "problem") && strings.HasSuffix(strings.ToUpper(fields[1]), ".DAT")
}

func hasProblemLines(lines textio.Scanner) bool {
	t := &tokens{lines: &lines}
	for fields := t.line(); fields != nil; fields = t.line() {
		if isProblemLine(fields) {
			return true
		}
	}
	return false
}

// readNamedKnapsacks reads mknap2 itself: prose, and then each problem after its
// name. Rules of plus signs divide them.
func readNamedKnapsacks(t *tokens) (all []Statement, err error) {
	for t.peek() != nil && !isProblemLine(t.peek()) {
		t.line()
	}
	skipRules := func() {
		for t.peek() != nil && strings.Trim(t.peek()[0], "+") == "" {
			t.line()
		}
	}
	for isProblemLine(t.peek()) {
		t.line()
		skipRules()
		all = append(all, readCapacitiesFirst(t))
		skipRules()
	}
	return all, t.end("a problem's optimum")
}
