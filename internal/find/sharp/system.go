package sharp

import (
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
)

// system is the equations of a side within given faces. Its unknowns are the faces' own
// coordinates on the standard side, and y on the lmi side.
type system struct {
	*Estimate
	field *algebraic.Field
	faces []face

	unknowns  []unknown
	equations []equation
	objective []term
	// anyValue accepts a point although others in the faces have another value.
	anyValue bool
}

type unknown struct {
	near *big.Float
	// room is about log₂ of the change that takes the point out of the cone, or +∞.
	room float64
}

type equation struct {
	terms []term
	right algebraic.Element
}

// sums is a sparse vector being summed.
type sums map[int]*algebraic.Sum

func (s sums) add(index int, a, b algebraic.Element) {
	if s[index] == nil {
		s[index] = new(algebraic.Sum)
	}
	s[index].Add(a, b)
}

func (s sums) terms(field *algebraic.Field) (terms []term) {
	for _, index := range slices.Sorted(maps.Keys(s)) {
		if value := field.Total(s[index]); !value.IsZero() {
			terms = append(terms, term{index, value})
		}
	}
	return terms
}

func newSystem(ctx context.Context, e *Estimate, field *algebraic.Field, faces []face) *system {
	s := &system{Estimate: e, field: field, faces: faces}
	if e.side == sdp.Standard {
		s.standard(ctx)
	} else {
		s.lmi(ctx)
	}
	return s
}

// room returns about log₂ of the change that a kept entry of a block can bear.
func (s *system) room(k, i, j int) float64 {
	switch s.faces[k].Cone {
	case sdp.Free:
		return math.Inf(1)
	case sdp.SecondOrder:
		i, j = 0, 0
	}
	return max((log2(s.at(k, i, i))+log2(s.at(k, j, j)))/2, -float64(s.accuracy))
}

func (s *system) standard(ctx context.Context) {
	first := make([]int, len(s.faces))
	for k, f := range s.faces {
		first[k] = len(s.unknowns)
		for c, i := range f.kept {
			for _, j := range f.kept[c:] {
				if s.unknowns = append(s.unknowns, unknown{s.at(k, i, j), s.room(k, i, j)}); f.Cone != sdp.PSD {
					break
				}
			}
		}
	}
	// restricted returns the coefficients of ⟨A, WX̂Wᵀ⟩, by way of AW.
	restricted := func(entries []sdp.Entry) []term {
		row, halves := sums{}, map[[2]int]sums{}
		for _, e := range entries {
			f, a := s.faces[e.Block], e.Value.Rat()
			into, offset := row, first[e.Block]
			if f.Cone == sdp.PSD {
				if halves[[2]int{e.Block, e.Row}] == nil {
					halves[[2]int{e.Block, e.Row}] = sums{}
				}
				if into, offset = halves[[2]int{e.Block, e.Row}], 0; e.Row != e.Col {
					a.Add(a, a)
				}
			}
			for _, t := range f.rows[e.Col] {
				into.add(offset+t.index, algebraic.Element{a}, t.value)
			}
		}
		for at, half := range halves {
			f := s.faces[at[0]]
			for _, u := range half.terms(s.field) {
				for _, t := range f.rows[at[1]] {
					row.add(first[at[0]]+f.inner().Index(min(t.index, u.index), max(t.index, u.index)), t.value, u.value)
				}
			}
		}
		return row.terms(s.field)
	}
	s.objective = restricted(s.problem.Objective)
	for _, c := range s.problem.Constraints {
		if ctx.Err() != nil {
			return
		}
		s.equations = append(s.equations, equation{restricted(c.Entries), exactpoint.Constant(c.RHS)})
	}
}

// lmi states ZN = 0, where the columns of N span what is orthogonal to each face.
func (s *system) lmi(ctx context.Context) {
	normals := make([][][]term, len(s.faces)) // the rows of N, whose columns are named by the rows that are not kept
	for k, f := range s.faces {
		normals[k] = make([][]term, f.Size)
		for i, row := range f.rows {
			if f.place[i] >= 0 {
				continue
			}
			normals[k][i] = []term{{i, exactpoint.MinusOne}}
			for _, t := range row {
				normals[k][f.kept[t.index]] = append(normals[k][f.kept[t.index]], term{i, t.value})
			}
		}
	}
	numbers := map[[3]int]int{}
	leak := func(entries []sdp.Entry) []term {
		column := sums{}
		add := func(k, i, j int, a algebraic.Element) {
			for _, t := range normals[k][j] {
				if s.faces[k].Cone == sdp.PSD && s.faces[k].place[i] < 0 && i > t.index {
					continue // NᵀZN is symmetric
				}
				number, known := numbers[[3]int{k, i, t.index}]
				if !known {
					number, s.equations = len(s.equations), append(s.equations, equation{})
					numbers[[3]int{k, i, t.index}] = number
				}
				column.add(number, a, t.value)
			}
		}
		for _, e := range entries {
			switch a := exactpoint.Constant(e.Value); {
			case s.faces[e.Block].Cone != sdp.PSD:
				add(e.Block, 0, e.Col, a)
			case e.Row != e.Col:
				add(e.Block, e.Col, e.Row, a)
				fallthrough
			default:
				add(e.Block, e.Row, e.Col, a)
			}
		}
		return column.terms(s.field)
	}
	for _, t := range leak(s.problem.Objective) {
		s.equations[t.index].right = t.value
	}
	for i, c := range s.problem.Constraints {
		if ctx.Err() != nil {
			return
		}
		for _, t := range leak(c.Entries) {
			s.equations[t.index].terms = append(s.equations[t.index].terms, term{i, t.value})
		}
		room := math.Inf(1)
		for _, e := range c.Entries {
			if place := s.faces[e.Block].place; place[e.Row] >= 0 && place[e.Col] >= 0 {
				room = min(room, s.room(e.Block, e.Row, e.Col)-magnitude(floats{24}.rat(e.Value.Rat())))
			}
		}
		s.unknowns, s.objective = append(s.unknowns, unknown{s.y[i], room}), append(s.objective, term{i, exactpoint.Constant(c.RHS)})
	}
}

// apply returns Σ termᵢ·xᵢ − constant.
func (s *system) apply(terms []term, x []algebraic.Element, constant algebraic.Element) algebraic.Element {
	var sum algebraic.Sum
	sum.Add(exactpoint.MinusOne, constant)
	for _, t := range terms {
		sum.Add(t.value, x[t.index])
	}
	return s.field.Total(&sum)
}

func (s *system) valueAt(x []algebraic.Element) algebraic.Element {
	return s.apply(s.objective, x, exactpoint.Constant(s.problem.Offset.Neg()))
}

// point returns the point that has the given unknowns.
func (s *system) point(x []algebraic.Element) *exactpoint.Point {
	p := &exactpoint.Point{Side: s.side, Field: s.field, Value: s.valueAt(x), Faces: map[int]exactpoint.Face{}}
	if s.side == sdp.LMI {
		p.Y = x
	}
	for k, f := range s.faces {
		if s.side == sdp.Standard {
			p.X, x = append(p.X, f.expand(s.field, x)), x[f.inner().Len():]
		}
		if f.Cone != sdp.PSD || len(f.kept) == f.Size {
			continue
		}
		rest := map[int][]algebraic.Element{}
		for i, row := range f.rows {
			if f.place[i] < 0 {
				rest[i] = make([]algebraic.Element, len(f.kept))
				for _, t := range row {
					rest[i][t.index] = t.value
				}
			}
		}
		p.Faces[k] = exactpoint.Face{Kept: f.kept, Rest: rest}
	}
	return p
}
