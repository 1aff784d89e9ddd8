// Package exactpoint is a witness of kind Exact as a point over a number field, and the
// exact linear algebra that the prover needs of it.
package exactpoint

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Point is X, if Side is sdp.Standard, or else Y.
type Point struct {
	Side  sdp.Side
	Field *algebraic.Field
	X     [][]algebraic.Element
	Y     []algebraic.Element
	Value algebraic.Element
	// Faces holds the faces of the PSD blocks that have one.
	Faces map[int]Face
}

// Face is a basis W with a column for each kept row. W is the identity on those rows,
// and Rest holds its other rows, with nil for zeros.
type Face struct {
	Kept []int
	Rest map[int][]algebraic.Element
}

var errShape = errors.New("the exact point does not have the problem's shape, or holds a number that is not exact")

func exact(lists ...[]sdp.Number) bool {
	return !slices.ContainsFunc(lists, func(list []sdp.Number) bool {
		return slices.ContainsFunc(list, func(x sdp.Number) bool { return !x.Exact() })
	})
}

func rats(list []sdp.Number) []*big.Rat {
	out := make([]*big.Rat, len(list))
	for i, x := range list {
		out[i] = x.Rat()
	}
	return out
}

// Value returns the field of an exact witness, and the value that it states.
func Value(s *witness.Sharp) (*algebraic.Field, algebraic.Element, error) {
	if s == nil {
		return nil, nil, errors.New("the exact witness states no value")
	}
	field, value := algebraic.Rationals(), []sdp.Number{s.Value}
	for _, p := range s.Powers {
		value = append(value, p.Value)
	}
	if f := s.Field; f != nil {
		if !exact(f.Polynomial, []sdp.Number{f.Lower, f.Upper}) {
			return nil, nil, errShape
		}
		alpha, err := algebraic.Root(rats(f.Polynomial), f.Lower.Rat(), f.Upper.Rat())
		if err != nil {
			return nil, nil, fmt.Errorf("the number field: %w", err)
		}
		field = algebraic.NewField(alpha)
	}
	if len(value) != field.Degree() || !exact(value) {
		return nil, nil, errShape
	}
	return field, rats(value), nil
}

// Read returns the point of a witness, if it has the shape of p.
func Read(p *sdp.Problem, w witness.Witness) (*Point, error) {
	field, value, err := Value(w.Sharp)
	if err != nil {
		return nil, err
	}
	point := &Point{Side: w.Side, Field: field, Value: value, Faces: map[int]Face{}}
	powers := append([]witness.Power{{X: w.X, Y: w.Y, Faces: w.Sharp.Faces}}, w.Sharp.Powers...)
	for degree, power := range powers {
		fits := len(power.Y) == len(p.Constraints) && exact(power.Y)
		if w.Side == sdp.Standard {
			fits = exact(power.X...) && slices.EqualFunc(power.X, p.Blocks, func(x []sdp.Number, b sdp.Block) bool { return len(x) == b.Len() })
		}
		if !fits {
			return nil, errShape
		}
		if err := point.readFaces(p.Blocks, degree, power.Faces, w.Sharp.Faces); err != nil {
			return nil, err
		}
	}
	gather := func(list func(witness.Power) []sdp.Number) []algebraic.Element {
		out := make([]algebraic.Element, len(list(powers[0])))
		for degree, power := range powers {
			for i, x := range list(power) {
				out[i] = withTerm(out[i], degree, x)
			}
		}
		return out
	}
	if w.Side != sdp.Standard {
		point.Y = gather(func(power witness.Power) []sdp.Number { return power.Y })
		return point, nil
	}
	for k := range p.Blocks {
		point.X = append(point.X, gather(func(power witness.Power) []sdp.Number { return power.X[k] }))
	}
	return point, nil
}

// withTerm gives e, which has no term of that degree or above, the term x·α^degree.
func withTerm(e algebraic.Element, degree int, x sdp.Number) algebraic.Element {
	if x.IsZero() {
		return e
	}
	for len(e) < degree {
		e = append(e, new(big.Rat))
	}
	return append(e, x.Rat())
}

var errFaces = errors.New("the faces of the exact point are out of order, out of range or not of PSD blocks")

// readFaces adds the terms of one degree. Their blocks and kept rows must be those of first.
func (p *Point) readFaces(blocks []sdp.Block, degree int, faces, first []witness.Face) error {
	if !slices.EqualFunc(faces, first, func(f, g witness.Face) bool { return f.Block == g.Block && slices.Equal(f.Kept, g.Kept) }) {
		return errFaces
	}
	for i, f := range faces {
		if f.Block < 0 || f.Block >= len(blocks) || i > 0 && f.Block <= faces[i-1].Block || blocks[f.Block].Cone != sdp.PSD {
			return errFaces
		}
		size := blocks[f.Block].Size
		for c, row := range f.Kept {
			if row < 0 || row >= size || c > 0 && row <= f.Kept[c-1] {
				return errFaces
			}
		}
		if degree == 0 {
			p.Faces[f.Block] = Face{f.Kept, map[int][]algebraic.Element{}}
		}
		rest, last := p.Faces[f.Block].Rest, witness.BasisEntry{Row: -1}
		for _, e := range f.Rest {
			if _, kept := slices.BinarySearch(f.Kept, e.Row); kept || e.Row < 0 || e.Row >= size || e.Col < 0 || e.Col >= len(f.Kept) ||
				e.Row < last.Row || e.Row == last.Row && e.Col <= last.Col || !e.Value.Exact() {
				return errFaces
			}
			if rest[e.Row] == nil {
				rest[e.Row] = make([]algebraic.Element, len(f.Kept))
			}
			rest[e.Row][e.Col], last = withTerm(rest[e.Row][e.Col], degree, e.Value), e
		}
	}
	return nil
}
