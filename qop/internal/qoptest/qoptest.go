// Package qoptest makes small seeded problems of every kind, and lists their feasible points.
package qoptest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// Kinds lists what [Random] makes. Problems of the kind "mixed" have continuous variables.
var Kinds = []string{"bqp", "maxcut", "stable", "clique", "knapsack", "qap", "binary", "mixed"}

// Random returns a small problem. Those that have a file format are read from it.
func Random(kind string, seed uint64) *qop.Problem {
	r := rand.New(rand.NewPCG(seed, uint64(len(kind))))
	var p *qop.Problem
	var err error
	switch kind {
	case "binary", "mixed":
		p, err = qop.New(statement(r, kind == "mixed"))
	case "qap":
		var q *qap.Instance
		if q, err = qap.Read(strings.NewReader("3 "+numbers(r, 27, -4, 9)), kind); err == nil {
			p, err = qop.FromAssignment(q)
		}
	default:
		p, err = qop.Read(strings.NewReader(file(r, kind)), kind, qop.Reading{Kind: qop.Kind(kind)})
	}
	if err == nil && seed%4 == 3 && p.Statement().Variables[0].Domain == qop.Binary {
		p, err = p.Fix(qop.Fixing{One: seed%8 == 3})
	}
	if err != nil {
		panic(err)
	}
	return p
}

func numbers(r *rand.Rand, count, least, most int) string {
	var text strings.Builder
	for range count {
		fmt.Fprintf(&text, " %d", least+r.IntN(most-least+1))
	}
	return text.String()
}

func file(r *rand.Rand, kind string) string {
	n := 3 + r.IntN(4)
	if kind == "knapsack" {
		return fmt.Sprintf("name\n%d\n%s\n0\n%s\n%s\n", n, numbers(r, n*(n+1)/2, 0, 30), numbers(r, 1, 8, 4*n+4), numbers(r, n, 1, 9))
	}
	var lines []string
	for i := 1; i <= n; i++ {
		for j := i; j <= n; j++ {
			if (i < j || kind == "bqp") && r.IntN(3) > 0 {
				lines = append(lines, fmt.Sprintf("%d %d%se-1", i, j, numbers(r, 1, -60, 99)))
			}
		}
	}
	return fmt.Sprintf("%d %d\n%s\n", n, len(lines), strings.Join(lines, "\n"))
}

// Continuous variables have bounds within these, and [Points] takes them in halves.
const lowest, highest = -1, 2

func statement(r *rand.Rand, mixed bool) qop.Statement {
	n, continuous := 3+r.IntN(4), 0
	if mixed {
		n, continuous = 3+r.IntN(2), 1+r.IntN(2)
	}
	tenths := func(most int) sdp.Number { return sdp.Fraction(int64(r.IntN(2*most+1)-most), 10) }
	s := qop.Statement{Maximize: r.IntN(2) == 0, Variables: make([]qop.Variable, n), Constant: tenths(50)}
	planted, binary := make([]sdp.Number, n), n-continuous
	for j := range n {
		planted[j] = sdp.Float(float64(r.IntN(2)))
		s.Linear = append(s.Linear, qop.Term{Variable: j, Value: tenths(90)})
		for i := range j + 1 {
			s.Quadratic = append(s.Quadratic, qop.Product{I: j, J: i, Value: tenths(90)})
		}
		if self := []qop.Term{{Variable: j, Value: sdp.Float(2)}}; j >= binary {
			s.Variables[j].Domain = qop.Nonnegative + qop.Domain(r.IntN(2))
			s.Constraints = append(s.Constraints, qop.Constraint{Terms: self, Relation: qop.AtMost, RHS: sdp.Float(2*highest - float64(r.IntN(2)))},
				qop.Constraint{Terms: self, Relation: qop.AtLeast, RHS: sdp.Float(2*lowest + float64(r.IntN(4)))})
		}
	}
	for range r.IntN(3) {
		row := qop.Constraint{Relation: qop.Relation(r.IntN(3))}
		for j := range n {
			a := sdp.Fraction(int64(r.IntN(7)-3), int64(1+4*r.IntN(2)))
			row.Terms, row.RHS = append(row.Terms, qop.Term{Variable: j, Value: a}), row.RHS.Add(a.Mul(planted[j]))
		}
		row.RHS = row.RHS.Add(sdp.Float(float64([...]int{qop.AtMost: 1, qop.AtLeast: -1}[row.Relation] * r.IntN(3))))
		s.Constraints = append(s.Constraints, row)
	}
	if i, j := r.IntN(n), r.IntN(n); s.Variables[i].Domain != qop.Free && s.Variables[j].Domain != qop.Free {
		s.Complementary = [][2]int{{i, j}}
	}
	if r.IntN(3) == 0 {
		s.Groups = [][]int{r.Perm(binary)[:min(binary, 2+r.IntN(2))]}
	}
	return s
}

