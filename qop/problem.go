package qop

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/surebound/surebound/sdp"
)

const (
	// MaxVariables is the largest number of variables.
	MaxVariables = 20000
	// The magnitude of a coefficient that is not zero lies between these.
	minEntry, maxEntry = 1e-50, 1e50
)

// Domain is the set in which a variable lies.
type Domain uint8

// The domains. Any other bound on a variable is a constraint.
const (
	Binary Domain = iota
	Nonnegative
	Free
)

// Variable describes a variable. Its name is for messages, and may be empty.
type Variable struct {
	Name   string
	Domain Domain
}

// Term is Value·x[Variable]. Variables count from 0.
type Term struct {
	Variable int
	Value    sdp.Number
}

// Product is Value·x[I]·x[J]. It counts once, whether or not I equals J.
type Product struct {
	I, J  int
	Value sdp.Number
}

// Relation compares the two sides of a constraint.
type Relation uint8

// The relations.
const (
	Equal Relation = iota
	AtMost
	AtLeast
)

// Constraint says that the sum of its terms stands in a relation to RHS.
type Constraint struct {
	Terms    []Term
	Relation Relation
	RHS      sdp.Number
}

// QuadraticEquation says that the sum of its terms and its products is RHS.
type QuadraticEquation struct {
	Terms    []Term
	Products []Product
	RHS      sdp.Number
}

// Statement is a problem as its author writes it down. Repeated terms add up.
type Statement struct {
	Maximize  bool
	Variables []Variable
	// The objective is the sum of Constant, Linear and Quadratic.
	Constant    sdp.Number
	Linear      []Term
	Quadratic   []Product
	Constraints []Constraint
	// Complementary lists pairs of variables, neither of them Free, whose product is 0.
	Complementary [][2]int
	// Groups lists sets of Binary variables of which exactly one is 1. A group is
	// the same as the equation that its sum is 1.
	Groups [][]int
	// Integers lists the variables, none of them Binary, that take whole values only. Relaxations
	// ignore that, and branching does not.
	Integers []int
	// QuadraticEquations go with the relaxations [SDP] and [DNN], and with no branching.
	QuadraticEquations []QuadraticEquation
}

// Problem is a statement that has been checked, and perhaps some fixed variables. It is immutable.
type Problem struct {
	s        Statement
	fixings  []Fixing
	reading  Reading
	warnings []string
}

