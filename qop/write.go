package qop

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/surebound/surebound/sdp"
)

// WriteLP writes the statement of p, without its fixings, in CPLEX's LP format. The
// variables are named x1, x2 and so on, and keep their order when the file is read. It
// fails, before anything is written, if a number has no decimal.
func (p *Problem) WriteLP(w io.Writer) error {
	var text strings.Builder
	var err error
	column := 0
	put := func(format string, args ...any) {
		piece := fmt.Sprintf(format, args...)
		if piece[0] == '\n' {
			column = 0
		} else if column > 100 {
			piece, column = "\n   "+piece, 0
		}
		column += len(piece)
		text.WriteString(piece)
	}
	signed := func(x sdp.Number) string {
		digits, ok := x.Decimal()
		if !ok {
			err = errors.New("a number of the problem has no decimal")
		}
		if rest, negative := strings.CutPrefix(digits, "-"); negative {
			return "- " + rest
		}
		return "+ " + digits
	}
	s := p.s
	put("%s", map[bool]string{false: "Minimize", true: "Maximize"}[s.Maximize])
	put("\n obj:")
	linear := make([]sdp.Number, len(s.Variables))
	for _, t := range s.Linear {
		linear[t.Variable] = t.Value
	}
	for j, x := range linear {
		put(" %s x%d", signed(x), j+1)
	}
	bracket := func(products []Product, factor float64, end string) {
		if len(products) == 0 {
			return
		}
		put(" + [")
		for _, t := range products {
			if weight := signed(t.Value.Mul(sdp.Float(factor))); t.I == t.J {
				put(" %s x%d ^ 2", weight, t.I+1)
			} else {
				put(" %s x%d * x%d", weight, t.I+1, t.J+1)
			}
		}
		put(" %s", end)
	}
	bracket(s.Quadratic, 2, "] / 2")
	if !s.Constant.IsZero() {
		put(" %s", signed(s.Constant))
	}
	put("\nSubject To")
	constraint := func(name string, row Constraint, products []Product) {
		if put("\n %s:", name); len(row.Terms) == 0 {
			put(" 0 x1")
		}
		for _, t := range row.Terms {
			put(" %s x%d", signed(t.Value), t.Variable+1)
		}
		bracket(products, 1, "]")
		put(" %s %s", [...]string{Equal: "=", AtMost: "<=", AtLeast: ">="}[row.Relation], strings.NewReplacer("+ ", "", " ", "").Replace(signed(row.RHS)))
	}
	for k, row := range s.Constraints {
		constraint(fmt.Sprint("c", k+1), row, nil)
	}
	for k, e := range s.QuadraticEquations {
		constraint(fmt.Sprint("q", k+1), Constraint{e.Terms, Equal, e.RHS}, e.Products)
	}
	for k, pair := range s.Complementary {
		put("\n p%d: [ x%d * x%d ] = 0", k+1, pair[0]+1, pair[1]+1)
	}
	put("\nBounds")
	for j, v := range s.Variables {
		if v.Domain == Free {
			put("\n x%d free", j+1)
		}
	}
	put("\nBinary\n")
	for j, v := range s.Variables {
		if v.Domain == Binary {
			put(" x%d", j+1)
		}
	}
	if len(s.Integers) > 0 {
		put("\nGeneral\n")
	}
	for _, j := range s.Integers {
		put(" x%d", j+1)
	}
	if put("\nEnd\n"); err != nil {
		return err
	}
	_, err = io.WriteString(w, text.String())
	return err
}