// Points returns every feasible point whose continuous variables are on a grid, and the least and the greatest of their values.
func Points(p *qop.Problem) (points [][]sdp.Number, values qop.Range) {
	variables := p.Statement().Variables
	values = qop.Range{Lower: sdp.Float(math.Inf(1)), Upper: sdp.Float(math.Inf(-1))}
	var extend func(x []sdp.Number)
	extend = func(x []sdp.Number) {
		if len(x) < len(variables) {
			first, last, step := 0.0, 1.0, 1.0
			if variables[len(x)].Domain != qop.Binary {
				first, last, step = lowest, highest, 0.5
			}
			for v := first; v <= last; v += step {
				extend(append(x[:len(x):len(x)], sdp.Float(v)))
			}
		} else if value, err := p.Value(x); err == nil {
			if points = append(points, x); AtLeast(values.Lower, value) {
				values.Lower = value
			}
			if AtLeast(value, values.Upper) {
				values.Upper = value
			}
		}
	}
	extend(nil)
	return points, values
}

// AtLeast reports whether x ≥ y, for exact numbers or infinities.
func AtLeast(x, y sdp.Number) bool { return qop.Range{Lower: x}.Reaches(y) }

// Sound returns an error unless the bounds are consistent with the points of p.
// Where those are all the feasible points, the bounds must enclose the best.
func Sound(p *qop.Problem, b qop.Bounds) error {
	_, values := Points(p)
	best, binary := values.Lower, true
	if b.Maximize {
		best = values.Upper
	}
	for _, v := range p.Statement().Variables {
		binary = binary && v.Domain == qop.Binary
	}
	below, above := AtLeast(best, b.Optimum.Lower), AtLeast(b.Optimum.Upper, best)
	if !below && (binary || !b.Maximize) || !above && (binary || b.Maximize) || !AtLeast(b.Optimum.Upper, b.Optimum.Lower) {
		return fmt.Errorf("the bounds %v miss %v", b.Optimum, best)
	}
	for _, r := range b.Relaxations {
		if !AtLeast(r.Upper, r.Lower) {
			return fmt.Errorf("the bounds %v of %v cross", r.Range, r.Formulation)
		}
	}
	return nil
}

// Formulations returns every combination of parts that has a lifted model.
func Formulations() (all []qop.Formulation) {
	add := func(text string) {
		if f, err := qop.ParseFormulation(text); err == nil {
			if f, _ = f.Complete(); f.Penalised() {
				f.Penalty = 300
			}
			all = append(all, f)
		}
	}
	for _, cone := range []string{"sdp,", "dnn,", "lagrangian,"} {
		for _, shape := range []string{"povh-rendl", "gangster", "theta"} {
			add(cone + shape)
		}
		for _, linear := range []string{"reduced,", "e1,", "e1sum,", "e2,", "e3,", "epenalty,"} {
			for _, integrality := range []string{"z,", "zsum,", "c,", "zc,", "zpenalty,"} {
				for _, more := range []string{"", "plain", "simplified", "plain,simplified"} {
					add(cone + linear + integrality + more)
				}
			}
		}
	}
	for _, text := range []string{
		"lagrangian", "lagrangian,padm", "e0,c", "e0,zc", "sdp,e0,z,plain", "csum", "e1sum,csum,literal", "e3squares,c", "sdp,e3squares,z,literal",
		"e2,z,literal", "e1,zsum,simplified,literal", "e3,csum,barycentre",
	} {
		add(text)
	}
	return all
}