// New returns the problem that s states. Its numbers must be exact, and 0 or of
// a magnitude from 1e-50 to 1e50.
func New(s Statement) (*Problem, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	c := Statement{Maximize: s.Maximize, Variables: slices.Clone(s.Variables), Constant: s.Constant, Linear: sumTerms(s.Linear), Quadratic: sumProducts(s.Quadratic)}
	for _, row := range s.Constraints {
		c.Constraints = append(c.Constraints, Constraint{sumTerms(row.Terms), row.Relation, row.RHS})
	}
	for _, group := range s.Groups {
		terms := make([]Term, len(group))
		for k, j := range group {
			terms[k] = Term{j, one}
		}
		c.Constraints = append(c.Constraints, Constraint{sumTerms(terms), Equal, one})
	}
	for _, e := range s.QuadraticEquations {
		c.QuadraticEquations = append(c.QuadraticEquations, QuadraticEquation{sumTerms(e.Terms), sumProducts(e.Products), e.RHS})
	}
	c.Complementary = slices.Grow(c.Complementary, len(s.Complementary))
	for _, pair := range s.Complementary {
		c.Complementary = append(c.Complementary, [2]int{min(pair[0], pair[1]), max(pair[0], pair[1])})
	}
	slices.SortFunc(c.Complementary, func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	c.Complementary = slices.Compact(c.Complementary)
	c.Integers = slices.Compact(slices.Sorted(slices.Values(s.Integers)))
	return &Problem{s: c}, nil
}

var one = sdp.Float(1)

// Statement returns the problem without its fixings. Terms, pairs and integers are sorted,
// with none repeated or zero, and groups have become equations. The caller must
// not change its slices.
func (p *Problem) Statement() Statement { return p.s }

// Reading says how the problem was read. It is zero for one from [New].
func (p *Problem) Reading() Reading { return p.reading }

// Warnings lists what the reader tolerated or inferred, each as "name:line: text".
func (p *Problem) Warnings() []string { return p.warnings }

// Name returns the name of variable j, or "x" and its number from 1 if it has none.
func (p *Problem) Name(j int) string {
	return cmp.Or(p.s.Variables[j].Name, "x"+strconv.Itoa(j+1))
}

func (s Statement) checkSize() error {
	if n := len(s.Variables); n < 1 || n > MaxVariables {
		return fmt.Errorf("a problem has from 1 to %d variables, not %d", MaxVariables, n)
	}
	return nil
}

func (s Statement) check() error {
	n := len(s.Variables)
	if err := s.checkSize(); err != nil {
		return err
	}
	if slices.ContainsFunc(s.Variables, func(v Variable) bool { return v.Domain > Free }) {
		return errors.New("a variable has no known domain")
	}
	var err error
	see := func(x sdp.Number, widest Domain, variables ...int) {
		for _, j := range variables {
			if j < 0 || j >= n {
				err = cmp.Or(err, fmt.Errorf("there is no variable %d, counting from 0", j))
			} else if s.Variables[j].Domain > widest {
				err = cmp.Or(err, fmt.Errorf("the domain of variable %d, counting from 0, does not fit its group or its complementary pair", j))
			}
		}
		err = cmp.Or(err, checkNumber(x))
	}
	for _, e := range append([]QuadraticEquation{{s.Linear, s.Quadratic, s.Constant}}, s.QuadraticEquations...) {
		see(e.RHS, Free)
		for _, t := range e.Terms {
			see(t.Value, Free, t.Variable)
		}
		for _, t := range e.Products {
			see(t.Value, Free, t.I, t.J)
		}
	}
	for _, row := range s.Constraints {
		if see(row.RHS, Free); row.Relation > AtLeast {
			return errors.New("a constraint has no known relation")
		}
		for _, t := range row.Terms {
			see(t.Value, Free, t.Variable)
		}
	}
	for _, pair := range s.Complementary {
		see(one, Nonnegative, pair[:]...)
	}
	for _, j := range s.Integers {
		if see(one, Free, j); err == nil && s.Variables[j].Domain == Binary {
			return fmt.Errorf("variable %d, counting from 0, is binary, and cannot be among the integers too", j)
		}
	}
	for _, group := range s.Groups {
		if see(one, Binary, group...); len(slices.Compact(slices.Sorted(slices.Values(group)))) < len(group) {
			return errors.New("a group holds a variable twice")
		}
	}
	return err
}

func checkNumber(x sdp.Number) error {
	if size := math.Abs(x.Float64()); !x.Exact() || !x.IsZero() && !(size >= minEntry && size <= maxEntry) {
		return fmt.Errorf("a number must be exact, and 0 or of a magnitude from %g to %g", minEntry, maxEntry)
	}
	return nil
}

func sumTerms(terms []Term) (sum []Term) {
	for _, t := range slices.SortedFunc(slices.Values(terms), func(a, b Term) int { return a.Variable - b.Variable }) {
		if last := len(sum) - 1; last >= 0 && sum[last].Variable == t.Variable {
			sum[last].Value = sum[last].Value.Add(t.Value)
		} else {
			sum = append(sum, t)
		}
	}
	return slices.DeleteFunc(sum, func(t Term) bool { return t.Value.IsZero() })
}

func sumProducts(products []Product) (sum []Product) {
	entries := make([]sdp.Entry, len(products))
	for k, t := range products {
		entries[k] = sdp.Entry{Row: t.I, Col: t.J, Value: t.Value}
	}
	for _, e := range sdp.Canonical(entries) {
		sum = append(sum, Product{e.Row, e.Col, e.Value})
	}
	return sum
}
