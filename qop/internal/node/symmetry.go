package node

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// Symmetry has a literal for each free binary variable, in ascending order. It
// maps a point x to the one in which that variable is 1 if the literal holds of x.
type Symmetry []tree.Literal

// EncodeSymmetries returns the bytes for a list of symmetries.
func EncodeSymmetries(list []Symmetry) []byte {
	data, _ := certfile.Encode(func(e *certfile.Encoder) { // literals are in range
		certfile.WriteList(e, list, func(g Symmetry) {
			for _, l := range g {
				e.Int(int(l))
			}
		})
	})
	return data
}

// FreeBinaries returns the binary variables that have a row.
func FreeBinaries(s *lift.Standard) (variables []int) {
	for _, row := range s.Rows {
		if row.Binary && row.Role == lift.Variable {
			variables = append(variables, row.Of)
		}
	}
	return variables
}

// Symmetries accepts those that permute the free binary variables, perhaps with
// complements, and keep the problem as a set of polynomials, once the variables
// that are fixed throughout the part have their values.
func (p Prover) Symmetries(ctx context.Context, part tree.Part, data []byte) (generators [][]tree.Literal, err error) {
	s, err := p.Standardize(ctx, part)
	if err != nil {
		return nil, err
	}
	free, d := FreeBinaries(s), certfile.Decode(data)
	d.Limit(len(free))
	list := certfile.ReadList(d, func() map[int]tree.Literal {
		g, variables := map[int]tree.Literal{}, []int(nil)
		for _, j := range free {
			g[j] = tree.Literal(d.Int())
			variables = append(variables, g[j].Variable())
		}
		if slices.Sort(variables); !slices.Equal(variables, free) {
			d.Fail(errors.New("a symmetry is not a permutation of the free binary variables"))
		}
		return g
	})
	if err := d.Close(); err != nil {
		return nil, err
	}
	original := substitute(s, nil)
	for _, g := range list {
		if err := limit.Err(ctx); err != nil {
			return nil, err
		}
		if !maps.Equal(substitute(s, g), original) {
			return nil, errors.New("a symmetry is false: it does not keep the objective and the constraints")
		}
		images := make([]tree.Literal, 2*p.Variables())
		for l := range images {
			images[l] = tree.Literal(l)
		}
		for j, l := range g {
			images[l], images[l.Not()] = tree.One(j), tree.One(j).Not()
		}
		generators = append(generators, images)
	}
	return generators, nil
}

// substitute returns the objective and the constraints at the image of x, each as
// a text that determines it. It leaves out constraints that hold at every point.
func substitute(s *lift.Standard, g map[int]tree.Literal) map[string]bool {
	stated, all := s.Problem.Statement(), map[string]bool{}
	// A polynomial has its constant at (0, 0), and variable j in row and column j + 1.
	affine := func(j int) []sdp.Entry {
		l, moved := g[j]
		switch {
		case j < 0:
			return []sdp.Entry{{Value: one}}
		case s.Fixed(j):
			return []sdp.Entry{{Value: s.Lower[j]}}
		case !moved:
			l = tree.One(j)
		case l.Value() == 0:
			return []sdp.Entry{{Value: one}, {Col: l.Variable() + 1, Value: one.Neg()}}
		}
		return []sdp.Entry{{Col: l.Variable() + 1, Value: one}}
	}
	binary := func(e sdp.Entry) bool { return e.Col > 0 && stated.Variables[e.Col-1].Domain == qop.Binary }
	add := func(relation string, constant sdp.Number, linear []qop.Term, products []qop.Product) {
		products = append(slices.Clip(products), qop.Product{I: -1, J: -1, Value: constant})
		for _, t := range linear {
			products = append(products, qop.Product{I: -1, J: t.Variable, Value: t.Value})
		}
		var terms []sdp.Entry
		for _, t := range products {
			for _, u := range affine(t.I) {
				for _, v := range affine(t.J) {
					e := sdp.Entry{Row: u.Col, Col: v.Col, Value: t.Value.Mul(u.Value).Mul(v.Value)}
					if e.Row == e.Col && binary(e) {
						e.Row = 0
					}
					terms = append(terms, e)
				}
			}
		}
		var text strings.Builder
		greatest, bounded := sdp.Number{}, true // of the polynomial
		for _, e := range sdp.Canonical(terms) {
			fmt.Fprintln(&text, e.Row, e.Col, e.Value.Rat().RatString())
			if bounded = bounded && e.Row == 0 && (e.Col == 0 || binary(e)); e.Col == 0 || e.Value.Sign() > 0 {
				greatest = greatest.Add(e.Value)
			}
		}
		if relation != atMostZero || !bounded || greatest.Sign() > 0 {
			all[relation+text.String()] = true
		}
	}
	add("cost", stated.Constant, stated.Linear, stated.Quadratic)
	for _, row := range stated.Constraints {
		if row.Relation != qop.AtLeast {
			add(atMostZero, row.RHS.Neg(), row.Terms, nil)
		}
		if row.Relation != qop.AtMost {
			negated := slices.Clone(row.Terms)
			for i, t := range negated {
				negated[i].Value = t.Value.Neg()
			}
			add(atMostZero, row.RHS, negated, nil)
		}
	}
	for _, pair := range stated.Complementary {
		add("zero", sdp.Number{}, nil, []qop.Product{{I: pair[0], J: pair[1], Value: one}})
	}
	return all
}

const atMostZero = "at most zero"
